"""A run's folder, followed as it grows. It takes no lock, and reads only what is new in the journal."""

import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from hidimo.core.errors import FolderError
from hidimo.core.outcome import Outcome
from hidimo.operators.pareto import ParetoArchive
from hidimo.runtime.history.known import front_of
from hidimo.runtime.history.points import PointStore
from hidimo.runtime.history.trials import COMPLETE, History
from hidimo.runtime.run_data import RunData, Snapshot
from hidimo.runtime.storage import results
from hidimo.runtime.storage.journal import ARRAYS, JOURNAL, Journal

_SNAPSHOTS = 50  # for each budget
_RECENT = 0.25  # of the evaluations, whose pace stands for that of the rest
_READ = (JOURNAL, ARRAYS, "config.yaml", *results.FILES)


class LiveRun:
    """Call `refresh` to catch up. The designs of `data` are left out while the run goes on.

    Raises:
        FolderError: If the folder has no readable run yet.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._stamp: tuple[int, ...] = ()
        self._begin()

    @property
    def silence(self) -> float:
        """The seconds since the run last wrote to its journal."""
        return max(time.time() - self._journal.path.stat().st_mtime, 0.0)

    def refresh(self) -> None:
        refuse_links_out(self.folder)
        summary = results.read_summary(self.folder)
        try:
            files = [(self.folder / name).stat() for name in (JOURNAL, "result.json")]
        except OSError as error:
            raise FolderError(f"Cannot read {error.filename}: {error.strerror}.") from None
        if (stamp := (files[0].st_size, *(each.st_mtime_ns for each in files))) == self._stamp:
            return
        if self._journal.size and (self._journal.is_replaced() or files[0].st_size < self._journal.size):
            self._begin()
        if results.is_behind(summary, self.folder) and summary["format_version"] > 1:
            self._follow()
        else:
            self.data = RunData(**results.read(self.folder))
            if self.data.status == "running" and summary["format_version"] > 1:
                self._follow()
        self._stamp = stamp

    def pace(self) -> tuple[float, float] | None:
        """Of the latest evaluations: the seconds from one to the next, and how many ran at a time."""
        history = self.history
        ids = np.flatnonzero(~np.isnan(history.clock[: history.count]))
        if not len(ids):
            return None
        clock = history.clock[ids]
        earlier = clock[clock < np.quantile(clock, 1 - _RECENT)] if len(ids) >= 20 else clock[:0]
        since = earlier.max(initial=0.0)
        if not (span := clock.max() - since):
            return None
        recent = ids[clock > since]
        return span / len(recent), float(np.nansum(history.seconds[recent])) / span

    def _begin(self) -> None:
        refuse_links_out(self.folder)
        self.data = RunData(**results.read(self.folder))
        self._journal: Journal = Journal(self.folder)
        store = PointStore(self.data.x.shape[1], self._journal.arrays)
        self.history = History(self.data.f.shape[1] + self.data.g.shape[1], store)
        self._forget_front()

    def _forget_front(self) -> None:
        self._front: ParetoArchive | None = None
        self._taken, self._snapshots = np.arange(0), list[Snapshot]()

    def _follow(self) -> None:
        history, stored = self.history, self.data
        for record in self._journal.read():
            history.apply(record)
            if record.get("outside"):
                self._forget_front()
        budget = max(history.latest.get("settings", {}).get("budget", stored.budget), history.evaluations)
        self._grow_front(max(budget // _SNAPSHOTS, 1))
        now = [self._snapshot(history.evaluations, history.elapsed[0])] if self._front else []
        feasible, (seconds, waited) = bool(self._front and self._front.feasible), history.elapsed
        details = replace(
            stored.details,
            errors=history.numbered_errors(),
            snapshots=[each for each in self._snapshots if each.evaluations < history.evaluations]
            + now * feasible,
            indicator_names=["best" if len(stored.maximize) == 1 else "hypervolume"],
            stored_scores=None,
            make_trials=history,
        )
        self.data = replace(
            stored,
            x=stored.x[:0],
            f=now[0].f if now else stored.f[:0],
            feasible=feasible,
            status="running",
            evaluations=history.evaluations,
            failures=history.failures,
            budget=budget,
            optimizer_seconds=max(seconds - waited, 0.0),
            objective_seconds=waited,
            details=details,
        )

    def _grow_front(self, every: int) -> None:
        """Add the new answers in the order of their arrival, with a snapshot after so many evaluations."""
        history, data = self.history, self.data
        new = np.setdiff1d(history.having(COMPLETE), np.r_[self._taken, history.outside])
        self._taken = np.r_[self._taken, new]
        clock = np.nan_to_num(history.clock[: history.count])
        paid = np.flatnonzero(~np.isnan(history.clock[: history.count]))
        spent = np.zeros(history.count, int)
        spent[paid[np.argsort(clock[paid], kind="stable")]] = np.arange(1, len(paid) + 1)
        new = new[np.argsort(spent[new], kind="stable")]
        for ids in np.split(new, np.flatnonzero(np.diff((spent[new] - 1) // every)) + 1) if len(new) else ():
            f, g = np.hsplit(history.values[ids], [len(data.maximize)])
            outcome = Outcome.of(f * self._signs, data.details.labels.equalities.as_inequalities(g))
            self._front = front_of(ids, outcome, self._front)
            last = self._snapshots[-1].evaluations if self._snapshots else -every
            if self._front.feasible and spent[ids[-1]] // every > last // every:
                self._snapshots.append(self._snapshot(int(spent[ids[-1]]), clock[ids[-1]]))

    def _snapshot(self, evaluations: int, seconds: float) -> Snapshot:
        assert self._front is not None
        return Snapshot(
            evaluations, seconds, self._front.thinned(self.data.front_size).outcome.f * self._signs
        )

    @property
    def _signs(self) -> np.ndarray:
        return np.where(self.data.maximize, -1.0, 1.0)


def refuse_links_out(folder: Path, root: Path | None = None) -> None:
    """Refuse a run whose folder, or any file that is read, is a link to somewhere outside `root`."""
    root = (root or folder).resolve()
    for path in (folder, *(folder / name for name in _READ)):
        if not path.resolve().is_relative_to(root):
            raise FolderError(f"{path.name} is a link out of the watched folder, so it is not shown.")
