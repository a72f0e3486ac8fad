"""Polynomial chaos."""

import numpy as np
import pytest

from hidimo.models.chaos.polynomials import polynomials


@pytest.mark.parametrize("levels", [0, 2, 5])
def test_the_polynomials_are_orthonormal(levels):
    nodes, weights = np.polynomial.legendre.leggauss(30)
    u = (np.arange(levels) + 0.3) / levels if levels else (nodes + 1) / 2
    table = polynomials(u[:, None], np.array([levels]), 12)[:, 0]
    gram = table * (1 / levels if levels else weights / 2) @ table.T
    np.testing.assert_allclose(gram, np.diag(np.arange(13) < (levels or 13)), atol=1e-10)
