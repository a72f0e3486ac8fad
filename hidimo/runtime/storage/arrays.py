"""The arrays that the journal's records refer to, one after another in a file of raw bytes."""

import math
import mmap
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from hidimo.runtime.storage.files import write_at

Place = list[Any]  # the offset, NumPy's name for the type, and the shape

_CACHE_BYTES = 2**25


class ArrayFile:
    """Without a path the arrays stay in memory. With one, the first 32 MiB do too.

    Attributes:
        end: Where the next array goes.
        written: The bytes that this object has written.
    """

    def __init__(self, path: Path | None = None) -> None:
        self.path = path
        self.end = self.written = 0
        self._cache: dict[int, np.ndarray] = {}
        self._size = 0
        self.refresh()

    def refresh(self) -> None:
        """Take note of what other processes have written."""
        with suppress(OSError):
            self._size = self.path.stat().st_size if self.path else 0
        self.end = max(self.end, self._size)

    def reserve(self, end: int) -> bool:
        """Note that a record refers to the bytes up to `end`, and return whether they are there."""
        self.end = max(self.end, end)
        return end <= self._size

    def write(self, array: np.ndarray, lasting: bool = False, cached: bool = True) -> Place:
        """`lasting` promises that the array will not change, so that memory need hold no copy."""
        offset = self.end
        if self.path:
            write_at(self.path, offset, np.ascontiguousarray(array).reshape(-1).view(np.uint8).data)
        if array.size and cached and not (self.path and self.written + array.nbytes > _CACHE_BYTES):
            self._cache[offset] = array if lasting else array.copy()
        self.end = self._size = offset + array.nbytes
        self.written += array.nbytes
        return [offset, array.dtype.str, array.shape]

    @contextmanager
    def reading(self) -> Iterator[Callable[[Place], np.ndarray]]:
        """Gives a function that reads an array, not to be changed. What the file has lost reads as zeros."""
        contents: Any = b""
        if self.path:
            with suppress(OSError, ValueError), self.path.open("rb") as file:
                contents = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)

        def read(place: Place) -> np.ndarray:
            offset, dtype, shape = place
            if not (size := math.prod(shape)):
                return np.empty(shape, dtype)
            if offset in self._cache:
                return self._cache[offset]
            if offset + size * np.dtype(dtype).itemsize > len(contents):
                return np.zeros(shape, dtype)
            return np.ndarray(shape, dtype, contents, offset)

        yield read

    def sync(self) -> None:
        if self.path and self.written:
            with suppress(OSError), self.path.open("r+b") as file:
                os.fsync(file.fileno())
