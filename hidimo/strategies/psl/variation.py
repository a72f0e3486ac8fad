"""Variation of masks and of codes. The children of n pairs are the n first children and then the n second."""

import numpy as np
from numba import njit

from hidimo.core.arrays import Flags, Floats, Ints
from hidimo.operators.randomness import below, draw_seed, uniform
from hidimo.operators.variation import breed


@njit(cache=True, nogil=True)
def vary_bits(rows: Flags, parents: Ints, seed: np.uint64) -> Flags:
    """One-point crossover, and a flip of one bit in a row on average."""
    pairs, length = len(parents), rows.shape[1]
    children = np.empty((2 * pairs, length), np.bool_)
    for i in range(pairs):
        p, q, first, second = rows[parents[i, 0]], rows[parents[i, 1]], children[i], children[pairs + i]
        cut = below(seed, i, length)
        for j in range(length):
            swap = (p[j] ^ q[j]) & (j > cut)
            first[j], second[j] = p[j] ^ swap, q[j] ^ swap
    flat, position, log_stay = children.ravel(), -1, np.log1p(-1 / max(length, 2))  # a lone bit may stay
    for counter in range(pairs, pairs + len(flat)):
        position += 1 + int(np.log1p(-uniform(seed, counter)) / log_stay)
        if position >= len(flat):
            break
        flat[position] = not flat[position]
    return children


def vary_codes(codes: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Children of consecutive rows, which are bits or lie in [0, 1]."""
    parents = np.arange(len(codes)).reshape(-1, 2)
    if codes.dtype == bool:
        return vary_bits(codes, parents, draw_seed(rng))
    return breed(np.ascontiguousarray(codes), parents, np.zeros(codes.shape[1], np.int64), rng)


def latin_hypercube(count: int, dim: int, rng: np.random.Generator) -> Floats:
    cells = rng.permuted(np.tile(np.arange(count, dtype=float)[:, None], dim), axis=0)
    return (cells + rng.random((count, dim))) / count
