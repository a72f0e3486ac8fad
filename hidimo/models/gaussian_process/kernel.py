"""The covariance: Matérn 5/2 plus a trend. With a and b the points y and z divided by their lengths,

    k(y, z) = matern(|a − b|) + offset + bowl · |a|²|b|² + (shared · y)(shared · z).

The bowl matters in many dimensions. Nearly every direction has the mean curvature there, so once that
is known, each point gives a slope. The last term is a slope that all variables have in common.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numba import njit

from hidimo.core.arrays import Floats


class Inputs(NamedTuple):
    """Points divided by the lengths, (n, columns), their squared norms, and their products with `shared`."""

    a: Floats
    norms: Floats
    sums: Floats

    def joined(self, more: "Inputs") -> "Inputs":
        return Inputs(*(np.concatenate(pair) for pair in zip(self, more, strict=True)))


@dataclass(frozen=True, eq=False)
class Kernel:
    """The terms of the formula above. Variances are relative to the Matérn term's."""

    lengths: Floats
    shared: Floats
    offset: float
    bowl: float
    noise: float

    def inputs(self, z: Floats) -> Inputs:
        return Inputs(*_inputs(z, self.lengths, self.shared))

    def between(self, p: Inputs, q: Inputs) -> tuple[Floats, Floats]:
        """The covariances, (len(p), len(q)), and -2 times the Matérn term's derivatives by |a − b|²."""
        return _covariances(p.a @ q.a.T, p.norms, q.norms, p.sums, q.sums, self.offset, self.bowl)

    def variances(self, p: Inputs) -> Floats:
        return 1 + self.offset + self.bowl * p.norms**2 + p.sums**2

    def gradient(self, p: Inputs, q: Inputs, decay: Floats, weights: Floats, own: Floats) -> Floats:
        """Of Σⱼ weightsᵢⱼ k(pᵢ, qⱼ) + ownᵢ k(pᵢ, pᵢ), by each point pᵢ. `decay` comes from `between`."""
        pulls = weights * decay
        return _gradient(
            pulls @ q.a, pulls, weights, own, *p, q.norms, q.sums, self.lengths, self.shared, self.bowl
        )


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _inputs(z: Floats, lengths: Floats, shared: Floats) -> tuple[Floats, Floats, Floats]:
    a, norms, sums = np.empty(z.shape), np.empty(len(z)), np.empty(len(z))
    for i in range(len(z)):
        norm = total = 0.0
        for j in range(len(lengths)):
            a[i, j] = z[i, j] / lengths[j]
            norm, total = norm + a[i, j] ** 2, total + shared[j] * z[i, j]
        norms[i], sums[i] = norm, total
    return a, norms, sums


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _covariances(
    products: Floats,
    p_norms: Floats,
    q_norms: Floats,
    p_sums: Floats,
    q_sums: Floats,
    offset: float,
    bowl: float,
) -> tuple[Floats, Floats]:
    decay = np.empty_like(products)
    for i in range(len(products)):
        row, decays, norm, total = products[i], decay[i], p_norms[i], p_sums[i]
        for j in range(len(row)):
            r = np.sqrt(5 * max(norm + q_norms[j] - 2 * row[j], 0.0))
            e = _falling_exponential(r)
            row[j] = (1 + r + r * r / 3) * e + offset + bowl * norm * q_norms[j] + total * q_sums[j]
            decays[j] = 5 / 3 * (1 + r) * e
    return products, decay


@njit(cache=True, inline="always", fastmath=True, error_model="numpy")
def _falling_exponential(r: float) -> float:
    """exp(-r) to within 1e-14, as a power of Taylor's series. Unlike `exp`, this vectorises."""
    t = min(r, 100.0) / 32
    tail = 1 / 720 + t * (1 / 5040 + t * (1 / 40320 + t * (1 / 362880 + t / 3628800)))
    return (1 / (1 + t * (1 + t * (1 / 2 + t * (1 / 6 + t * (1 / 24 + t * (1 / 120 + t * tail))))))) ** 32


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _gradient(
    pulled: Floats,
    pulls: Floats,
    weights: Floats,
    own: Floats,
    a: Floats,
    p_norms: Floats,
    p_sums: Floats,
    q_norms: Floats,
    q_sums: Floats,
    lengths: Floats,
    shared: Floats,
    bowl: float,
) -> Floats:
    """Adds to `pulled` the terms along each point itself, and along `shared`."""
    for i in range(len(a)):
        along_a, along_shared = 4 * bowl * own[i] * p_norms[i], 2 * own[i] * p_sums[i]
        for j in range(len(q_norms)):
            along_a += 2 * bowl * weights[i, j] * q_norms[j] - pulls[i, j]
            along_shared += weights[i, j] * q_sums[j]
        for j in range(len(lengths)):
            pulled[i, j] = (pulled[i, j] + along_a * a[i, j]) / lengths[j] + along_shared * shared[j]
    return pulled
