"""The variables that matter: as the method recorded them, or else as the trials suggest."""

from collections.abc import Iterable
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from hidimo.core.arrays import Floats, Ints
from hidimo.models.stepwise import Stepwise
from hidimo.reports import variables
from hidimo.reports.trial_table import TrialTable, early_and_spread
from hidimo.runtime.run_data import RunData

_FEWEST_TRIALS, _MOST_TRIALS = 12, 2000
_MOST_VARIABLES = 200_000  # of longer points, too few fit in the sample
_MOST_OUTPUTS = 10
_LEAST_EXPLAINED = 0.5  # of an output's variance, for its model to be believed
_LEAST_SHARE, _LEAST_ESTIMATE = 1e-3, 0.01


class Ranking(NamedTuple):
    """Variables by index, the most important first, each with its effect as a share of the largest.

    Attributes:
        estimated: Whether it comes from a regression on the trials, and not from the method.
        partial: Whether those variables leave some of the trials' variance unexplained.
    """

    shares: dict[int, float]
    estimated: bool = False
    partial: bool = False


_rankings: WeakKeyDictionary[RunData, Ranking] = WeakKeyDictionary()


def ranking(run: RunData, trials: TrialTable | None = None) -> Ranking:
    if run not in _rankings:
        _rankings[run] = _recorded(run) or _estimated(run, trials)
    return _rankings[run]


def leading(run: RunData, most: int) -> list[int]:
    """The variables to show first: those that matter, and then all others if there are only a few."""
    n_var, ranked = run.x.shape[1], ranking(run).shares
    return list(dict.fromkeys([*ranked, *range(n_var * (n_var <= most))]))[:most]


def stepwise(run: RunData, x: Floats, rows: Ints) -> tuple[Stepwise, Ints] | None:
    """A regression on some rows of `x`, and the rows that it took; None if they are too few."""
    if len(rows := early_and_spread(rows, _MOST_TRIALS)) < _FEWEST_TRIALS:
        return None
    categorical = {j for start, stop, _ in run.details.labels.choices for j in range(start, stop)}
    return Stepwise(x if len(rows) == len(x) else x[rows], categorical), rows


def _recorded(run: RunData) -> Ranking | None:
    records = run.details.records
    for name, field in (("variables", "importance"), ("importance", "importance"), ("sensitivity", "total")):
        rows = [row for row in records.get(name, ()) if row.get(field) and "variable" in row]
        rows = [row for row in rows if (row.get("r_squared", 1) or 0) >= _LEAST_EXPLAINED]
        found = variables.indices_of(run.details.labels, (row["variable"] for row in rows), run.x.shape[1])
        if shares := _strongest((j, row[field]) for j, row in zip(found, rows, strict=True) if j is not None):
            return Ranking(shares)
    return None


def _estimated(run: RunData, trials: TrialTable | None) -> Ranking:
    if run.x.shape[1] > _MOST_VARIABLES:
        return Ranking({}, estimated=True)
    trials = trials or TrialTable(run)
    rows, x = trials.sample
    if not (found := stepwise(trials.run, x, np.flatnonzero(trials.valued[rows]))):
        return Ranking({}, estimated=True)
    model, taken = found
    binding = (trials.excess > 0).any(axis=0)
    outputs = np.hstack([trials.f, trials.g[:, binding]])[rows[taken], :_MOST_OUTPUTS]
    fits = [model.fit(y) for y in outputs.T if np.ptp(y / 2) > 0]
    believed = (fit for fit in fits if fit.explained >= _LEAST_EXPLAINED)
    pairs = (pair for fit in believed for pair in fit.shares.items() if pair[1] >= _LEAST_ESTIMATE)
    return Ranking(_strongest(pairs), estimated=True, partial=not all(fit.exact for fit in fits))


def _strongest(pairs: Iterable[tuple[int, float]]) -> dict[int, float]:
    """Each variable's largest effect on any output, as a share of the largest of all."""
    shares: dict[int, float] = {}
    for j, share in sorted(pairs, key=lambda pair: -pair[1]):
        shares.setdefault(j, share)
    largest = max(shares.values(), default=0.0)
    return {j: share / largest for j, share in shares.items() if share > _LEAST_SHARE * largest > 0}
