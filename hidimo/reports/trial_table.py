"""A run's answered trials as arrays, and a sample of their points that is cheap to read."""

from functools import cached_property

import numpy as np

from hidimo.core.arrays import Floats, Ints
from hidimo.core.errors import FolderError
from hidimo.runtime.history.points import PointStore
from hidimo.runtime.history.trials import COMPLETE, FAILED, History
from hidimo.runtime.run_data import RunData
from hidimo.runtime.storage.arrays import ArrayFile

_SAMPLE_CELLS = 2**23
_FEWEST_ROWS, _MOST_CELLS = 160, 2**24  # of very long points, fewer rows would show nothing


class TrialTable:
    """Every array has a row for each answered trial.

    Attributes:
        f, g: In the user's signs; NaN where a trial failed or was skipped.
        excess: By how much each constraint is broken, (n, n_con); at most 0 where it is met.
    """

    def __init__(self, run: RunData) -> None:
        self.run = run
        try:
            self.history = run.details.trials
        except FolderError:  # the result files alone, without their journal, still give a page
            self.history = History(run.f.shape[1] + run.g.shape[1], PointStore(run.x.shape[1], ArrayFile()))
        self.ids = self.history.having(COMPLETE, FAILED)
        self.f, self.g = np.hsplit(self.history.values[self.ids], [len(run.maximize)])
        self.failed = self.history.status[self.ids] == FAILED
        self.valued = np.asarray(np.isfinite(self.f).all(axis=1))
        self.excess = excess(run, self.g)
        self.feasible: np.ndarray = self.valued & (self.excess <= 0).all(axis=1)

    @cached_property
    def start(self) -> int | None:
        """The row of the first design of `x0`, if the run had one."""
        first = next((first for first, stage in self.history.stages.items() if stage == "x0"), None)
        rows = np.flatnonzero(self.ids == first)
        return int(rows[0]) if len(rows) else None

    @cached_property
    def sample(self) -> tuple[Ints, Floats]:
        """Some rows, in order, and their points: all that are kept, unless those are very many.

        The first trials are favoured, since they vary the most, and so are failures, which may be rare.
        """
        n_var, rows = self.run.x.shape[1], np.flatnonzero(self.history.store.holds(self.ids))
        most = max(_SAMPLE_CELLS // n_var, min(_FEWEST_ROWS, _MOST_CELLS // n_var))
        if len(rows) > most:
            failed = evenly(rows[self.failed[rows]], most // 4)
            rows = np.union1d(failed, early_and_spread(rows[~self.failed[rows]], most - len(failed)))
        x = self.history.points(self.ids[rows])
        lost = np.isnan(x[:, 0])
        return (rows[~lost], x[~lost]) if lost.any() else (rows, x)


def excess(run: RunData, g: Floats) -> Floats:
    """By how much each constraint is broken. An equality is met within its tolerance."""
    equalities = run.details.labels.equalities
    is_equality = np.arange(g.shape[1]) >= g.shape[1] - equalities.count
    return np.where(is_equality, np.abs(g) - equalities.tolerance, g)


def evenly(rows: Ints, most: int) -> Ints:
    return rows[np.linspace(0, len(rows) - 1, min(len(rows), most)).round().astype(int)]


def early_and_spread(rows: Ints, most: int) -> Ints:
    """At most so many rows: half of them the first, and the others evenly spaced."""
    return np.r_[rows[: most // 2], evenly(rows[most // 2 :], most - most // 2)]
