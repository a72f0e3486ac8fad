"""Where in the space a run's failures lie."""

from typing import NamedTuple

import numpy as np

from hidimo.core.arrays import Flags, Floats
from hidimo.reports import importance, variables
from hidimo.reports.trial_table import TrialTable, evenly
from hidimo.runtime.history.labels import Labels

_FEWEST = 3
_LEAST_CONTRAST = 0.3  # between the share of failures, and of other trials, that meet a condition
_LEAST_DEVIATIONS = 3.0  # of that contrast, beyond what the best of so many variables shows by chance
_MOST_OF_EACH = 1000


class Region(NamedTuple):
    """A condition on one variable, and the shares of the failed and of the other trials that meet it."""

    variable: int
    condition: str
    of_failures: float
    of_others: float

    def sentence(self) -> str:
        rest = f"against {self.of_others:.0%} of the other trials"
        return f"{self.of_failures:.0%} of the failures have {self.condition}, {rest}."


def regions(trials: TrialTable) -> list[Region] | None:
    """At most two conditions that set the failures apart. None if too few trials have their points."""
    rows, x = trials.sample
    failed = trials.failed[rows]
    if min(failed.sum(), (~failed).sum()) < _FEWEST:
        return None
    taken = np.union1d(*(evenly(np.flatnonzero(each), _MOST_OF_EACH) for each in (failed, ~failed)))
    if not (found := importance.stepwise(trials.run, x, taken)):
        return None
    shares = found[0].fit(failed[found[1]].astype(float)).shares
    suspects = range(x.shape[1]) if x.shape[1] <= 50 else shares
    splits = [_best_split(trials.run.details.labels, j, x[:, j], failed) for j in suspects]
    chance = 0.5 * np.sqrt(1 / failed.sum() + 1 / (~failed).sum())
    least = max(_LEAST_CONTRAST, chance * np.sqrt(_LEAST_DEVIATIONS**2 + np.log(x.shape[1])))
    clear = [each for each in splits if each and each.of_failures - each.of_others >= least]
    clear.sort(key=lambda each: each.of_others - each.of_failures)
    return [each for k, each in enumerate(clear) if not k or each.variable in shares][:2]


def _best_split(labels: Labels, j: int, column: Floats, failed: Flags) -> Region | None:
    name, (levels, which) = variables.name_of(labels, j), np.unique(column, return_inverse=True)
    if len(levels) < 2:
        return None
    bad, good = (np.bincount(which[each], minlength=len(levels)) / each.sum() for each in (failed, ~failed))
    if options := variables.options_of(labels, j):
        k = int((bad - good).argmax())
        return Region(j, f"{name} = {options[int(levels[k])]}", bad[k], good[k])
    bad, good = bad.cumsum()[:-1], good.cumsum()[:-1]
    k = int(np.abs(bad - good).argmax())
    limit = _roundest(levels[k], levels[k + 1])
    if bad[k] > good[k]:
        return Region(j, f"{name} < {limit}", bad[k], good[k])
    return Region(j, f"{name} > {limit}", max(1 - bad[k], 0.0), max(1 - good[k], 0.0))


def _roundest(low: float, high: float) -> str:
    """A number between two others, with few digits."""
    texts = [f"{float(f'{low / 2 + high / 2:.{digits}g}'):g}" for digits in range(1, 7)]
    return next((text for text in texts if low < float(text) < high), texts[-1])
