"""The journal: one line of JSON for everything that happened, appended at once. See docs/run-folder.md."""

import json
import time
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from hidimo.core.errors import FolderError
from hidimo.runtime.storage.arrays import ArrayFile
from hidimo.runtime.storage.files import plain, replacing, write_at

Record = dict[str, Any]

JOURNAL, ARRAYS = "journal.jsonl", "journal.bin"
_SYNC_SECONDS = 1.0  # a killed process loses nothing anyway; syncing is for power cuts


def _listed(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist() if np.isfinite(value).all() else plain(value)
    raise TypeError(f"The journal holds plain values, and no {type(value).__name__}.")


_encode = json.JSONEncoder(separators=(",", ":"), default=_listed).encode
_decode = json.JSONDecoder().decode


def as_line(record: Record) -> bytes:
    return _encode(record).encode() + b"\n"


class Journal:
    """Reads the records that it has not seen yet, and appends new ones.

    Attributes:
        size: The bytes of the whole records that were read or written.
    """

    def __init__(self, folder: Path) -> None:
        self.path, self.arrays = folder / JOURNAL, ArrayFile(folder / ARRAYS)
        self.size = self._lines = 0
        self._synced = time.monotonic()
        self._header = b""

    def read(self) -> Iterator[Record]:
        """A last line that was torn by a crash is left out."""
        self.arrays.refresh()
        torn = False
        with self.path.open("rb") as file:
            file.seek(self.size)
            for line in file:
                if torn:
                    raise FolderError(
                        f"Line {self._lines + 1} of {self.path} is damaged. Restore it from a backup, "
                        "or delete that line and all after it to go on from there."
                    )
                try:
                    record = _decode(line.decode()) if line.endswith(b"\n") else None
                except ValueError:
                    record = None
                if not (torn := not (isinstance(record, dict) and "kind" in record)):
                    self._header = self._header if self.size else line
                    self.size += len(line)
                    self._lines += 1
                    yield record

    def is_replaced(self) -> bool:
        """Whether another process has started the file anew."""
        return self._line_at(0) != self._header

    def has_more(self) -> bool:
        """Whether another process has added a record. A torn line is none."""
        return self._line_at(self.size).endswith(b"\n")

    def _line_at(self, offset: int) -> bytes:
        try:
            with self.path.open("rb") as file:
                file.seek(offset)
                return file.readline()
        except OSError as error:
            raise FolderError(f"Cannot read {self.path}: {error.strerror}.") from error

    def append(self, record: Record) -> None:
        """Writing at the end of the last whole record mends a torn one."""
        line = as_line(record)
        if due := time.monotonic() - self._synced > _SYNC_SECONDS:
            self.arrays.sync()
        write_at(self.path, self.size, line, sync=due)
        self.size += len(line)
        self._lines += 1
        if due:
            self._synced = time.monotonic()

    def sync(self) -> None:
        self.arrays.sync()
        write_at(self.path, self.size, b"", sync=True)

    def replace(self, records: Iterable[Record]) -> None:
        """Start the file anew with these records, which are yet to be read."""
        self.arrays.sync()
        with replacing(self.path) as file:
            file.writelines(map(as_line, records))
        self.size = self._lines = 0


def in_order_of_learning(records: Iterable[Record]) -> list[Record]:
    """Move each record ahead of the answers that arrived while it was being worked out."""
    ordered: list[Record] = []
    for record in records:
        place, unseen = len(ordered), record.get("unseen", 0)
        while unseen and place:
            place -= 1
            unseen -= ordered[place]["kind"] == "answered"
        ordered.insert(place, record)
    return ordered
