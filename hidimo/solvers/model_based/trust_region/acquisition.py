"""The logarithm of the expected gain, times the chance that the point is feasible (Ament and others 2023).

With several objectives, each point aims at one local upper bound u of the front: a corner of the region
that no known point dominates. All the volume between u and a point below it is new, and its expectation is
the product of each objective's expected improvement on u. With one objective, u is the best value.
"""

import math
from dataclasses import dataclass

import numpy as np
from numba import njit

from hidimo.core.arrays import Floats
from hidimo.models.gaussian_process.process import GaussianProcess


@dataclass(frozen=True, eq=False)
class Factor:
    """One process's part of the acquisition at m points, each with limits of its own, (m, outputs).

    Attributes:
        improvement: Whether its outputs are to improve on their limits, or only to meet them.
    """

    process: GaussianProcess
    weights: Floats
    scales: Floats
    limits: Floats
    improvement: bool


def acquisition(factors: list[Factor], z: Floats, gradient: bool = True) -> tuple[Floats, Floats]:
    """The scores of m points, and their gradients: zero unless asked for."""
    total, slopes = np.zeros(len(z)), np.zeros(z.shape)
    for factor in factors:
        at = factor.process.predict(z)
        means = at.covariances @ factor.weights
        scores, by_means, by_deviations = log_scores(
            means, at.deviations, factor.scales, factor.limits, factor.improvement
        )
        total += scores
        if gradient:
            slopes += factor.process.gradient(at, by_means @ factor.weights.T, by_deviations)
    return total, slopes


@njit(cache=True, nogil=True, error_model="numpy")
def log_scores(
    means: Floats, deviations: Floats, scales: Floats, limits: Floats, improvement: bool
) -> tuple[Floats, Floats, Floats]:
    """The sum over outputs of the log expected improvement on a limit, or of the log chance to meet it.

    Takes means and limits, (m, outputs), deviations, (m,), and each output's prior deviation. Returns the
    scores, and their derivatives by the means and by the deviations.
    """
    scores, by_means, by_deviations = np.zeros(len(means)), np.zeros_like(means), np.zeros(len(means))
    for i in range(len(means)):
        for k in range(len(scales)):
            sigma = deviations[i] * scales[k]
            z = (limits[i, k] - means[i, k]) / sigma
            if z > 6 and not improvement:
                continue
            if z > -25:
                chance = 0.5 * math.erfc(-z / math.sqrt(2))
                log_chance, hazard = math.log(chance), math.exp(-z * z / 2) / math.sqrt(2 * math.pi) / chance
                excess = z + hazard
            else:  # the continued fraction of Mills' ratio
                excess = 1 / (-z + 2 / (-z + 3 / -z))
                hazard = excess - z
                log_chance = -z * z / 2 - math.log(hazard * math.sqrt(2 * math.pi))
            if improvement:
                scores[i] += log_chance + math.log(excess * sigma)
                by_means[i, k] = -1 / (excess * sigma)
                by_deviations[i] += hazard / (excess * deviations[i])
            else:
                scores[i] += log_chance
                by_means[i, k] = -hazard / sigma
                by_deviations[i] -= hazard * z / deviations[i]
    return scores, by_means, by_deviations
