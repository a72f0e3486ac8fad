"""A run whose trials the user evaluates. Any number of threads and processes take turns at it."""

import os
import threading
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any

import numpy as np

from hidimo.core.arrays import Flags, Floats, Ints
from hidimo.core.errors import FolderError, InputError, OrderError
from hidimo.core.measurements import Measurements
from hidimo.runtime.history.trials import COMPLETE, FAILED, PENDING, WAITING, spans
from hidimo.runtime.loop import Loop
from hidimo.runtime.plan import Plan
from hidimo.runtime.session import Session
from hidimo.runtime.storage import problem_file
from hidimo.runtime.storage.folder import RunFolder

_SAME = 1e-9  # a spreadsheet may round what it saves again


class ManualRun:
    """All but `current` and `findings` must be called within a `turn`."""

    def __init__(self, plan: Plan, folder: str | os.PathLike[str] | None) -> None:
        self._plan, self._folder = plan, None if folder is None else RunFolder(folder)
        self._threads = threading.RLock()
        with self._locked():
            self.session = Session(plan, self._folder)
            if self.session.loop.status != "running":
                self.session.save()
            if self._folder and "workdir" not in plan.config:
                problem_file.write(plan.problem, self._folder.path)
        self._in_order = self._broken = False

    @contextmanager
    def turn(self, in_order: bool = False) -> Iterator[Loop]:
        """Hold the run, having caught up with other processes.

        Args:
            in_order: For ask and tell, whose values go by position, so that catching up could misplace them.
        """
        with self._threads, self._locked():
            self._in_order, clock = in_order, self.session.clock
            clock.stop_waiting()
            if self._broken:
                self.session.catch_up(anew=True)
            elif self._is_behind():
                if in_order and self._folder:
                    raise FolderError(
                        f"The run in {self._folder.path} was continued elsewhere. Make a new Optimizer on it."
                    )
                self.session.catch_up()
            self._broken = False
            try:
                yield self.session.loop
            except (InputError, OrderError):
                raise
            except BaseException:
                self._broken = self._folder is not None  # the search may be half way through a step
                raise
            finally:
                if self.session.loop.history.outstanding:
                    clock.start_waiting()

    def current(self) -> Loop:
        """The loop, with what other processes have done; but as it stands for one who asks and tells."""
        if not self._in_order and self._is_behind():
            with self.turn():
                pass
        return self.session.loop

    def findings(self) -> dict[str, Any]:
        with self._threads:
            self.current()
            return self.session.findings()

    def asked(self) -> Ints:
        """The trials of the last `ask` that wait for their values."""
        history = self.session.loop.history
        ids = np.array(history.asked, np.int64)
        return ids[history.status[ids] == PENDING]

    def ask(self) -> Floats:
        """The points that were asked and not told; or else those left unanswered, or else new ones."""
        session, loop = self.session, self.session.loop
        ids, x = session.with_points(self.asked())
        while not len(ids) and len(left := loop.history.unanswered()):
            ids, x = session.with_points(left[: min(loop.block, loop.task.budget - loop.history.evaluations)])
        if not len(ids):
            if loop.search is None:
                session.start(self._plan.parallel)
            ids, x = (
                self._new(min(loop.task.parallel, loop.block)) if loop.streaming else loop.suggest(loop.block)
            )
        self._hand_out(ids, together=True)
        return x

    def suggest(self, count: int) -> tuple[Ints, Floats]:
        session = self.session
        session.loop.proceed()
        session.prefer_stream()
        loop, history = session.loop, session.loop.history
        if loop.status != "running":
            return session.with_points(np.arange(0))
        left = history.unanswered()
        waiting = left[history.status[left] == WAITING]
        out = len(left) - len(waiting)
        count = max(min(count, (self._plan.batch_size or 2**62) - out), 0)
        ids, x = session.with_points(
            waiting[: max(min(count, loop.task.budget - history.evaluations - out), 0)]
        )
        parts = [(ids, x)]
        while loop.search is None and (short := count - sum(len(ids) for ids, _ in parts)):
            if not len(near := session.start_or_fill(self._plan.parallel or out + count, short)):
                break
            parts.append(session.with_points(near))
        if loop.search:
            parts.append(self._new(count - sum(len(ids) for ids, _ in parts)))
        ids, x = _joined(parts)
        self._hand_out(ids, together=False)
        session.save_if_due(eager=True)
        return ids, x

    def are_news(self, ids: Ints, measured: Measurements) -> Flags:
        """Which answers are new, or mend a failure. The others must repeat what is known."""
        history = self.session.loop.history
        failing = np.isin(np.arange(len(ids)), list(measured.errors))
        status = history.status[ids]
        answered = (status == COMPLETE) | ((status == FAILED) & (failing | history.given[ids]))
        same = np.isclose(history.values[ids], measured.values, _SAME, 0, equal_nan=True).all(axis=1)
        # The file in which a trial had failed may be told again after the trial was repeated.
        for trial in ids[answered & ~same & ~failing][:1]:
            raise OrderError(
                f"Trial {trial} already has the values {history.values[trial].tolist()}, which cannot be "
                "changed. Add a new measurement as a design of your own."
            )
        return ~answered

    def answer(self, ids: Ints, measured: Measurements) -> None:
        """Take the answers of unanswered or failed trials, one row for each."""
        if not len(ids):
            return
        loop, now = self.session.loop, time.time()
        if len(failed := ids[loop.history.status[ids] == FAILED]):
            loop.commit({"kind": "reopened", "ids": failed.tolist()})
        for span in spans(ids):
            part = measured.rows(span)
            if since := loop.history.asked_at.get(int(ids[span.start])):
                part.seconds = max(now - since, 0.0) * len(part.values) / len(ids)
            loop.receive(int(ids[span.start]), part)
            loop.learn()
        self._move_on()

    def add(self, x: Floats, measured: Measurements) -> None:
        loop = self.session.loop
        loop.commit(loop.addition(x, measured, "added"))
        self._move_on()

    def abandon(self, ids: Ints) -> None:
        loop = self.session.loop
        status = loop.history.status[ids]
        for trial in ids[np.isin(status, (COMPLETE, FAILED))][:1]:
            raise OrderError(f"Trial {trial} has its answer already, so it cannot be abandoned.")
        if len(ids := ids[status <= PENDING]):
            loop.commit({"kind": "abandoned", "ids": ids.tolist()})
            self._move_on()

    def _new(self, count: int) -> tuple[Ints, Floats]:
        parts = [self.session.loop.suggest(count)]
        while len(parts[-1][0]) and (count := count - len(parts[-1][0])):
            parts.append(self.session.loop.suggest(count))
        return _joined(parts)

    def _hand_out(self, ids: Ints, together: bool) -> None:
        if len(ids):
            record = {
                "kind": "asked",
                "ids": ids.tolist(),
                "together": together,
                "time": round(time.time(), 4),
            }
            self.session.loop.commit(record)

    def _move_on(self) -> None:
        self.session.loop.proceed()
        if self.session.loop.status == "running":
            self.session.save_if_due(eager=True)
        else:
            self.session.save()

    def _is_behind(self) -> bool:
        journal = self.session.loop.journal
        return journal is not None and (journal.has_more() or journal.is_replaced())

    def _locked(self) -> AbstractContextManager[None]:
        return self._folder.locked(briefly=True) if self._folder else nullcontext()


def _joined(parts: list[tuple[Ints, Floats]]) -> tuple[Ints, Floats]:
    return np.concatenate([ids for ids, _ in parts]), np.vstack([x for _, x in parts])
