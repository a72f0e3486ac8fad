"""The error bounds of ANOVA-MOP (Tabatabaei et al. 2018), and the chance that it applies.

The bounds are for the unit cube, and a function with Lipschitz constant `lipschitz`.
"""

from fractions import Fraction
from math import comb

import numpy as np
from numpy.typing import ArrayLike

from hidimo.core import checks
from hidimo.core.errors import InputError


def fill_distance(design: ArrayLike, probes: int = 100_000, seed: int = 0) -> float:
    """How far a point of the cube can be from the design, (n, dim). An estimate from below."""
    from scipy.spatial import KDTree

    design = np.asarray(design, dtype=float)
    if design.ndim != 2 or not design.size:
        raise InputError(f"design must have shape (n, dim), got {design.shape}.")
    points = np.random.default_rng(seed).random((checks.whole("probes", probes), design.shape[1]))
    points[::2] = np.clip(2 * points[::2] - 0.5, 0, 1)  # the farthest point often lies on the boundary
    return float(KDTree(design).query(points)[0].max())


def interpolation_error(lipschitz: float, fill_distance: float) -> float:
    """The most that an interpolant with the same constant can be off. A least-squares fit is none."""
    return 2 * _size("lipschitz", lipschitz) * _size("fill_distance", fill_distance)


def range_from_variance(lipschitz: float, variance: float) -> float:
    """The most that a function of one variable can change, given its variance. A straight line attains it."""
    return (12 * _size("lipschitz", lipschitz) * _size("variance", variance)) ** (1 / 3)


def dropping_error(lipschitz: float, variance: float, delta: float) -> float:
    """The most that dropping one of two variables costs if its total index is below δ (stated unproved)."""
    return (
        96 * _size("delta", delta) * _size("variance", variance) * _size("lipschitz", lipschitz) ** 4
    ) ** (1 / 6)


def chance_decomposable(n_var: int, n_active: int) -> float:
    """The chance that two objectives, each of `n_active` random variables, share none."""
    n_var, n_active = _counts(n_var, n_active)
    return comb(n_var - n_active, n_active) / comb(n_var, n_active)


def chance_reducible(n_var: int, n_obj: int, n_active: int) -> float:
    """The chance that a variable is in none of `n_obj` objectives of `n_active` random variables."""
    (n_var, n_active), n_obj = _counts(n_var, n_active), checks.whole("n_obj", n_obj)
    # In whole numbers, since the alternating terms cancel far beyond a float's digits.
    ways = sum(
        (-1) ** (idle - 1) * comb(n_var, idle) * comb(n_var - idle, n_active) ** n_obj
        for idle in range(1, n_var - n_active + 1)
    )
    return float(Fraction(ways, comb(n_var, n_active) ** n_obj))


def _size(name: str, value: float) -> float:
    return checks.number(name, value, minimum=0)


def _counts(n_var: int, n_active: int) -> tuple[int, int]:
    n_active = checks.whole("n_active", n_active)
    return checks.whole("n_var", n_var, minimum=n_active), n_active
