"""A strategy at work, in rounds or as a stream: its points become trials, and their answers outcomes."""

from collections.abc import Callable
from typing import Any

import numpy as np

from hidimo.core.arrays import Floats
from hidimo.core.measurements import outcome_of
from hidimo.core.outcome import Outcome
from hidimo.core.solver import has_bypassed_override
from hidimo.core.strategy import Search, Stream, Task
from hidimo.runtime.archive import Archive
from hidimo.runtime.batch import Batch, expansion
from hidimo.runtime.front import RunningFront
from hidimo.runtime.history.trials import History
from hidimo.runtime.plan import Plan
from hidimo.runtime.skipped import Imputer


def stream_of(plan: Plan, task: Task) -> Stream | None:
    if has_bypassed_override(plan.strategy, "stream", "search"):
        return None
    return plan.strategy.stream(task, plan.solver)


class Rounds:
    """The strategy's generator. It is answered, and the front changes, only when its batch is whole.

    So the result does not depend on how the batch was split up, or on the order of the answers.

    Attributes:
        ended: Whether the strategy has returned, and is not to be started again.
        untold: The front of the trials that were answered during the search, and were not its own.
    """

    def __init__(
        self, plan: Plan, task: Task, history: History, front: RunningFront, on_restart: Callable[[], None]
    ) -> None:
        self._plan, self._task, self._history, self._front = plan, task, history, front
        self._on_restart, self._imputed = on_restart, Imputer()
        self._search: Search | None = None
        self._searches = self._batches = 0
        self.ended = False
        self.untold = front.archive[:0]
        self._hold((np.empty((0, 0)), np.array))

    def _hold(self, batch: Batch) -> None:
        self._codes, self._expand = batch
        self._missing, self._issued = len(self._codes), 0
        self._values = np.full((self._missing, self._history.values.shape[1]), np.nan)
        self._answered = bytearray(self._missing)
        self._spans: list[list[int]] = []  # a first id, the id after the last, and ids less rows

    def propose(self, count: int) -> Batch:
        """The next rows of the batch, which become the next trials."""
        start, stop = self._issued, min(self._issued + count, len(self._codes))
        first = self._history.count
        if self._spans and (last := self._spans[-1])[1] == first:
            last[1] += stop - start
        elif stop > start:
            self._spans.append([first, first + stop - start, first - start])
        self._issued = stop
        return self._codes[start:stop], self._expand

    def awaited(self, first: int, count: int) -> Batch | None:
        """The codes of these trials, if the search waits for all of them."""
        rows = self._rows(first, count)
        return None if rows is None or any(self._answered[rows]) else (self._codes[rows], self._expand)

    def observe(self, first: int, values: Floats) -> None:
        rows = self._rows(first, len(values))
        assert rows is not None
        self._values[rows], self._answered[rows] = values, b"\1" * len(values)
        self._missing -= len(values)

    def reopen(self, trial: int) -> None:
        """Wait for this trial again, if its batch has not been answered yet."""
        if rows := self._rows(trial, 1):
            self._values[rows], self._answered[rows] = np.nan, b"\0"
            self._missing += 1

    def inject(self, x: Floats, outcome: Outcome) -> None:
        """A generator takes no points but its own. The others reach the result, and the next search."""
        self.untold = self.untold.plus(x, np.array, outcome).bounded(self._task.front_size)

    def everything(self) -> Archive:
        """The front, with the answered part of the batch."""
        if self._missing == len(self._codes):
            return self._front.archive
        return self._front.archive.plus(
            self._codes, self._expand, outcome_of(self._plan.problem, self._values)
        )

    def advance(self) -> None:
        """Answer the batch if it is whole, and draw the next; from a new search if the last has returned."""
        task, outcome = self._task, None
        while not self._missing and not self.ended:
            task.spent = self._history.evaluations
            if self._search:
                outcome = outcome_of(self._plan.problem, self._values)
                if len(outcome):
                    self._front.add((self._codes, self._expand), outcome, task.budget)
                    outcome = self._imputed(outcome)
                    self._batches += 1
                self._hold((self._codes[:0], self._expand))
            elif task.remaining <= 0:
                return
            else:
                if self._searches:
                    self._on_restart()
                self._search, outcome = self._plan.strategy.search(task, self._plan.solver), None
                self._searches, self._batches = self._searches + 1, 0
            try:
                self._hold(expansion(self._search.send(outcome), self._plan.scaling))  # type: ignore[arg-type]
            except StopIteration:
                self._search, self.ended = None, not self._plan.strategy.restarts
                if not self._batches and not self.ended:
                    name = type(self._plan.strategy).__name__
                    raise RuntimeError(f"{name} ended without evaluating a point.") from None

    def _rows(self, first: int, count: int) -> slice | None:
        for start, stop, shift in self._spans:
            if start <= first and first + count <= stop:
                return slice(first - shift, first - shift + count)
        return None


class Streaming:
    """The strategy's stream, which learns each answer as it comes."""

    ended = False

    def __init__(self, plan: Plan, task: Task, history: History, front: RunningFront, stream: Stream) -> None:
        self._plan, self._task, self._history, self._front = plan, task, history, front
        self._stream, self._imputed = stream, Imputer()
        self._suggested = 0
        self._pending: dict[
            int, tuple[int, np.ndarray, Any]
        ] = {}  # by id: the stream's number, code, expander

    def propose(self, count: int) -> Batch:
        self.advance()
        points = self._stream.suggest(count)
        if len(points) > count:
            name = type(self._plan.strategy).__name__
            raise RuntimeError(f"{name} suggested {len(points)} points, and was asked for {count}.")
        codes, expand = expansion(points, self._plan.scaling)
        for trial, code in enumerate(codes, self._history.count):
            self._pending[trial] = self._suggested, code.copy(), expand  # the stream may use its array again
            self._suggested += 1
        return codes, expand

    def awaited(self, first: int, count: int) -> Batch | None:
        """The codes of these trials, if the search waits for all of them and they share a decoder."""
        found = [self._pending[trial] for trial in range(first, first + count) if trial in self._pending]
        if len(found) < count or any(expand != found[0][2] for _, _, expand in found):
            return None
        return np.array([code for _, code, _ in found]), found[0][2]

    def observe(self, first: int, values: Floats) -> None:
        numbers, codes, expanders = zip(
            *map(self._pending.pop, range(first, first + len(values))), strict=True
        )
        outcome = outcome_of(self._plan.problem, values)
        self._front.add((np.array(codes), expanders[0]), outcome, self._task.budget)
        self.advance()
        self._stream.observe(np.array(numbers), self._imputed(outcome))

    def reopen(self, trial: int) -> None:
        """The stream has had this trial's outcome, and gets the new one through `inject`."""

    def inject(self, x: Floats, outcome: Outcome) -> None:
        self.advance()
        self._stream.inject(self._plan.scaling.to_unit(x), self._imputed(outcome))

    def everything(self) -> Archive:
        return self._front.archive

    def advance(self) -> None:
        self._task.spent = self._history.evaluations
