"""What a surrogate says of each variable, and how far to believe it."""

import numpy as np

from hidimo.core.arrays import Floats
from hidimo.solvers.model_based.trust_region.surrogate import Surrogate

_SAMPLES = 24  # points at which the slopes are taken


def importances(surrogate: Surrogate) -> tuple[Floats, Floats]:
    """Each variable's share of each output's variation, (outputs, dim), and each output's R², (outputs,).

    A share is the posterior mean's squared slope, averaged over the model's points, times the variance of the
    variable over its range (Sobol and Kucherenko 2009). R² is that of the later half of the points,
    each predicted from those that came before it. Both are NaN for an output that did not vary.
    """
    coordinates, n_outputs = surrogate.coordinates, surrogate.seen.values.shape[1]
    shares, r_squared = np.full((n_outputs, coordinates.space.dim), np.nan), np.full(n_outputs, np.nan)
    # Over the whole range, since a search narrows its points most along the variables that matter most.
    variances = 1 / coordinates.space.levels[coordinates.owners].clip(1)
    variances[: coordinates.n_ordered] = 1 / 12
    for model in surrogate.models.values():
        if model.role == "failure":
            continue
        process, z = model.process, surrogate.encode(surrogate.seen.x[model.rows])
        at = process.predict(z[:: max(len(z) // _SAMPLES, 1)])
        errors, later = process.forecast_errors(model.values)[len(z) // 2 :], model.values[len(z) // 2 :]
        for k, column in enumerate(model.columns):
            weights = np.tile(model.posterior[0][:, k], (len(at.decay), 1))
            slopes = process.kernel.gradient(
                at.inputs, process.inputs, at.decay, weights, np.zeros(len(weights))
            )
            effects = np.bincount(coordinates.owners, (slopes**2).mean(axis=0) * variances)
            if effects.sum() > 0 and np.ptp(later[:, k]) > 0:
                shares[column] = effects / effects.sum()
                r_squared[column] = 1 - (errors[:, k] ** 2).mean() / later[:, k].var()
    return shares, r_squared
