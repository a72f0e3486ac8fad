"""The results of a method's costly steps, journalled so that a replay skips them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import xxhash

from hidimo.runtime.storage.arrays import ArrayFile, Place
from hidimo.runtime.storage.journal import Record, as_line

_TAG = "__stored__"


class Memos:
    """Steps are numbered within a search. One that is missing or damaged is computed again."""

    def __init__(
        self, arrays: ArrayFile, write: Callable[[Record], None], room: Callable[[int], float]
    ) -> None:
        self._arrays, self._write, self._room = arrays, write, room
        self._stored: dict[int, Record] = {}
        self._number = self._size = 0
        self._paused = False

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Steps within are neither numbered nor stored, since a replay will not come by them."""
        before, self._paused = self._paused, True
        try:
            yield
        finally:
            self._paused = before

    def offer(self, record: Record, current: bool) -> None:
        """Take a record from the journal; `current` if it belongs to the search that is replayed."""
        self._size += record["bytes"]
        if self._arrays.reserve(record["end"]) and current:
            self._stored[record["number"]] = record

    def remember(self, compute: Callable[[], Any]) -> Any:
        if self._paused:
            return compute()
        number, self._number = self._number, self._number + 1
        if record := self._stored.pop(number, None):
            with self._arrays.reading() as read:
                arrays = [np.array(read(place)) for place in record["arrays"]]
            if not arrays or _digest(arrays) == record["digest"]:
                return _restored(record["value"], arrays)
        with self.paused():  # a step inside this one is skipped along with it
            value = compute()
        self._store(number, value)
        return value

    def _store(self, number: int, value: Any) -> None:
        arrays: list[np.ndarray] = []
        record = {"kind": "memo", "number": number, "value": _without_arrays(value, arrays)}
        size = len(as_line(record)) + sum(each.nbytes + 40 for each in arrays) + 60
        if size <= self._room(self._size):
            places: list[Place] = [self._arrays.write(each, cached=False) for each in arrays]
            end = self._arrays.end if arrays else 0
            self._write(record | {"arrays": places, "digest": _digest(arrays), "end": end, "bytes": size})
            self._size += size


def _digest(arrays: list[np.ndarray]) -> str:
    return xxhash.xxh3_64_hexdigest(b"".join(each.tobytes() for each in arrays))


def _without_arrays(value: Any, arrays: list[np.ndarray]) -> Any:
    """The value in JSON's types. Its arrays are moved to the list, and what JSON would change is tagged."""
    if isinstance(value, np.ndarray | np.generic):
        if value.dtype.hasobject:
            raise TypeError("A memo holds numbers, text and arrays of them, and no array of objects.")
        arrays.append(np.asarray(value))
        return {_TAG: "array" if isinstance(value, np.ndarray) else "scalar", "is": len(arrays) - 1}
    if isinstance(value, dict):
        if all(isinstance(key, str) and key != _TAG for key in value):
            return {key: _without_arrays(each, arrays) for key, each in value.items()}
        return {_TAG: "dict", "is": _without_arrays([list(pair) for pair in value.items()], arrays)}
    if isinstance(value, list | tuple):
        items = [_without_arrays(each, arrays) for each in value]
        return items if isinstance(value, list) else {_TAG: "tuple", "is": items}
    return value


def _restored(value: Any, arrays: list[np.ndarray]) -> Any:
    if isinstance(value, list):
        return [_restored(each, arrays) for each in value]
    if not isinstance(value, dict):
        return value
    if _TAG not in value:
        return {key: _restored(each, arrays) for key, each in value.items()}
    if value[_TAG] in ("array", "scalar"):
        return arrays[value["is"]] if value[_TAG] == "array" else arrays[value["is"]][()]
    return (dict if value[_TAG] == "dict" else tuple)(_restored(value["is"], arrays))
