"""From outcomes to what the Gaussian processes model, and the fits that are kept from step to step."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from hidimo.core.arrays import Flags, Floats
from hidimo.core.outcome import Outcome
from hidimo.evaluation.reference import point_from_data
from hidimo.solvers.model_based.bayes.fitting import fit

_REFIT_GROWTH = 1.05  # hyperparameters move little until the data have grown by this factor
_AFRESH_GROWTH = 1.5  # and a warm start can be caught by what the first few points suggested
_MARGIN = 1.5  # a reference point close behind the front would hide every gain beyond its ends
_KNEE_WIDTH = 0.1  # of the way from the knee to the best value

Fits = dict[str, Any]  # plain values, for the journal


class Target(NamedTuple):
    """One column, standardised; NaN where the evaluation failed.

    Attributes:
        mark: An objective's reference value in these units.
        log_slope: The summed log derivatives of the map from the measured values, to compare likelihoods.
    """

    y: Floats
    mark: float = 0.0
    log_slope: float = 0.0


def fitted_targets(
    x: Floats, outcome: Outcome, reference_point: Sequence[float] | None, last: Fits | None
) -> tuple[list[Target], Fits]:
    """The objectives, to be maximised, and then the constraints; each in its likeliest form, with its fit."""
    columns = _forms(outcome, reference_point)
    last = last or {"form": [], "parameters": [], "fitted": 0, "afresh": 0}
    if len(last["form"]) != len(columns) or not last["fitted"] <= len(x) < _REFIT_GROWTH * last["fitted"]:
        last = _refitted(x, columns, last)
    return [forms[form] for forms, form in zip(columns, last["form"], strict=True)], last


def _refitted(x: Floats, columns: list[list[Target]], last: Fits) -> Fits:
    afresh = len(x) >= _AFRESH_GROWTH * last["afresh"]
    fits: Fits = {
        "form": [],
        "parameters": [],
        "fitted": len(x),
        "afresh": len(x) if afresh else last["afresh"],
    }
    for k, forms in enumerate(columns):
        known = k < len(last["form"])
        starts = [(last["form"][k], np.array(last["parameters"][k]))] if known else []
        ends = []
        for form, start in starts + [(form, None) for form in range(len(forms)) if afresh or not known]:
            y, _, log_slope = forms[form]
            parameters, loss = fit(x[~np.isnan(y)], y[~np.isnan(y)], start)
            ends.append((loss - log_slope, form, parameters.tolist()))
        _, form, best = min(ends)
        fits["form"].append(form)
        fits["parameters"].append(best)
    return fits


def _forms(outcome: Outcome, reference_point: Sequence[float] | None) -> list[list[Target]]:
    """For each column, the forms in which it may be modelled. Failing is learnt as one more constraint."""
    failed, feasible = outcome.failed, outcome.feasible
    values = np.where(failed[:, None], np.nan, np.hstack([outcome.f, outcome.g]))
    size = np.nanmax(np.abs(values), axis=0)  # squares of extreme values must stay finite
    size[size == 0] = 1
    f, g = np.hsplit(values / size, [outcome.f.shape[1]])
    if not feasible.any():  # so far off that the chance of being feasible decides
        reference = np.nanmax(f, axis=0) + 10 * _deviation(f)
    elif reference_point is None or f.shape[1] == 1:
        reference = point_from_data(f[feasible], _MARGIN if f.shape[1] > 1 else 0.1)
    else:
        reference = reference_point / size[: f.shape[1]]
    front: Flags = outcome.ranks() == 0
    knees = np.maximum(f[front].max(axis=0), np.nanmedian(f, axis=0))
    objectives = [
        [_standardised(column, mark, 0.0), _compressed(column, mark, knee)]
        for column, mark, knee in zip(f.T, reference, knees, strict=True)
    ]
    constraints = [[Target(column / _deviation(column))] for column in g.T]
    if failed.any():
        constraints.append([Target(np.where(failed, 1.0, -1.0))])
    return objectives + constraints


def _compressed(f: Floats, mark: float, knee: float) -> Target:
    """Compress values far behind the front logarithmically, so that outliers do not dominate the fit."""
    width = _KNEE_WIDTH * (knee - np.nanmin(f)) or _deviation(f)
    values = np.append(f, mark)
    excess = np.log1p(np.maximum(values - knee, 0) / width)
    values = np.minimum(values, knee) + width * excess
    return _standardised(values[:-1], values[-1], -np.nansum(excess[:-1]))


def _standardised(f: Floats, mark: float, log_slope: float) -> Target:
    centre, scale = np.nanmean(f), _deviation(f)
    return Target(
        (centre - f) / scale, (centre - mark) / scale, log_slope - np.isfinite(f).sum() * np.log(scale)
    )


def _deviation(values: Floats) -> Any:
    """Return the standard deviation; for values that only rounding moves, their size or 1."""
    deviation, size = np.nanstd(values, axis=0), np.nanmax(np.abs(values), axis=0)
    return np.where(deviation > 1e-14 * size, deviation, np.where(size > 0, size, 1.0))
