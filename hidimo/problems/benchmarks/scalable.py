"""What the SMOP and LSMOP families share: front shapes, shuffled variables and quick elementary functions."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numba import njit

from hidimo.core import checks
from hidimo.core.arrays import Floats
from hidimo.core.problem import Problem, Reference
from hidimo.operators.lattice import simplex_lattice
from hidimo.problems.benchmarks.subspace import instance_rng

FRONT_POINTS = 10_000


@dataclass(frozen=True)
class Shape:
    """A front H, with H_m = α(x_1) ⋯ α(x_{M-m}) γ(x_{M-m+1}).

    `along` gives the point of H on the ray through each row of weights.
    """

    alpha: Callable[[Floats], Floats]
    gamma: Callable[[Floats], Floats]
    along: Callable[[Floats], Floats]

    def __call__(self, position: Floats) -> Floats:
        h = np.ones((len(position), position.shape[1] + 1))
        h[:, 1:] = self.alpha(position).cumprod(axis=1)
        h[:, :-1] *= self.gamma(position)
        return h[:, ::-1]

    def reference(self, n_obj: int) -> Reference:
        return Reference(
            lambda: self.along(simplex_lattice(n_obj, FRONT_POINTS)), [1.1] * n_obj, [0.0] * n_obj
        )


def _convex_along(weights: Floats) -> Floats:
    cosines, product = np.empty((len(weights), weights.shape[1] - 1)), np.ones(len(weights))
    for j in range(1, weights.shape[1]):
        t = weights[:, j] / weights[:, 0] * product
        cosines[:, -j] = (t**2 - t + np.sqrt(2 * t)) / (t**2 + 1)
        product *= 1 - cosines[:, -j]
    return CONVEX(np.arccos(np.minimum(cosines, 1)) * (2 / np.pi))


LINEAR = Shape(lambda t: t, lambda t: 1 - t, lambda w: w)
CONVEX = Shape(lambda t: 1 - np.cos(np.pi / 2 * t), lambda t: 1 - np.sin(np.pi / 2 * t), _convex_along)
CONCAVE = Shape(
    lambda t: np.cos(np.pi / 2 * t),
    lambda t: np.sin(np.pi / 2 * t),
    lambda w: w / np.linalg.norm(w, axis=1, keepdims=True),
)


def scalable_problem(
    name: str,
    values: Callable[[Floats], Floats],
    n_var: int,
    n_obj: int,
    bounds: tuple[float, float],
    reference: Reference,
    shuffle: bool,
    seed: int,
) -> Problem:
    """n_obj - 1 position variables in [0, 1] and the rest within `bounds`; in that order unless shuffled."""
    checks.fits_in_memory(20 * n_var, f"A problem of {n_var:,} variables", "Lower problem.n_var.")
    rng = instance_rng(seed)
    place = rng.permutation(n_var) if checks.flag("problem.shuffle", shuffle) else np.arange(n_var)
    lower, upper = np.full(n_var, float(bounds[0])), np.full(n_var, float(bounds[1]))
    lower[place[: n_obj - 1]], upper[place[: n_obj - 1]] = 0, 1

    def objective(x: Floats) -> Floats:
        return values(np.ascontiguousarray(np.take(x, place, axis=1) if shuffle else x, dtype=float))

    return Problem(objective, lower, upper, n_var, n_obj, vectorized=True, name=name, reference=reference)


# Loops over these series vectorise, which loops over libm's sin and exp do not. Both are good to 1e-14.
_SINE = tuple((-1) ** k * math.pi ** (2 * k + 1) / math.factorial(2 * k + 1) for k in range(9, -1, -1))
_EXPONENTIAL = tuple(1 / math.factorial(k) for k in range(13, -1, -1))


@njit(cache=True, fastmath={"contract"})
def squared_sine(t: float) -> float:
    """sin²(πt)."""
    t -= np.rint(t)
    total = 0.0
    for coefficient in _SINE:
        total = total * (t * t) + coefficient
    return (total * t) ** 2


@njit(cache=True, fastmath={"contract"})
def decay(t: float) -> float:
    """exp(-t) for t ≥ 0, in absolute terms."""
    t = min(t, 40.0) * (-1 / 64)
    total = 0.0
    for coefficient in _EXPONENTIAL:
        total = total * t + coefficient
    for _ in range(6):
        total *= total
    return total
