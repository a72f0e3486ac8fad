"""Conditioning on points (Rasmussen and Williams 2006, chapters 2 and 5). All outputs share one factor."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import blas, lapack

from hidimo.core.arrays import Floats
from hidimo.models.gaussian_process.kernel import Inputs, Kernel

_JITTER = 1e-10  # of a point's prior variance


class Prediction(NamedTuple):
    """What a process knows at m points, before any output's values come in.

    Attributes:
        covariances: With its n points, (m, n). Times an output's `weights`, they give the means.
        whitened: The same, times the inverse factor.
        deviations: For an output of unit variance, without noise, (m,).
    """

    inputs: Inputs
    covariances: Floats
    decay: Floats
    whitened: Floats
    deviations: Floats


class LikelihoodGradient(NamedTuple):
    points: Floats  # (n, columns)
    log_lengths: Floats
    log_variances: Floats  # of the shared slope, the bowl and the noise


@dataclass(frozen=True, eq=False)
class GaussianProcess:
    """A kernel and its points, with the inverse of the lower Cholesky factor of their covariance."""

    kernel: Kernel
    inputs: Inputs
    inverse_factor: Floats

    @classmethod
    def at(cls, kernel: Kernel, z: Floats) -> "GaussianProcess":
        inputs = kernel.inputs(z)
        return cls(kernel, inputs, _inverse_factor(kernel, inputs, kernel.between(inputs, inputs)[0]))

    def __len__(self) -> int:
        return len(self.inverse_factor)

    def extended(self, z: Floats) -> "GaussianProcess":
        """With more points, at a cost of n² for each."""
        if not len(z):
            return self
        new, n = self.predict(z), len(self)
        corner = _inverse_factor(self.kernel, new.inputs, self.covariance(new))
        factor = np.zeros((n + len(z),) * 2, order="F")
        factor[:n, :n], factor[n:, n:] = self.inverse_factor, corner
        factor[n:, :n] = -corner @ self._unwhiten(new.whitened.T).T
        return GaussianProcess(self.kernel, self.inputs.joined(new.inputs), factor)

    def whiten(self, values: Floats) -> Floats:
        """Values at its points, (n, outputs), as independent residuals."""
        return blas.dtrmm(1.0, self.inverse_factor, values, lower=1)

    def weights(self, values: Floats) -> tuple[Floats, Floats]:
        """K⁻¹ times the values, (n, outputs), and the most likely prior deviation of each output."""
        residuals = self.whiten(values)
        return self._unwhiten(residuals), np.sqrt((residuals**2).mean(axis=0)) + 1e-9

    def predict(self, z: Floats) -> Prediction:
        inputs = self.kernel.inputs(z)
        covariances, decay = self.kernel.between(inputs, self.inputs)
        whitened, prior = self.whiten(covariances.T).T, self.kernel.variances(inputs)
        variances = np.maximum(prior - np.einsum("ij,ij->i", whitened, whitened), _JITTER * prior)
        return Prediction(inputs, covariances, decay, whitened, np.sqrt(variances))

    def covariance(self, at: Prediction) -> Floats:
        """Between the predicted points, given its own."""
        return self.kernel.between(at.inputs, at.inputs)[0] - at.whitened @ at.whitened.T

    def gradient(self, at: Prediction, by_covariances: Floats, by_deviations: Floats) -> Floats:
        """The chain rule: a function's gradient by the points, from its derivatives by the prediction."""
        by_variances = by_deviations / (2 * at.deviations)
        weights = by_covariances - 2 * by_variances[:, None] * self._unwhiten(at.whitened.T).T
        return self.kernel.gradient(at.inputs, self.inputs, at.decay, weights, by_variances)

    def forecast_errors(self, values: Floats) -> Floats:
        """The error of predicting each value from those before it alone, (n, outputs)."""
        return self.whiten(values) / self.inverse_factor.diagonal()[:, None]

    def likelihood_gradient(self, values: Floats) -> LikelihoodGradient:
        """Of the outputs' mean log likelihood, each at its most likely variance (equation 5.9)."""
        kernel, inputs = self.kernel, self.inputs
        weights, deviations = self.weights(values)
        lower = lapack.dlauum(self.inverse_factor, lower=1)[0]
        lower = blas.dsyrk(1 / len(deviations), weights / deviations, -1.0, lower, lower=1, overwrite_c=1)
        w = np.add(lower, lower.T, order="C")
        np.fill_diagonal(w, lower.diagonal())
        by_points = kernel.gradient(inputs, inputs, kernel.between(inputs, inputs)[1], w, np.zeros(len(w)))
        by_sums = w @ inputs.sums
        by_scaled = np.einsum("ij,ij->j", by_points, inputs.a) - (by_sums @ inputs.a) * kernel.shared
        variances = (
            by_sums @ inputs.sums,
            kernel.bowl * inputs.norms @ w @ inputs.norms,
            kernel.noise * w.trace(),
        )
        return LikelihoodGradient(by_points, -by_scaled * kernel.lengths, np.array(variances) / 2)

    def _unwhiten(self, residuals: Floats) -> Floats:
        return blas.dtrmm(1.0, self.inverse_factor, residuals, lower=1, trans_a=1)


def _inverse_factor(kernel: Kernel, inputs: Inputs, covariance: Floats) -> Floats:
    diagonal, jitter = covariance.diagonal() + kernel.noise, _JITTER * kernel.variances(inputs)
    for _ in range(12):
        np.fill_diagonal(covariance, diagonal + jitter)
        factor, failed = lapack.dpotrf(covariance.T, lower=1)
        if not failed:
            return lapack.dtrtri(factor, lower=1, overwrite_c=1)[0]
        jitter = 10 * jitter
    raise FloatingPointError("A Gaussian process was given points that are not finite.")
