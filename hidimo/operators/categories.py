"""Unordered categories, for methods that know only of real numbers."""

import numpy as np
from numba import njit

from hidimo.core.arrays import Floats, Ints
from hidimo.operators.randomness import below, bits


class OneHot:
    """Each variable of three or more categories becomes one real for each of them, and the largest wins.

    No two categories are then nearer to each other than to a third.

    Attributes:
        sources: For each coordinate of the larger box, the variable that it belongs to.
        keys: Whether each such coordinate stands for a category.
    """

    def __init__(self, counts: Ints) -> None:
        """`counts` has each variable's number of categories, or 0."""
        self._counts = np.where(counts > 2, counts, 1)
        self._starts = np.cumsum(self._counts) - self._counts
        self.sources = np.repeat(np.arange(len(counts)), self._counts)
        self.keys = self._counts[self.sources] > 1

    def decode(self, keys: Floats) -> Floats:
        """Points of the larger box as points whose categories are equal cells of [0, 1]."""
        return _decode(keys, self._starts, self._counts)

    def encode(self, u: Floats) -> Floats:
        counts = self._counts[self.sources]
        chosen = np.minimum(np.floor(u[:, self.sources] * counts), counts - 1)
        hot = chosen == np.arange(len(counts)) - self._starts[self.sources]
        return np.ascontiguousarray(np.where(self.keys, 0.25 + 0.5 * hot, u[:, self.sources]))


@njit(cache=True, nogil=True)
def _decode(keys: Floats, starts: Ints, counts: Ints) -> Floats:
    u = np.empty((len(keys), len(starts)))
    for i in range(len(keys)):
        for j in range(len(starts)):
            own = keys[i, starts[j] : starts[j] + counts[j]]
            u[i, j] = own[0] if counts[j] == 1 else (_largest(own, j) + 0.5) / counts[j]
    return u


@njit(cache=True, nogil=True)
def _largest(keys: Floats, variable: int) -> int:
    """Ties are common at the box's faces. A hash of the tie decides, so that the first is not favoured."""
    tied = np.flatnonzero(keys == keys.max())
    if not len(tied) or not keys.any():
        return 0
    seed = np.uint64(variable)
    for k in tied:
        seed = bits(seed, int(k))
    return tied[below(seed, 0, len(tied))]
