"""The constrained step."""

import numpy as np
import pytest
from scipy.optimize import minimize

from hidimo.operators.stepping import constrained_step

RNG = np.random.default_rng(0)
TURN, CENTRE = np.linalg.qr(RNG.standard_normal((12, 12)))[0], RNG.uniform(-0.5, 0.5, 12)


@pytest.mark.parametrize("seed", range(3))
def test_the_constrained_step_agrees_with_scipy(seed):
    rng = np.random.default_rng(seed)
    root, slope, normals, g = (
        rng.standard_normal((6, 6)),
        rng.standard_normal(6),
        rng.standard_normal((4, 6)),
        rng.random(4),
    )
    curvature = root @ root.T + np.eye(6)
    expected = minimize(
        lambda d: slope @ d + d @ curvature @ d / 2,
        np.zeros(6),
        constraints={"type": "ineq", "fun": lambda d: -g - normals @ d},
        tol=1e-12,
    )
    np.testing.assert_allclose(constrained_step(slope, curvature, g, normals)[0], expected.x, atol=1e-5)
