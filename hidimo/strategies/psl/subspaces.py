"""Breeding in a learnt subspace: fit a model to the front, encode the parents, vary the codes, decode.

Parents are consecutive rows. Every model starts afresh in each generation.
"""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import torch
from numba import njit

from hidimo.core.arrays import Flags, Floats, Ints
from hidimo.core.errors import InputError
from hidimo.operators.randomness import bits, draw_seed
from hidimo.strategies.psl.autoencoder import Autoencoder
from hidimo.strategies.psl.rbm import Rbm
from hidimo.strategies.psl.variation import vary_codes


def through_rbm(
    front: Flags, parents: Flags, hidden: int, rng: np.random.Generator, device: str, authors: bool
) -> Flags:
    """In the authors' form, a bit on which the front agrees is left out, and children inherit it."""
    free = np.flatnonzero(front.any(axis=0) & ~front.all(axis=0)) if authors else np.arange(front.shape[1])
    children = np.tile(front[0], (len(parents), 1))
    if len(free):
        rbm = Rbm(len(free), hidden, rng, shared=authors).to(device)
        rbm.fit(front.take(free, axis=1))
        children[:, free] = rbm.decode(vary_codes(rbm.encode(parents.take(free, axis=1)), rng))
    return children


def through_rbm_alone(
    front: Floats, parents: Floats, hidden: int, rng: np.random.Generator, device: str, authors: bool
) -> Floats:
    """The ablation: points are read as probabilities, and so are the children."""
    rbm = Rbm(front.shape[1], hidden, rng, shared=authors).to(device)
    rbm.fit(front)
    return rbm.probabilities(vary_codes(rbm.encode(parents), rng))


def through_autoencoder(
    reals: Floats,
    front: Ints,
    parents: Floats,
    trained: Ints,
    hidden: int,
    rng: np.random.Generator,
    device: str,
) -> Floats:
    """`front` names rows of `reals`. Children stay within its range in each variable that has one."""
    low, span = _ranges(reals, front)
    autoencoder = Autoencoder(len(low), trained, hidden, rng).to(device)
    offset, scale = low[trained], 1 / span[trained]
    autoencoder.fit(*_clean_and_corrupted(reals, front, trained, offset, scale, draw_seed(rng)))
    codes = autoencoder.encode((parents.take(trained, axis=1) - offset) * scale)
    return low + span * autoencoder.decode(vary_codes(codes, rng))


@contextmanager
def one_thread() -> Iterator[None]:
    """Limit torch to one thread. More are slower at these sizes, and change the last bits."""
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        with torch.no_grad():
            yield
    finally:
        torch.set_num_threads(threads)


def check_device(device: str) -> None:
    try:
        torch.zeros(1, device=device).cpu()
    except Exception as error:  # each backend fails in a way of its own
        reason = str(error).partition("\n")[0].partition(". ")[0].rstrip(".")
        raise InputError(
            f"strategy.device={device!r} cannot be used ({reason:.100}). Set strategy.device=cpu."
        ) from None


@njit(cache=True, nogil=True)
def _ranges(reals: Floats, rows: Ints) -> tuple[Floats, Floats]:
    """The least value and the span of each column. One that is constant is left unscaled."""
    low, high = reals[rows[0]].copy(), reals[rows[0]].copy()
    for row in rows:
        values = reals[row]
        for j in range(len(low)):
            low[j], high[j] = min(low[j], values[j]), max(high[j], values[j])
    varies = high - low > 1e-15
    return np.where(varies, low, 0.0), np.where(varies, high - low, 1.0)


@njit(cache=True, nogil=True)
def _clean_and_corrupted(
    reals: Floats, rows: Ints, columns: Ints, low: Floats, scale: Floats, seed: np.uint64
) -> tuple[np.ndarray, np.ndarray]:
    """The rows scaled to [0, 1], and the same with half of the entries zeroed."""
    dim = len(columns)
    clean, corrupted = np.empty((len(rows), dim), np.float32), np.empty((len(rows), dim), np.float32)
    words = np.empty(dim // 8 + 1, np.uint64)
    coins = words.view(np.uint8)
    for i in range(len(rows)):
        for k in range(len(words)):
            words[k] = bits(seed, i * len(words) + k)
        values, z, noisy = reals[rows[i]], clean[i], corrupted[i]
        for j in range(dim):
            z[j] = (values[np.uint64(columns[j])] - low[j]) * scale[j]
        for j in range(dim):
            noisy[j] = z[j] * np.float32(coins[j] & 1)
    return clean, corrupted
