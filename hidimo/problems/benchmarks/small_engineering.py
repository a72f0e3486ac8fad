"""Two small problems on which Bayesian methods are compared (Daulton, Balandat and Bakshy, NeurIPS 2020).

The reference points and largest hypervolumes are BoTorch's. A dense search beats both volumes slightly.
"""

import numpy as np

from hidimo.core import checks
from hidimo.core.arrays import Floats
from hidimo.core.problem import Problem, Reference
from hidimo.problems.benchmarks.subspace import instance_rng


def branin_currin(n_var: int = 2, seed: int = 0) -> Problem:
    """Branin's function against Currin's, on [0, 1]. Of more than two variables, a random two count."""
    n_var = checks.whole("problem.n_var", n_var, minimum=2)
    used = np.sort(instance_rng(seed).choice(n_var, 2, replace=False))
    return Problem(
        lambda x: _branin_currin(x[:, used]),
        0,
        1,
        n_var,
        vectorized=True,
        objective_names=("branin", "currin"),
        name="branin_currin",
        reference=Reference(point=(18, 6), volume=59.36011874867746),
    )


def vehicle_safety() -> Problem:
    """A car's frontal crash, by the thicknesses of five members in millimetres (Liao et al., 2008)."""
    reference = Reference(point=(1864.72022, 11.81993945, 0.2903999384), volume=246.81607081187002)
    names = ["mass", "acceleration", "intrusion"]
    return Problem(
        _crash, 1, 3, 5, vectorized=True, objective_names=names, name="vehicle_safety", reference=reference
    )


def _branin_currin(x: Floats) -> Floats:
    a, b = x.T
    u, v = 15 * a - 5, 15 * b
    valley = v - 5.1 * u**2 / (4 * np.pi**2) + 5 * u / np.pi - 6
    branin = valley**2 + 10 * (1 - 1 / (8 * np.pi)) * np.cos(u) + 10
    fading = 1 - np.exp(-0.5 / np.maximum(b, 1e-300))
    currin = fading * np.polyval([2300, 1900, 2092, 60], a) / np.polyval([100, 500, 4, 20], a)
    return np.column_stack([branin, currin])


def _crash(x: Floats) -> Floats:
    a, b, c, d, e = x.T
    mass = 1640.2823 + 2.3573285 * a + 2.3220035 * b + 4.5688768 * c + 7.7213633 * d + 4.4559504 * e
    acceleration = (
        6.5856
        + a * (1.15 - 0.1106 * a - 0.3695 * d + 0.0861 * e)
        + b * (-1.0427 + 0.3628 * d)
        + c * (0.9738 - 0.3437 * c)
        + d * (0.8364 + 0.1764 * d)
    )
    intrusion = (
        -0.0551
        + a * (0.0181 - 0.0073 * b)
        + b * (0.1024 - 0.0241 * b + 0.024 * c - 0.0118 * d)
        + c * (0.0421 - 0.0204 * d - 0.008 * e)
        + 0.0109 * d**2
    )
    return np.column_stack([mass, acceleration, intrusion])
