"""The front of a run as it grows, with snapshots along the way."""

import numpy as np

from hidimo.core.arrays import Floats
from hidimo.core.measurements import outcome_of
from hidimo.core.outcome import Outcome
from hidimo.operators.pareto import ParetoArchive
from hidimo.runtime.archive import Archive
from hidimo.runtime.batch import Batch
from hidimo.runtime.history.known import front_of
from hidimo.runtime.history.trials import COMPLETE, History
from hidimo.runtime.plan import Plan
from hidimo.runtime.run_data import Snapshot

_SNAPSHOTS = 50  # per budget, unless `every` says otherwise


class RunningFront:
    def __init__(self, plan: Plan, history: History) -> None:
        self._plan, self._history = plan, history
        self.archive = Archive.empty(plan.problem.n_obj, plan.scaling.space.n_con)
        self.snapshots: list[Snapshot] = []

    def add(self, batch: Batch, outcome: Outcome, budget: int) -> None:
        self.archive = self.archive.plus(*batch, outcome).bounded(self._plan.settings.front_size)
        self._snapshot(self.archive, self._history.evaluations, self._history.elapsed[0], budget)

    def rebuild(self, budget: int) -> None:
        """Derive the front and its snapshots from the history, whatever order the answers came in."""
        history, problem = self._history, self._plan.problem
        self.archive, self.snapshots = Archive.empty(problem.n_obj, self._plan.scaling.space.n_con), []
        if not history.count:
            return
        ids = np.setdiff1d(history.having(COMPLETE), history.outside)
        paid = np.cumsum(~np.isnan(history.clock))[ids]
        front, seconds = None, 0.0
        edges = np.flatnonzero(np.diff((paid - 1) // self._every(budget))) + 1
        for part, spent in zip(np.split(ids, edges), np.split(paid, edges), strict=True):
            front = front_of(part, outcome_of(problem, history.values[part]), front)
            if len(part) and spent[-1]:
                seconds = max(seconds, float(np.nan_to_num(history.clock[part]).max()))
                self._snapshot(front, int(spent[-1]), seconds, budget, due=True)
        ids = ids[history.usable(ids)]
        while True:  # again without the points that turn out to be damaged
            front = front_of(ids, outcome_of(problem, history.values[ids]))
            lost = [part[np.isnan(x[:, 0])] for part, x in history.chunks(front.items)]
            if not any(map(len, lost)):
                break
            ids = np.setdiff1d(ids, np.concatenate(lost))
        self.archive = self.archive.plus(front.items[:, None], self.stored, front.outcome)

    def stored(self, ids: np.ndarray) -> Floats:
        """Expands the codes of points that the history holds, which are their ids."""
        return self._history.points(ids[:, 0])

    def _every(self, budget: int) -> int:
        return self._plan.settings.every or max(budget // _SNAPSHOTS, 1)

    def _snapshot(
        self, front: ParetoArchive, spent: int, seconds: float, budget: int, due: bool = False
    ) -> None:
        every = self._every(budget)
        due = due or not self.snapshots or spent // every > self.snapshots[-1].evaluations // every
        if due and spent and front.feasible:
            size = self._plan.settings.front_size
            front = front.thinned(size) if len(front) > 10 * size else front
            self.snapshots.append(Snapshot(spent, seconds, front.outcome.f * self._plan.problem.signs))
