"""The one loop. It alone turns a strategy's points into trials, counts the budget and writes the journal."""

import threading
from collections import deque
from collections.abc import Iterable
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numpy as np

from hidimo.core.arrays import Floats, Ints, rows_per_chunk
from hidimo.core.measurements import Measurements, outcome_of
from hidimo.core.strategy import Task
from hidimo.operators.cells import digests
from hidimo.runtime.archive import Archive
from hidimo.runtime.batch import Batch
from hidimo.runtime.clock import Clock
from hidimo.runtime.front import RunningFront
from hidimo.runtime.history.keeping import Keeper
from hidimo.runtime.history.known import MOST_KNOWN, best_trials
from hidimo.runtime.history.memos import Memos
from hidimo.runtime.history.points import SURE_BYTES, PointStore
from hidimo.runtime.history.trials import SLOW_SECONDS, History, answer_fields, digest_text, spans
from hidimo.runtime.plan import Plan
from hidimo.runtime.searches import Rounds, Streaming, stream_of
from hidimo.runtime.storage.arrays import ArrayFile
from hidimo.runtime.storage.journal import Journal, Record, in_order_of_learning


class DivergedError(Exception):
    """A replay gave other points than those in the journal."""


class Loop:
    """Everything that happens is a record, which is journalled and then followed.

    A run is a function of its seed and its records, so following them again resumes it.

    Attributes:
        status: "running", or why the run ended.
        search: None until `start`. Answers that no search waits for still join the history and the front.
        atomic: A context that keeps signals out, for the moments in which a record takes effect.
    """

    def __init__(
        self, plan: Plan, clock: Clock, journal: Journal | None = None, history: History | None = None
    ) -> None:
        self.plan, self.clock, self.journal = plan, clock, journal
        problem, settings = plan.problem, plan.settings
        arrays = journal.arrays if journal else ArrayFile()
        self.history = history or History(problem.n_obj + problem.n_con, PointStore(problem.n_var, arrays))
        self.front = RunningFront(plan, self.history)
        self.task = Task(plan.scaling.space, self._generator(), settings.budget, settings.front_size)
        self.search: Rounds | Streaming | None = None
        self.status = "running"
        self.atomic: AbstractContextManager[Any] = nullcontext()
        self.known_x = np.empty((0, problem.n_var))
        self.block = min(plan.batch_size or 2**62, rows_per_chunk(problem.n_var))
        self._keeper = Keeper(plan, self.history)
        self.memos = Memos(arrays, self._write, self._keeper.room)
        self._arrived: deque[Record] = deque()
        self._lock = threading.RLock()
        self._closed = False

    @property
    def streaming(self) -> bool:
        return isinstance(self.search, Streaming)

    @property
    def room(self) -> int:
        """How many more trials the budget allows."""
        return self.task.budget - self.history.evaluations - self.history.outstanding

    def commit(self, record: Record) -> None:
        """Make something happen other than a suggestion or an answer."""
        self._write_in_turn(record)
        self.follow(record)

    def addition(self, x: Floats, measured: Measurements | None, stage: str) -> Record:
        """The record for designs of the user's. With their values they cost no budget."""
        record = self._new_trials("added", x, stage) | {"points": self.history.store.write_whole(x)}
        if measured is None:
            self._keeper.export(self.history.count, x)
        return record | answer_fields(measured) if measured else record

    def suggest(self, count: int) -> tuple[Ints, Floats]:
        """At most `count` new trials: their ids, and their points in the user's units."""
        assert self.search
        first, count = self.history.count, min(count, self.block, self.room)
        if count > 0:
            self.search.advance()
            codes, expand = self.search.propose(count)
        if count <= 0 or not (len(codes) or self.streaming):
            return np.arange(0), self.known_x[:0]
        x = expand(codes) if len(codes) else self.known_x[:0]
        record = self._new_trials("suggested", x, self.task.stage or self.plan.strategy_name)
        if self.streaming and len(x) < count:
            record["wanted"] = count
        with self.atomic:
            if len(x) and (block := self._keeper.write(first, x, codes, expand)):
                record["points"] = block
                self._keeper.export(first, x)
            self._write_in_turn(record)
            self.history.apply(record)
        return np.arange(first, first + len(x)), x

    def points(self, ids: Ints) -> Floats:
        """The points of unanswered trials; NaN where neither the history nor the search has them."""
        x = self.history.points(ids)
        for row in np.flatnonzero(np.isnan(x[:, 0])):
            if self.search and (batch := self.search.awaited(int(ids[row]), 1)):
                x[row] = batch[1](batch[0])[0]
        return x

    def receive(self, first: int, measured: Measurements) -> None:
        """Journal the answers of the trials from `first` on. Any thread may call this; `learn` comes next."""
        record = {"kind": "answered", "first": first, **answer_fields(measured)}
        if measured.seconds is not None:
            record["seconds"] = round(measured.seconds, 7)
        with self.atomic, self._lock:
            if not self._closed:
                record["clock"] = self.clock.read()
                self._write(record)
                self._arrived.append(record)

    def learn(self) -> None:
        """Follow the answers that have been received."""
        while self._arrived:
            with self.atomic:
                record = self._arrived.popleft()
                first, count = record["first"], len(record["values"])
                if record.get("seconds", 0) > SLOW_SECONDS * count and self.search:
                    self._keep_late(first, self.search.awaited(first, count), slow=True)
                self.follow(record)

    def close(self) -> None:
        """Take no more answers: what still comes is from calls that are being ended."""
        with self._lock:
            self._closed = True

    def proceed(self, timed: bool = True) -> None:
        """Let the search move on, and apply the stop rules; the time limit only if `timed`."""
        if self.status != "running":
            return
        if (self.streaming or not self.history.outstanding) and self._on_target():
            self.status = "target"
            return
        if self.search:
            self.search.advance()
        if self.history.evaluations >= self.task.budget or (self.search and self.search.ended):
            self.status = "finished"
        elif timed and self.out_of_time():
            self.status = "time_limit"

    def out_of_time(self) -> bool:
        limit = self.plan.settings.time_limit
        return limit is not None and self.clock.own_seconds >= limit

    def everything(self) -> Archive:
        """The front of all that has been answered."""
        return self.search.everything() if self.search else self.front.archive

    def replay(self, records: list[Record]) -> None:
        """Follow the journal's records. Only the search since the last restart is run again."""
        restart = max((k for k, each in enumerate(records) if each["kind"] == "restart"), default=-1)
        if restart >= 0:
            self.recall(records[: restart + 1])
            self.task.budget = self.history.latest["settings"]["budget"]
            self.front.rebuild(self.task.budget)
        records = in_order_of_learning(records[restart + 1 :])
        for record in records:
            if record["kind"] == "memo":
                self.memos.offer(record, current=True)
        for record in records:
            self.follow(record)
        self.clock.catch_up(*self.history.elapsed)
        self.proceed(timed=False)

    def recall(self, records: Iterable[Record]) -> None:
        """Take the records of searches that are over into the history."""
        for record in records:
            if record["kind"] == "memo":
                self.memos.offer(record, current=False)
            self.history.apply(record)
        self.clock.catch_up(*self.history.elapsed)

    def follow(self, record: Record) -> None:
        """Let a record take effect.

        Raises:
            DivergedError: If the search does not suggest what the record holds.
        """
        kind, search = record["kind"], self.search
        # A whole batch is answered as late as can be, so that a replay does it under a raised budget.
        if search and kind not in ("settings", "points", "asked", "usage"):
            search.advance()
        if kind == "suggested":
            self._suggest_again(record)
            return
        self.history.apply(record)
        if "values" in record:
            self._route(record["first"], len(record["values"]))
        elif kind == "settings":
            self.task.budget = record["budget"]
            if self.streaming and record["parallel"]:
                self.task.parallel = record["parallel"]
        elif kind == "start":
            self._start(record["parallel"])
        elif kind == "reopened" and search:
            for trial in record["ids"]:
                search.reopen(trial)
        elif kind == "abandoned" and search:
            for trial in record["ids"]:
                if search.awaited(trial, 1):
                    search.observe(trial, self.history.values[trial : trial + 1])

    def _route(self, first: int, count: int) -> None:
        """Give new answers to the search that waits for them, or else to the front."""
        search, history = self.search, self.history
        if search and search.awaited(first, count):
            search.observe(first, history.values[first : first + count])
            return
        ids = np.arange(first, first + count)
        if search and count > 1 and any(search.awaited(trial, 1) for trial in ids.tolist()):
            for trial in ids.tolist():
                self._route(trial, 1)
            return
        for part, x in history.chunks(ids[history.usable(ids)]):
            sound = ~np.isnan(x[:, 0])
            outcome = outcome_of(self.plan.problem, history.values[part[sound]])
            self.front.add((part[sound, None], self.front.stored), outcome, self.task.budget)
            if search and sound.any():
                search.inject(x[sound], outcome)

    def _start(self, parallel: int | None) -> None:
        """Start a search from the history: as a stream, if `parallel` is given and the method has one."""
        plan, task, history = self.plan, self.task, self.history
        self.front.rebuild(task.budget)
        task.spent, task.rng, task.parallel = history.evaluations, self._generator(), parallel or 1
        if self.journal:
            task.remember = self.memos.remember
        self._share_history()
        if parallel and (stream := stream_of(plan, task)) is not None:
            self.search = Streaming(plan, task, history, self.front, stream)
        else:
            task.rng, task.parallel = self._generator(), 1
            self.search = Rounds(plan, task, history, self.front, self._share_again)
            self.search.advance()

    def _generator(self) -> np.random.Generator:
        restart = "restart" in self.history.latest
        return np.random.default_rng([self.plan.seed, self.history.count] if restart else self.plan.seed)

    def _share_history(self) -> None:
        if self.history.count:
            self.known_x, outcome, failed = best_trials(self.history, self.plan.problem)
            to_unit = self.plan.scaling.to_unit
            self.task.known = (to_unit(self.known_x), outcome) if len(outcome) else None
            self.task.failed = to_unit(failed) if len(failed) else None

    def _share_again(self) -> None:
        """Which points a large run keeps depends on its timing, and that must not decide a seed's result."""
        n_var = self.plan.problem.n_var
        if self.history.count <= min(MOST_KNOWN, SURE_BYTES // (8 * n_var)):
            self._share_history()
        elif len(front := self.front.archive.thinned(min(self.task.front_size, rows_per_chunk(n_var)))):
            front = front[front.outcome.order()]
            self.known_x = front.points(n_var)
            self.task.known = (self.plan.scaling.to_unit(self.known_x), front.outcome)

    def _suggest_again(self, record: Record) -> None:
        assert self.search
        codes, expand = self.search.propose(record.get("wanted") or record["count"])
        if len(codes) != record["count"]:
            raise DivergedError
        self.history.apply(record)
        step = rows_per_chunk(self.plan.problem.n_var)
        for start in range(0, len(codes), step):
            first, x = record["first"] + start, expand(codes[start : start + step])
            stored = self.history.digests[first : first + len(x)]
            if ((stored != 0) & (stored != digests(x))).any():
                raise DivergedError
            self._keep_late(first, (codes[start : start + step], expand), x)

    def _keep_late(
        self, first: int, batch: Batch | None, x: Floats | None = None, slow: bool = False
    ) -> None:
        """Keep points that were not kept when they were suggested, if there is room now."""
        if batch is None:
            return
        codes, expand = batch
        missing = np.flatnonzero(~self.history.store.holds(np.arange(first, first + len(codes))))
        for rows in (missing[span] for span in spans(missing)):
            points, start = expand(codes[rows]) if x is None else x[rows], first + int(rows[0])
            if block := self._keeper.write(start, points, codes[rows], expand, slow):
                record = {"kind": "points", "first": start, "count": len(rows), "points": block}
                self._write(record)
                self.history.apply(record)

    def _new_trials(self, kind: str, x: Floats, stage: str) -> Record:
        record = {"kind": kind, "first": self.history.count, "count": len(x)}
        if stage != self.history.stage:
            record["stage"] = stage
        if self.journal:
            record["digests"] = digest_text(x)
        return record

    def _write(self, record: Record) -> None:
        if self.journal:
            with self.atomic, self._lock:
                self.journal.append(record)

    def _write_in_turn(self, record: Record) -> None:
        """Write a record that takes effect before the answers that are journalled and not yet learned."""
        with self.atomic, self._lock:
            self._write(record | {"unseen": len(self._arrived)} if self._arrived else record)

    def _on_target(self) -> bool:
        settings, problem = self.plan.settings, self.plan.problem
        if settings.target is None or not (best := self.everything()).feasible:
            return False
        return settings.reached(best.thinned(settings.front_size).outcome.f * problem.signs, problem)
