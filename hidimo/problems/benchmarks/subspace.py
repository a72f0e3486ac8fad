"""Hiding a small problem in a large box."""

import numpy as np
from numba import njit

from hidimo.core import checks
from hidimo.core.arrays import Floats


def instance_rng(seed: int) -> np.random.Generator:
    """The random stream of a problem instance. It shares nothing with a method's stream of the same seed."""
    return np.random.default_rng([checks.whole("problem.seed", seed, minimum=0), 0x70726F62])


class Subspace:
    """z = Rᵀ(x - o), where R has `dim` random orthonormal columns and o is uniform in ±`offset`."""

    def __init__(self, n_var: int, dim: int, seed: int, offset: float = 0.0) -> None:
        dim = checks.whole("problem.effective_dim", dim, minimum=2)
        n_var = checks.whole("problem.n_var", n_var, minimum=dim)
        checks.fits_in_memory(3 * n_var * dim, f"A rotation of {n_var:,} variables", "Lower problem.n_var.")
        rng = instance_rng(seed)
        gaussian = rng.standard_normal((dim, n_var))
        # QR by way of Cholesky, twice for accuracy: half the memory of Householder's, and far quicker.
        for _ in range(2):
            gaussian = np.linalg.inv(np.linalg.cholesky(gaussian @ gaussian.T)) @ gaussian
        self.basis = gaussian
        self.optimum = rng.uniform(-offset, offset, n_var)
        self._shift = project(self.optimum[None], self.basis)

    def __call__(self, x: Floats) -> Floats:
        return project(np.ascontiguousarray(x, dtype=float), self.basis) - self._shift


@njit(cache=True, nogil=True, fastmath={"reassoc", "contract"})
def project(x: Floats, basis: Floats) -> Floats:
    """x @ basis.T, with the same bits for a row in any batch, and so under any executor."""
    dim, n_var = basis.shape
    z = np.zeros((len(x), dim + 3))
    for start in range(0, n_var, 1024):
        for k in range(0, dim, 4):
            k1, k2, k3 = min(k + 1, dim - 1), min(k + 2, dim - 1), min(k + 3, dim - 1)
            a, b, c, d = basis[k, start:], basis[k1, start:], basis[k2, start:], basis[k3, start:]
            for i in range(len(x)):
                row = x[i, start : start + 1024]
                sa = sb = sc = sd = 0.0
                for j in range(len(row)):
                    sa += row[j] * a[j]
                    sb += row[j] * b[j]
                    sc += row[j] * c[j]
                    sd += row[j] * d[j]
                z[i, k] += sa
                z[i, k + 1] += sb
                z[i, k + 2] += sc
                z[i, k + 3] += sd
    return z[:, :dim].copy()
