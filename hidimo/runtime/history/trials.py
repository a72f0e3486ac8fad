"""Every trial of a run. It changes only by applying the journal's records: see docs/run-folder.md."""

import copy
from collections.abc import Iterator
from typing import Any, Self

import numpy as np

from hidimo.core.arrays import Flags, Floats, Ints, rows_per_chunk, with_room
from hidimo.core.measurements import Measurements
from hidimo.operators.cells import digests
from hidimo.runtime.history.points import PointStore
from hidimo.runtime.storage.journal import Record

# A waiting trial is yet to be handed out; a pending one has been.
STATUSES = ("waiting", "pending", "complete", "failed", "abandoned")
WAITING, PENDING, COMPLETE, FAILED, ABANDONED = range(5)

SLOW_SECONDS = 0.05  # from here on an evaluation is worth more than the disk that its point takes

_COLUMNS = ("values", "status", "seconds", "clock", "digests", "given")


def digest_text(x: Floats) -> str:
    """Sixteen hexadecimal digits for each point."""
    return digests(x).astype(">u8").tobytes().hex()


def answer_fields(measured: Measurements) -> Record:
    """The fields that hold an answer in a record."""
    fields: Record = {"values": measured.values}
    for name, by_row in (("errors", measured.errors), ("outputs", measured.outputs)):
        if by_row:
            fields[name] = sorted(by_row.items())
    return fields


def spans(ids: Ints) -> Iterator[slice]:
    """Split ids into the stretches in which each is one more than the last."""
    if len(ids) == 1 or (len(ids) and (ids[1:] - ids[:-1] == 1).all()):
        yield slice(0, len(ids))
    elif len(ids):
        edges = [0, *(np.flatnonzero(np.diff(ids) != 1) + 1).tolist(), len(ids)]
        yield from map(slice, edges, edges[1:])


