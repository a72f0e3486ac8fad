"""The hyperparameters of one Gaussian process: Matérn 5/2, a length per variable, a constant mean.

The gradient is written out, since at a hundred points autograd's overhead is ten times the arithmetic.
A parameter vector holds the logarithms of the lengths, the signal variance and the noise variance.
"""

import numpy as np
from scipy.linalg import lapack
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

from hidimo.core.arrays import Floats

_LEAST_NOISE = 1e-7  # of standardised values; repeated points need some
_MOST_STEPS = 50


def prior(dim: int) -> tuple[Floats, Floats]:
    """Means and deviations. Lengths grow with √dim (Hvarfner, Hellsten and Nardi, ICML 2024)."""
    length = np.log(dim) / 2 + np.sqrt(2) - 3 / 2
    return np.array([length] * dim + [0.0, -8.0]), np.array([np.sqrt(3)] * dim + [2.0, 3.0])


def fit(x: Floats, y: Floats, start: Floats | None) -> tuple[Floats, float]:
    """The most probable parameters for standardised `y`, and their loss; from `start`, or near the prior."""
    dim = x.shape[1]
    bounds = np.log([(0.01, 1e3)] * dim + [(1e-2, 1e4), (_LEAST_NOISE, 2.0)])
    if start is None:
        start = np.append(prior(dim)[0][:dim] - 0.7, [0.0, -4.0])
    options = {"maxiter": _MOST_STEPS, "ftol": 1e-5}
    end = minimize(loss, start, (x, y), "L-BFGS-B", jac=True, bounds=bounds, options=options)
    return end.x, float(end.fun)


def loss(parameters: Floats, x: Floats, y: Floats) -> tuple[float, Floats]:
    """The negative log posterior, up to a constant, and its gradient. The mean is at its best value."""
    signal, noise = np.exp(parameters[-2:])
    scaled = (x - 0.5) * (np.sqrt(5) * np.exp(-parameters[:-2]))
    r = cdist(scaled, scaled)
    decay = signal * np.exp(-r)
    covariance = (1 + r + r * r / 3) * decay
    factor, failed = lapack.dpotrf(covariance + noise * np.eye(len(x)), lower=True)
    if failed:
        return 1e10, np.zeros_like(parameters)
    half = lapack.dpotri(factor, lower=True)[0]
    inverse = half + half.T - np.diag(half.diagonal())
    residual = y - inverse.sum(axis=0) @ y / inverse.sum()
    weights = inverse @ residual

    slope = (inverse - np.outer(weights, weights)) / 2  # of the loss, by each entry of the covariance
    pull = slope * (1 + r) * decay / 3
    by_length = 2 * (pull.sum(axis=0) @ scaled**2 - (scaled * (pull @ scaled)).sum(axis=0))
    gradient = np.append(by_length, [np.vdot(slope, covariance), noise * slope.trace()])

    centre, deviation = prior(x.shape[1])
    surprise = (parameters - centre) / deviation
    value = residual @ weights / 2 + np.log(factor.diagonal()).sum() + surprise @ surprise / 2
    return value, gradient + surprise / deviation
