"""The one loop. It alone scales, flips signs, counts the budget, keeps the archive and writes the journal."""

import time

import numpy as np

from hidimo.core.arrays import Floats, Ints, rows_per_chunk
from hidimo.core.measurements import Measurements
from hidimo.core.outcome import Outcome
from hidimo.core.strategy import Search, Task
from hidimo.runtime.archive import Archive
from hidimo.runtime.batch import Batch, Verbatim, expansion
from hidimo.runtime.initial import InitialDesigns
from hidimo.runtime.plan import Plan
from hidimo.runtime.run_data import Snapshot
from hidimo.runtime.storage.journal import Journal, digests

_SNAPSHOTS = 50  # per budget, unless `every` says otherwise


class DivergedError(Exception):
    """A replay asked for other points than those in the journal."""


class Loop:
    """Turns a strategy's generator into `ask` and `record`.

    A run is a function of its seed and the values told, so `begin` resumes by letting the journal answer.

    Attributes:
        status: "running", or why the run ended.
        asked: The rows of the batch that the last `ask` handed out, until all are recorded.
    """

    def __init__(self, plan: Plan, journal: Journal | None = None) -> None:
        self.plan, self.journal = plan, journal
        problem = plan.problem
        self.task = Task(
            plan.scaling.space,
            np.random.default_rng(plan.seed),
            plan.settings.budget,
            plan.settings.front_size,
        )
        self.archive = Archive.empty(problem.n_obj, problem.n_con)
        self.status = "running"
        self.asked: Ints | None = None
        self.errors = list(journal.errors) if journal else []
        self.snapshots: list[Snapshot] = []
        self.objective_seconds = journal.objective_seconds if journal else 0.0
        self._signs = problem.signs
        self._block = min(plan.batch_size or 2**62, rows_per_chunk(problem.n_var))
        self._batch, self._number = Batch(np.empty((0, 0)), np.array, problem.n_obj + problem.n_con), 0
        self._began, self._earlier_seconds = time.perf_counter(), journal.seconds if journal else 0.0
        self._replayed_seconds: float | None = None
        self._unanswered = 0

    @property
    def evaluations(self) -> int:
        return self.task.spent + self._batch.count

    @property
    def seconds(self) -> float:
        return self._earlier_seconds + time.perf_counter() - self._began

    def begin(self, start: InitialDesigns | None) -> None:
        """Run up to the first point that needs evaluating."""
        if journal := self.journal:
            self.task.budget = journal.budgets[0]
            self.task.remember = lambda compute: journal.remember(self._number + 1, compute)
        self._search = self._searches(start)
        if self.task.remaining or (start and start.values is not None):
            self._draw(None)
        self._advance()
        if self.journal and self.journal.evaluated:
            raise DivergedError

    def ask(self) -> Floats:
        """The next points, in the user's units; the same again until they are recorded."""
        if self.asked is None:
            self.asked = self._batch.next_rows(self.task.remaining, self._block)
        x = self._batch.points(self.asked)
        self._digests = digests(x) if self.journal else []
        self._unanswered = len(x)
        return x

    def journal_ask(self) -> None:
        """Note what was handed out, so that another process can be told its values."""
        if self.journal and self.asked is not None:
            self.journal.append("asked", batch=self._number, rows=self.asked.tolist(), digests=self._digests)

    def record(self, first: int, measured: Measurements) -> None:
        """Take the answers for the asked points from number `first` on. Each is given once, in any order."""
        assert self.asked is not None
        part = slice(first, first + len(measured.values))
        rows = self.asked[part]
        errors = [(self.task.spent + int(rows[k]), reason) for k, reason in measured.errors.items()]
        if self.journal:
            values = measured.values.tolist()
            for k in measured.errors:
                values[k] = None
            self.journal.append(
                "evaluated",
                batch=self._number,
                rows=rows.tolist(),
                digests=self._digests[part],
                values=values,
                seconds=round(self.seconds, 6),
                objective_seconds=round(self.objective_seconds, 6),
                **({"errors": errors} if errors else {}),
            )
        self._batch.answer(rows, measured.values)
        self.errors += errors
        self._replayed_seconds = None
        self._unanswered -= len(rows)

    def proceed(self) -> None:
        """Move on once every asked point is recorded, and apply the stop rules."""
        if not self._unanswered:
            self.asked = None
            self._advance()
        if self.status == "running" and self.out_of_time():
            self.status = "time_limit"

    def out_of_time(self) -> bool:
        limit = self.plan.settings.time_limit
        return limit is not None and time.perf_counter() - self._began >= limit

    def everything(self) -> Archive:
        """The archive with the answered part of the current batch, which joins it only when whole."""
        batch = self._batch
        return (
            self.archive.plus(batch.codes, batch.expand, self._outcome(batch.values))
            if batch.count
            else self.archive
        )

    def answer(self) -> Archive:
        """The front to report: the strategy's nomination if it made a sound one, and else the archive's."""
        best = self.everything()
        if self.task.nominated:
            points, outcome = self.task.nominated
            codes, expand = expansion(points, self.plan.scaling)
            chosen = Archive.empty(self.task.space.n_obj, self.task.space.n_con)
            chosen = chosen.plus(codes, lambda rows: self._restore(expand(rows)), outcome)
            best = chosen if chosen.feasible else best
        return best.thinned(self.plan.settings.front_size)

    def _searches(self, start: InitialDesigns | None) -> Search:
        """The known designs, and then the strategy, again and again if it ends before the budget does."""
        task = self.task
        if start:
            if start.values is None:
                outcome = yield Verbatim(start.x, np.array)
            else:
                outcome = self._outcome(start.values)
                self.archive = self.archive.plus(start.x, np.array, outcome)
            self._know(start.x, outcome)
        while task.remaining:
            before = task.spent
            yield from self.plan.strategy.search(task, self.plan.solver)
            if not self.plan.strategy.restarts:
                self.status = "finished"
                return
            if task.spent == before:
                raise RuntimeError(f"{type(self.plan.strategy).__name__} ended without evaluating a point.")
            if task.remaining:
                n_var = self.plan.problem.n_var
                front = self.archive.thinned(min(self.plan.settings.front_size, rows_per_chunk(n_var)))
                self._know(front.points(n_var), front.outcome)

    def _know(self, x: Floats, outcome: Outcome) -> None:
        if sound := int((~outcome.failed).sum()):
            order = outcome.order()[:sound]
            self._known_x = x[order]
            self.task.known = (self.plan.scaling.to_unit(self._known_x), outcome[order])

    def _restore(self, x: Floats) -> Floats:
        """Known designs exactly as they were given: the trip through the unit box can change a last bit."""
        if self.task.known:
            for given, returned in zip(
                self._known_x, self.plan.scaling.to_user(self.task.known[0]), strict=True
            ):
                x[(x == returned).all(axis=1)] = given
        return x

    def _advance(self) -> None:
        while self._batch.count == len(self._batch) > 0:
            batch, outcome = self._batch, self._outcome(self._batch.values)
            self.archive = self.archive.plus(batch.codes, batch.expand, outcome).bounded(
                self.plan.settings.front_size
            )
            self._batch = Batch(batch.codes[:0], batch.expand, batch.values.shape[1])
            self.task.spent += len(batch)
            self._take_snapshot()
            if not (self.journal and self.journal.evaluated) and self._on_target():
                self.status = "target"
                return
            self._draw(outcome)
        if self.asked is None and self._batch.count % self._block == 0 and self._on_target():
            self.status = "target"
        elif self.evaluations >= self.task.budget:
            self.status = "finished"

    def _draw(self, outcome: Outcome | None) -> None:
        while True:
            try:
                points = self._search.send(outcome)  # type: ignore[arg-type]
            except StopIteration:
                return
            if len(points):
                break
            outcome = self._outcome(self._batch.values)
        self._batch = Batch(*expansion(points, self.plan.scaling), self._batch.values.shape[1])
        self._number += 1
        if self.journal:
            self.task.budget = self.journal.budgets.get(self._number, self.task.budget)
            self._replay(self.journal)

    def _replay(self, journal: Journal) -> None:
        records = journal.evaluated.get(self._number, [])
        asked = journal.asked.pop(self._number, None)
        claims = sorted(
            pair
            for record in records + ([asked] if asked else [])
            for pair in zip(record["rows"], record["digests"], strict=True)
        )
        limit = rows_per_chunk(self.plan.problem.n_var)
        for start in range(0, len(claims), limit):
            rows, expected = zip(*claims[start : start + limit], strict=True)
            if rows[-1] >= len(self._batch) or digests(self._batch.points(np.array(rows))) != list(expected):
                raise DivergedError
        blank = [np.nan] * self._batch.values.shape[1]
        for record in journal.evaluated.pop(self._number, []):
            self._batch.answer(np.array(record["rows"]), np.array([row or blank for row in record["values"]]))
            self._replayed_seconds = record["seconds"]
        if asked:
            self.asked = np.array(asked["rows"])

    def _outcome(self, values: Floats) -> Outcome:
        n_obj = len(self._signs)
        return Outcome.of(values[:, :n_obj] * self._signs, values[:, n_obj:])

    def _on_target(self) -> bool:
        if self.plan.settings.target is None or not (best := self.everything()).feasible:
            return False
        return self.plan.settings.reached(
            best.thinned(self.plan.settings.front_size).outcome.f * self._signs, self.plan.problem
        )

    def _take_snapshot(self) -> None:
        every = self.plan.settings.every or max(self.task.budget // _SNAPSHOTS, 1)
        if self.archive.feasible and (
            not self.snapshots or self.task.spent // every > self.snapshots[-1].evaluations // every
        ):
            size = self.plan.settings.front_size
            front = self.archive.thinned(size) if len(self.archive) > 10 * size else self.archive
            seconds = self._replayed_seconds or self.seconds
            self.snapshots.append(Snapshot(self.task.spent, seconds, front.outcome.f * self._signs))
