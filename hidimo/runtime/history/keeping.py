"""Which points are kept, and in which form."""

import math
from typing import Any

import numpy as np

from hidimo.core.arrays import Floats
from hidimo.runtime.history.points import CAP, SURE_BYTES, SWEEP_CAP, Block
from hidimo.runtime.history.trials import History
from hidimo.runtime.plan import Plan
from hidimo.runtime.storage.files import replacing

_MOST_IN_MEMORY = 2**30


class Keeper:
    """Keeps every point of slow evaluations, and those of quick ones up to a cap."""

    def __init__(self, plan: Plan, history: History) -> None:
        self._plan, self._history = plan, history
        self._cap = SWEEP_CAP if plan.in_sweep else CAP
        self._fits = 8 * plan.problem.n_var * plan.settings.budget <= self._cap
        self._refused_at = -1.0

    def room(self, used: int, slow: bool = False) -> float:
        """The bytes that something may still take, which has used so many."""
        plan, history = self._plan, self._history
        if plan.keep_points:
            return math.inf
        # Until the first answer a simulation is taken to be slow, but not the benchmarks of a sweep.
        if slow or history.slow or not (history.evaluations or plan.in_sweep):
            return math.inf if history.store.arrays.path else _MOST_IN_MEMORY - used
        return self._cap - used

    def export(self, first: int, x: Floats) -> None:
        """Write the copy that `keep_points` asks for, which NumPy opens without hidimo."""
        history = self._history
        if self._plan.keep_points and (path := history.store.arrays.path):
            first -= int(history.given[:first].sum())
            path.with_name("points").mkdir(exist_ok=True)
            with replacing(path.with_name("points") / f"{first:09d}-{len(x)}.npz") as file:
                np.savez(file, evaluation=np.arange(first, first + len(x)), x=x)

    def write(
        self, first: int, x: Floats, codes: np.ndarray, expand: Any, slow: bool = False
    ) -> Block | None:
        """Store the points of the trials from `first` on, if there is room."""
        store = self._history.store
        if self._fits:
            return store.write_whole(x)
        sure = (first + len(x)) * x[0].nbytes <= SURE_BYTES
        room = self.room(store.size, slow)
        if room == self._refused_at and not sure:
            return None  # looking for differences would only cost time
        block = store.write_compactly(x, codes, expand, max(room, sure * x.nbytes))
        if block is None:
            self._refused_at = room
        return block
