"""Sobol's indices with 95% intervals: from the coefficients of a chaos, or from SALib's samples."""

from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from hidimo.core.arrays import Floats
from hidimo.models.chaos.fitting import is_constant
from hidimo.models.chaos.polynomials import Metamodel, PolynomialChaos

_DRAWS = 1000
_RESAMPLES = 100
_MOST_PAIRED = 20  # variables; sampling their pairs doubles the evaluations, and the work is quadratic


@dataclass(frozen=True, eq=False)
class Indices:
    """Shares of each response's variance. A response is an objective or a constraint; a constant has zeros.

    Attributes:
        first, total: The estimates, and the lower and upper ends of their intervals: (3, responses, dim).
        pairs: The same three numbers for each (response, variable, later variable) that interact.
    """

    first: Floats
    total: Floats
    pairs: dict[tuple[int, int, int], Floats]

    @classmethod
    def zeros(cls, responses: int, dim: int) -> "Indices":
        return cls(np.zeros((3, responses, dim)), np.zeros((3, responses, dim)), {})


def chaos_totals(model: Metamodel) -> Floats:
    """The total indices alone, (responses, dim)."""
    totals = np.zeros((len(model.fits), len(model.levels)))
    for row, fit in zip(totals, model.fits, strict=True):
        for variables, share in _parts(fit, fit.coefficients[None]).items():
            row[list(variables)] += share
    return totals


def chaos_indices(model: Metamodel, rng: np.random.Generator) -> Indices:
    """The intervals hold the choice of terms fixed, so a variable in no term gets [0, 0]."""
    indices = Indices.zeros(len(model.fits), len(model.levels))
    for response, fit in enumerate(model.fits):
        totals: dict[int, Any] = {}
        for variables, shares in _parts(fit, np.vstack([fit.coefficients, fit.draws(rng, _DRAWS)])).items():
            if len(variables) == 1:
                indices.first[:, response, variables[0]] = _with_interval(shares)
            elif len(variables) == 2:
                indices.pairs[response, variables[0], variables[1]] = _with_interval(shares)
            for j in variables:
                totals[j] = totals.get(j, 0) + shares
        for j, shares in totals.items():
            indices.total[:, response, j] = _with_interval(shares)
    return indices


def _parts(fit: PolynomialChaos, coefficients: Floats) -> dict[tuple[int, ...], Floats]:
    """For each set of variables, its share of the variance under each row of coefficients."""
    if len(fit.terms) == 1:
        return {}
    squares = (coefficients[:, 1:] / np.abs(fit.coefficients[1:]).max()) ** 2
    parts: dict[tuple[int, ...], Any] = {}
    for term, share in zip(fit.terms[1:], squares.T / squares.sum(axis=1), strict=True):
        variables = tuple(j for j, _ in term)
        parts[variables] = parts.get(variables, 0) + share
    return parts


def _with_interval(shares: Floats) -> Floats:
    """From an estimate followed by its replicates: the estimate and an interval around it, within [0, 1]."""
    low, high = np.quantile(shares[1:], [0.025, 0.975])
    return np.clip([shares[0], min(low, shares[0]), max(high, shares[0])], 0, 1)


def sobol_width(dim: int, pairs: bool) -> int:
    """The evaluations that each base sample of Saltelli's design costs."""
    return (2 * dim if pairs and 1 < dim <= _MOST_PAIRED else dim) + 2


def sobol_design(dim: int, count: int, pairs: bool, rng: np.random.Generator) -> Floats:
    """Saltelli's design of `count` base samples, a power of 2: (count, width, dim)."""
    from SALib.sample import sobol

    box = {"num_vars": dim, "names": list(range(dim)), "bounds": [[0.0, 1.0]] * dim}
    paired = sobol_width(dim, pairs) > dim + 2
    return sobol.sample(box, count, calc_second_order=paired, seed=rng).reshape(count, -1, dim)


def sobol_indices(values: Floats, dim: int, rng: np.random.Generator) -> Indices:
    """From the values at `sobol_design`, (count, width, responses), NaN where an evaluation failed.

    Each index uses every base sample in which its own few points succeeded. Dropping whole samples, as
    SALib's `analyze` would need, leaves almost none once a few percent fail.
    """
    from SALib.analyze import sobol

    def estimate(estimator: Any, *columns: Floats) -> Floats:
        rows = np.flatnonzero(np.isfinite(columns).all(axis=0))
        if len(rows) < 2:
            return np.array([0.0, 0.0, 1.0])
        rows = np.column_stack([rows, rng.choice(rows, (len(rows), _RESAMPLES))])
        return _with_interval(estimator(*(column[rows] for column in columns)))

    indices = Indices.zeros(values.shape[2], dim)
    for response, y in enumerate(values.T):
        base = y[[0, -1]][np.isfinite(y[[0, -1]])]
        if not len(base) or is_constant(base):
            continue
        y = y / np.abs(base).max()
        y = (y - np.nanmean(y)) / np.nanstd(y)
        a, ab, ba, b = y[0], y[1 : dim + 1], y[dim + 1 : -1], y[-1]
        for j in range(dim):
            indices.total[:, response, j] = total = estimate(sobol.total_order, a, ab[j], b)
            indices.first[:, response, j] = np.minimum(estimate(sobol.first_order, a, ab[j], b), total)
        for i, j in combinations(np.flatnonzero(indices.total[0, response]).tolist() if len(ba) else [], 2):
            pair = estimate(sobol.second_order, a, ab[i], ab[j], ba[i], b)
            indices.pairs[response, i, j] = np.minimum(pair, indices.total[:, response, [i, j]].min(axis=1))
    return indices
