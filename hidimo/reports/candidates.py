"""The designs among which a user chooses: the front, or with one objective the best trials."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from hidimo.core.arrays import Floats, Ints
from hidimo.evaluation.compromise import balanced, by_priority
from hidimo.reports.trial_table import TrialTable
from hidimo.runtime.history.tables import outputs_of
from hidimo.runtime.run_data import RunData

_MOST_OF_A_FRONT, _MOST_RUNNERS_UP = 2000, 30
_RUNNERS_UP_CELLS = 2**22


@dataclass(frozen=True, eq=False)
class Candidates:
    """A row for each design. `x` is a list, so that a large front is not copied.

    Attributes:
        numbers: Each one's row of the front; with one objective, the id of its trial.
        suggested: The row of the balanced design, or of the best.
    """

    titles: list[str]
    numbers: Ints
    x: list[Floats]
    f: Floats
    g: Floats
    outputs: list[dict[str, Any]]
    suggested: int = 0


def suggested(run: RunData) -> int:
    """The row of the front to show first."""
    return balanced(minimized(run, run.f))


def minimized(run: RunData, f: Floats) -> Floats:
    return f * np.where(run.maximize, -1.0, 1.0)


def candidates(trials: TrialTable) -> Candidates:
    return _best_trials(trials) if len(trials.run.maximize) == 1 else _front(trials)


def start(trials: TrialTable) -> Candidates | None:
    """The first design of `x0`, if its point is kept."""
    if trials.start is None:
        return None
    found = _of_rows(trials, np.array([trials.start]), ["start (x0)"])
    return None if np.isnan(found.x[0]).any() else found


def _front(trials: TrialTable) -> Candidates:
    run = trials.run
    rows = np.sort(by_priority(minimized(run, run.f))[:_MOST_OF_A_FRONT])
    x, f, g = [run.x[row] for row in rows], run.f[rows], run.g[rows]
    outputs = outputs_of(trials.history, x, np.hstack([f, g]))
    titles = [f"design {row}" for row in rows]
    return Candidates(titles, rows, x, f, g, outputs, int(np.searchsorted(rows, suggested(run))))


def _best_trials(trials: TrialTable) -> Candidates:
    """The run's answer, and then the best other feasible trials whose points are kept."""
    run = trials.run
    rows = np.flatnonzero(trials.feasible & trials.history.usable(trials.ids))
    values, firsts = np.unique(minimized(run, trials.f[rows, 0]), return_index=True)
    worse = rows[firsts[values > minimized(run, run.f)[0, 0]]]
    worse = worse[: min(_MOST_RUNNERS_UP, _RUNNERS_UP_CELLS // run.x.shape[1])]
    others = _of_rows(trials, worse, [f"trial {each}" for each in trials.ids[worse]])
    kept = [k for k, x in enumerate(others.x) if not np.isnan(x[0])]
    own = trials.ids[trials.f[:, 0] == run.f[0, 0]]
    return Candidates(
        ["best design" if run.feasible else "least violating", *(others.titles[k] for k in kept)],
        np.r_[own[0] if len(own) else trials.ids.max(initial=0), others.numbers[kept]],
        [run.x[0], *(others.x[k] for k in kept)],
        np.vstack([run.f, others.f[kept]]),
        np.vstack([run.g, others.g[kept]]),
        [*outputs_of(trials.history, run.x, np.hstack([run.f, run.g])), *(others.outputs[k] for k in kept)],
    )


def _of_rows(trials: TrialTable, rows: Ints, titles: list[str]) -> Candidates:
    ids, history = trials.ids[rows], trials.history
    outputs = [history.outputs.get(each, {}) for each in ids.tolist()]
    return Candidates(titles, ids, list(history.points(ids)), trials.f[rows], trials.g[rows], outputs)
