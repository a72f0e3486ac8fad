"""The journal: one line of JSON for everything that happened, appended at once. See docs/run-folder.md."""

import json
import os
import time
from collections import defaultdict, deque
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import xxhash

from hidimo.core.arrays import Floats
from hidimo.core.errors import FolderError

Record = dict[str, Any]


def digests(x: Floats) -> list[str]:
    return [xxhash.xxh3_64_hexdigest(row) for row in np.ascontiguousarray(x)]


def read_records(path: Path) -> tuple[list[Record], int]:
    """The records, and the bytes they take. A last line that was torn by a crash is left out."""
    records, size, torn = [], 0, None
    with path.open("rb") as file:
        for number, line in enumerate(file, 1):
            if torn:
                raise FolderError(
                    f"Line {torn} of {path} is damaged. Restore it from a backup, "
                    "or delete that line and all after it to go on from there."
                )
            try:
                record = json.loads(line) if line.endswith(b"\n") else None
            except ValueError:
                record = None
            if isinstance(record, dict) and "kind" in record:
                records.append(record)
                size += len(line)
            else:
                torn = number
    return records, size


class Journal:
    """Appends records, and offers those since the last restart for replay.

    Attributes:
        restart: The last restart record, if the run was ever continued from its stored front.
        evaluated, asked: Records still to be replayed, by batch number.
        budgets: The budget that holds once a batch of this number has been drawn.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self._synced = time.monotonic()
        self.rewind()

    def rewind(self) -> None:
        records, self.size = read_records(self.path)
        self.header = records[0] if records else {}
        self.evaluations = sum(len(record["rows"]) for record in records if record["kind"] == "evaluated")
        self.seconds, self.objective_seconds, self.last_batch = 0.0, 0.0, 0
        self.errors: list[tuple[int, str]] = []
        self.restart: Record | None = None
        self.evaluated: dict[int, list[Record]] = defaultdict(list)
        self.asked: dict[int, Record] = {}
        self.budgets: dict[int, int] = {}
        self._memos: deque[Any] = deque()
        for record in records[1:]:
            self._take(record)

    def _take(self, record: Record) -> None:
        kind = record["kind"]
        if kind == "restart":
            self.restart, self.last_batch = record, 0
            for pending in (self.evaluated, self.asked, self.budgets, self._memos):
                pending.clear()
            return
        batch = record["batch"]
        self.last_batch = max(self.last_batch, batch)
        if kind == "evaluated":
            self.evaluated[batch].append(record)
            self.asked.pop(batch, None)
            self.seconds, self.objective_seconds = record["seconds"], record["objective_seconds"]
            self.errors += [(number, reason) for number, reason in record.get("errors", ())]
        elif kind == "asked":
            self.asked[batch] = record
        elif kind == "budget":
            self.budgets[batch] = record["budget"]
        elif kind == "memo":
            self._memos.append(record["value"])

    def set_budget(self, budget: int) -> None:
        """A changed budget holds from where the journal ends, so the past replays under its own horizon."""
        if not self.budgets or self.budgets[max(self.budgets)] != budget:
            self.append("budget", batch=self.last_batch, budget=budget)
            self.budgets[self.last_batch] = budget

    def remember(self, batch: int, compute: Callable[[], Any]) -> Any:
        if self._memos:
            return self._memos.popleft()
        value = compute()
        self.append("memo", batch=batch, value=value)
        return value

    def append(self, kind: str, **fields: Any) -> None:
        line = json.dumps({"kind": kind, **fields}, separators=(",", ":")).encode() + b"\n"
        try:
            with self.path.open("r+b", buffering=0) as file:
                # Writing at the end of the last whole record mends a torn one.
                if file.seek(0, os.SEEK_END) != self.size:
                    file.truncate(self.size)
                    file.seek(self.size)
                written = 0
                while written < len(line):
                    written += file.write(line[written:])
                if (
                    time.monotonic() - self._synced > 1
                ):  # a killed process loses nothing; this is for power cuts
                    os.fsync(file.fileno())
                    self._synced = time.monotonic()
        except OSError as error:
            raise FolderError(
                f"Cannot write {self.path}: {error.strerror}. The evaluations before this one are safe; "
                "mend that, and run the same command to go on."
            ) from error
        self.size += len(line)

    def grown_elsewhere(self) -> bool:
        return self.path.stat().st_size != self.size and read_records(self.path)[1] != self.size
