"""Random embeddings: maps from a small unit box into a large one.

The papers work on [-1, 1]; here both boxes are [0, 1], so x = clip(centre + A (y - ½)).
A row is decoded to the same bits whichever rows it comes with, which BLAS does not promise.
"""

import numpy as np
from numba import njit

from hidimo.core.arrays import Floats, Ints

_TILE = 256  # so many columns of the matrix stay in the first-level cache while every row uses them


class GaussianEmbedding:
    """A has independent N(0, scale²) entries. `matrix` is its transpose, (dim, n_var), in single precision."""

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
        return _spread(y - 0.5, self.buckets, self.weights, self.centre)


EMBEDDINGS: dict[str, type[GaussianEmbedding | HashingEmbedding]] = {
    "gaussian": GaussianEmbedding,
    "hashing": HashingEmbedding,
}


@njit(cache=True, nogil=True, fastmath={"contract"})
def combine(weights: Floats, directions: np.ndarray, centre: Floats) -> Floats:
    """clip(centre + weights @ directions, 0, 1)."""
    dim, n_var = directions.shape
    x = np.empty((len(weights), n_var))
    tile, total = np.zeros((dim + 3, _TILE)), np.empty(_TILE)
    w = np.zeros(dim + 3)
    for start in range(0, n_var, _TILE):
        width = min(_TILE, n_var - start)
        for k in range(dim):
            source, target = directions[k, start:], tile[k]
            for j in range(width):
                target[j] = source[j]
        middle = centre[start:]
        for i in range(len(weights)):
            for k in range(dim):
                w[k] = weights[i, k]
            for j in range(width):
                total[j] = middle[j]
            for k in range(0, dim, 4):
                a, b, c, d = w[k], w[k + 1], w[k + 2], w[k + 3]
                for j in range(width):
                    total[j] = (
                        total[j]
                        + a * tile[k, j]
                        + b * tile[k + 1, j]
                        + c * tile[k + 2, j]
                        + d * tile[k + 3, j]
                    )
            row = x[i, start:]
            for j in range(width):
                row[j] = min(max(total[j], 0.0), 1.0)
    return x


@njit(cache=True, nogil=True)
def _spread(y: Floats, buckets: Ints, weights: Floats, centre: Floats) -> Floats:
    x = np.empty((len(y), len(buckets)))
    for i in range(len(y)):
        for j in range(len(buckets)):
            x[i, j] = min(max(centre[j] + weights[j] * y[i, buckets[j]], 0.0), 1.0)
    return x