class History:
    """Trials are numbered from 0 in the order of their making. The arrays have spare rows beyond `count`.

    Attributes:
        values: Objectives and then constraints, in the user's signs.
        seconds, clock: How long each evaluation took, and the run's seconds when it ended.
        digests: Of each point; 0 where there is none, as in a run without a folder.
        given: Whether a trial came with its values, and so costs no budget.
        stages: The stage of the trials from each of these ids on.
        outstanding: How many trials are waiting or pending.
        outside: Trials that break the present bounds, after those were changed.
        asked: What `Optimizer.ask` last handed out.
        streak: The failures that no later trial has followed with a success, as ranges of ids.
        elapsed: The run's seconds so far, and those spent waiting for the objective.
    """

    def __init__(self, width: int, store: PointStore) -> None:
        self.store = store
        self.count = self.evaluations = self.failures = self.outstanding = 0
        self.values, self.status = np.empty((0, width)), np.empty(0, np.int8)
        self.seconds, self.clock = np.empty(0), np.empty(0)
        self.digests, self.given = np.empty(0, np.uint64), np.empty(0, bool)
        self.errors: dict[int, str] = {}
        self.outputs: dict[int, dict[str, Any]] = {}
        self.stages: dict[int, str] = {}
        self.stage = ""
        self.outside: list[int] = []
        self.asked: list[int] = []
        self.asked_at: dict[int, float] = {}
        self.streak: list[range] = []
        self.elapsed = (0.0, 0.0)
        self.call_seconds = 0.0
        self.latest: dict[str, Record] = {}  # the last record of each kind that concerns the whole run
        self._abandoned = False

    @property
    def slow(self) -> bool:
        return self.call_seconds > SLOW_SECONDS * self.evaluations

    def having(self, *statuses: int) -> Ints:
        return np.flatnonzero(np.isin(self.status[: self.count], statuses))

    def stage_of(self, ids: Ints) -> np.ndarray:
        names = np.array(list(self.stages.values()), object)
        return names[np.searchsorted(list(self.stages), ids, "right") - 1]

    def unanswered(self) -> Ints:
        return self.having(WAITING, PENDING) if self.outstanding else np.arange(0)

    def usable(self, ids: Ints) -> Flags:
        """Whether each trial's point is kept, and lies within the present bounds."""
        return self.store.holds(ids) & ~np.isin(ids, self.outside)

    def points(self, ids: Ints) -> Floats:
        """The points in the user's units. One that is not kept, or was damaged on disk, is all NaN."""
        x, expected = self.store.read(ids), self.digests[ids]
        if expected.any():
            x[(expected != 0) & (digests(x) != expected)] = np.nan
        return x

    def chunks(self, ids: Ints) -> Iterator[tuple[Ints, Floats]]:
        """Some trials with their points, as many at a time as fit in memory."""
        step = rows_per_chunk(self.store.n_var)
        for start in range(0, len(ids), step):
            yield ids[start : start + step], self.points(ids[start : start + step])

    def points_not_kept(self) -> int:
        return self.count - int(self.store.holds(np.arange(self.count)).sum())

    def recovered(self, x: Floats, values: Floats | None = None) -> Iterator[Record]:
        """Records that give these points to the trials that lack them: by digest, or else by their values."""
        ids = np.flatnonzero(~self.store.holds(np.arange(self.count)))
        if values is None or self.digests.any():
            wanted, offered = self.digests[ids], digests(x)
        else:
            wanted, offered = digests(self.values[ids]), digests(values)
        rows = {digest: row for row, digest in enumerate(offered.tolist())}
        found = np.isin(wanted, offered)
        ids, wanted = ids[found], wanted[found]
        for span in spans(ids):
            points = x[[rows[digest] for digest in wanted[span].tolist()]]
            block = self.store.write_whole(points)
            yield {"kind": "points", "first": int(ids[span.start]), "count": len(points), "points": block}

    def numbered_errors(self) -> list[tuple[int, str]]:
        """The reason of each failed evaluation, beside its number among the trials that cost budget."""
        if not self.errors:
            return []
        before = np.cumsum(self.given[: self.count])
        return [(k - int(before[k]), why) for k, why in sorted(self.errors.items()) if not self.given[k]]

    def frozen(self) -> Self:
        """A copy that later records do not change."""
        other = copy.copy(self)
        for name in _COLUMNS:
            setattr(other, name, getattr(self, name)[: self.count].copy())
        other.errors, other.outputs, other.stages = dict(self.errors), dict(self.outputs), dict(self.stages)
        return other

    def apply(self, record: Record) -> None:
        kind = record["kind"]
        if kind == "answered":
            self._answer(record)
        elif kind == "suggested":
            self._append(record, PENDING)
        elif kind == "added":
            self._append(record, WAITING)
            if "values" in record:
                self.given[record["first"] : self.count] = True
                self.outstanding -= record["count"]
                self._fill(record, record["first"], self.count)
        elif kind == "points":
            self.store.index(record["first"], record["count"], record["points"])
        elif kind == "asked":
            self.status[record["ids"]] = PENDING
            self.asked = record["ids"] if record["together"] else self.asked
            self.asked_at |= dict.fromkeys(record["ids"], record["time"])
        elif kind == "abandoned":
            self.status[record["ids"]], self._abandoned = ABANDONED, True
            self.outstanding -= len(record["ids"])
        elif kind == "reopened":
            self._reopen(record["ids"])
        elif kind != "memo":
            self.latest[kind] = record
            self.outside = record.get("outside", self.outside)

    def _append(self, record: Record, status: int) -> None:
        first, stop = self.count, self.count + record["count"]
        if stop > len(self.status):
            for name in _COLUMNS:
                column = getattr(self, name)
                setattr(self, name, with_room(column, stop, np.nan if column.dtype == float else 0))
        self.status[first:stop] = status
        if "digests" in record:
            self.digests[first:stop] = np.frombuffer(bytes.fromhex(record["digests"]), ">u8")
        if record.get("points"):
            self.store.index(first, stop - first, record["points"])
        if "stage" in record:
            self.stage = self.stages[first] = record["stage"]
        self.count = stop
        self.outstanding += stop - first

    def _answer(self, record: Record) -> None:
        first, count = record["first"], len(record["values"])
        stop = first + count
        late = int((self.status[first:stop] == ABANDONED).sum()) if self._abandoned else 0
        self.outstanding -= count - late
        self.evaluations += count
        self.latest.pop("usage", None)  # that was of an earlier call
        self._fill(record, first, stop)
        self.elapsed = record["clock"]
        self.clock[first:stop] = self.elapsed[0]
        if (seconds := record.get("seconds")) is not None:
            self.seconds[first:stop] = seconds / count
            self.call_seconds += seconds
        if "errors" in record or self.streak:
            failed = [row for row, _ in record.get("errors", ())]
            self.failures += len(failed)
            while failed and failed.pop() == count - 1:
                count -= 1
            if count:
                self.streak = [each for each in self.streak if each.start >= stop]
            if first + count < stop:
                self.streak.append(range(first + count, stop))

    def _fill(self, record: Record, first: int, stop: int) -> None:
        self.values[first:stop], self.status[first:stop] = record["values"], COMPLETE
        for row, reason in record.get("errors", ()):
            self.errors[first + row], self.status[first + row] = reason, FAILED
        for row, outputs in record.get("outputs", ()):
            self.outputs[first + row] = outputs

    def _reopen(self, ids: list[int]) -> None:
        """Failed trials wait to be tried again, and give their budget back."""
        self.status[ids] = WAITING
        self.values[ids] = self.seconds[ids] = self.clock[ids] = np.nan
        for each in ids:
            del self.errors[each]
            self.outputs.pop(each, None)
        self.evaluations -= len(ids)
        self.failures -= len(ids)
        self.outstanding += len(ids)
        self.streak = []
