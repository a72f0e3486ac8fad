"""Random embeddings: maps from a small unit box into a large one.

The papers work on [-1, 1]; here both boxes are [0, 1], so x = clip(centre + A (y - ½)).
A row is decoded to the same bits whichever rows it comes with, which BLAS does not promise.
"""

import numpy as np
from numba import njit

from hidimo.core.arrays import Floats, Ints
from hidimo.operators.arithmetic import fma

_TILE = 256  # so many columns of the matrix stay in the cache while every row uses them


class GaussianEmbedding:
    """A has independent N(0, scale²) entries. `matrix` is its transpose, in single precision."""

    def __init__(
        self, n_var: int, dim: int, rng: np.random.Generator, scale: float = 1.0, centre: Floats | None = None
    ) -> None:
        self.dim = dim
        self.centre = np.full(n_var, 0.5) if centre is None else centre
        self.matrix = rng.standard_normal((dim, n_var), dtype=np.float32)
        self.matrix *= scale

    def __call__(self, y: Floats) -> Floats:
        return combine(y - 0.5, self.matrix, self.centre)


class HashingEmbedding:
    """Each variable follows one code, with a random sign (Nayebi, Munteanu and Poloczek, ICML 2019)."""

    def __init__(
        self, n_var: int, dim: int, rng: np.random.Generator, scale: float = 1.0, centre: Floats | None = None
    ) -> None:
        self.dim = dim
        self.centre = np.full(n_var, 0.5) if centre is None else centre
        self.buckets = rng.permutation(n_var) % dim  # dealt out, so that no code is idle
        reach = 2 * np.maximum(self.centre, 1 - self.centre)  # both bounds stay within reach off centre
        self.weights = scale * reach * rng.choice([-1.0, 1.0], n_var)

    def __call__(self, y: Floats) -> Floats:
        x = self.around(self.centre, y)
        return x.clip(0, 1, out=x)

    def around(self, centre: Floats, y: Floats) -> Floats:
        """The points about another centre, which may lie outside the box."""
        return _spread(y - 0.5, self.buckets, self.weights, centre, np.empty((len(y), len(centre))))


EMBEDDINGS: dict[str, type[GaussianEmbedding | HashingEmbedding]] = {
    "gaussian": GaussianEmbedding,
    "hashing": HashingEmbedding,
}


def combine(weights: Floats, directions: np.ndarray, centre: Floats) -> Floats:
    """clip(centre + weights @ directions, 0, 1)."""
    x = np.empty((len(weights), len(centre)))
    _combine(weights, directions, centre, x)
    return x


@njit(cache=True, nogil=True)
def _combine(weights: Floats, directions: np.ndarray, centre: Floats, x: Floats) -> None:
    """Add the weighted directions to the centre, four rows by four directions at a time."""
    n, (dim, n_var) = len(weights), directions.shape
    w = np.zeros((n + 3, dim + 3))  # padded with zeros, so that every row takes the same steps
    for i in range(n):
        for k in range(dim):
            w[i, k] = weights[i, k]
    tile, totals = np.zeros((dim + 3, _TILE)), np.zeros((4, _TILE))
    for start in range(0, n_var, _TILE):
        width, middle = min(_TILE, n_var - start), centre[start:]
        for k in range(dim):
            source = directions[k, start:]
            for j in range(width):
                tile[k, j] = source[j]
        for i in range(0, n, 4):
            for row in range(4):
                for j in range(width):
                    totals[row, j] = middle[j]
            for k in range(0, dim, 4):
                p, q, r, s = _four(w, i, k), _four(w, i + 1, k), _four(w, i + 2, k), _four(w, i + 3, k)
                for j in range(width):
                    a, b, c, d = tile[k, j], tile[k + 1, j], tile[k + 2, j], tile[k + 3, j]
                    totals[0, j] = _plus(totals[0, j], p, a, b, c, d)
                    totals[1, j] = _plus(totals[1, j], q, a, b, c, d)
                    totals[2, j] = _plus(totals[2, j], r, a, b, c, d)
                    totals[3, j] = _plus(totals[3, j], s, a, b, c, d)
            for row in range(min(4, n - i)):
                target = x[i + row, start:]
                for j in range(width):
                    target[j] = min(max(totals[row, j], 0.0), 1.0)


@njit(cache=True, inline="always")
def _plus(total: float, w: tuple[float, ...], a: float, b: float, c: float, d: float) -> float:
    return fma(w[3], d, fma(w[2], c, fma(w[1], b, fma(w[0], a, total))))  # type: ignore[call-arg]


@njit(cache=True, inline="always")
def _four(w: Floats, i: int, k: int) -> tuple[float, float, float, float]:
    return w[i, k], w[i, k + 1], w[i, k + 2], w[i, k + 3]


@njit(cache=True, nogil=True)
def _spread(y: Floats, buckets: Ints, weights: Floats, centre: Floats, x: Floats) -> Floats:
    for i in range(len(y)):
        for j in range(len(buckets)):
            x[i, j] = centre[j] + weights[j] * y[i, buckets[j]]
    return x
