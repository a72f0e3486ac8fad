"""Synthetic transactions, after Agrawal and Srikant (VLDB 1994)."""

import numpy as np
from numba import njit

from hidimo.core import checks
from hidimo.core.arrays import Floats, Ints
from hidimo.problems.applications.baskets import Baskets, no_holders
from hidimo.problems.benchmarks.subspace import instance_rng


def generated_baskets(n_var: int, count: int | None, length: float | None, seed: int) -> Baskets:
    """Transactions are filled from `n_var` weighted patterns, each of which overlaps the one before."""
    n_var, rng = checks.whole("problem.n_var", n_var), instance_rng(seed)
    count = 10 * n_var if count is None else checks.whole("problem.transactions", count)
    length = n_var / 2 if length is None else checks.number("problem.length", length, 1, n_var)
    holders = no_holders(n_var, count)
    patterns: list[Ints] = []
    for size in np.clip(rng.poisson(5, n_var), 1, n_var):
        overlap = min(1.0, rng.exponential(0.5)) if patterns else 0.0
        inherited = rng.permutation(patterns[-1])[: round(overlap * size)] if patterns else np.empty(0)
        fresh = rng.choice(n_var, round((1 - overlap) * size), replace=False)
        patterns.append(np.union1d(inherited, fresh).astype(np.int64))
    members, starts = np.concatenate(patterns), np.cumsum([0, *map(len, patterns)])
    weights = np.cumsum(rng.exponential(1, n_var))
    drops = np.minimum(rng.normal(0.5, 0.1, n_var), 0.95)
    targets = np.clip(rng.poisson(length, count), 1, len(np.unique(members)))
    lengths = _fill(holders, targets, members, starts, weights / weights[-1], drops, rng)
    return Baskets([f"item {j}" for j in range(n_var)], holders, lengths)


@njit(cache=True)
def _fill(
    holders: np.ndarray,
    targets: Ints,
    members: Ints,
    starts: Ints,
    cumulative: Floats,
    drops: Floats,
    rng: np.random.Generator,
) -> Ints:
    lengths, last_holder = np.zeros(len(targets), np.int64), np.full(len(holders), -1)
    for t in range(len(targets)):
        while lengths[t] < targets[t]:
            pattern = np.searchsorted(cumulative, rng.random())
            for item in members[starts[pattern] : starts[pattern + 1]]:
                if last_holder[item] != t and rng.random() >= drops[pattern]:
                    last_holder[item] = t
                    holders[item, t // 64] |= np.uint64(1) << np.uint64(t % 64)
                    lengths[t] += 1
    return lengths
