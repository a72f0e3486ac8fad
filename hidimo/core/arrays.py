"""Names for the array types in signatures."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

# Full points are expanded this many bytes at a time, so that a million variables fit in memory.
CHUNK_BYTES = 2**27


def rows_per_chunk(n_var: int) -> int:
    return max(1, CHUNK_BYTES // (8 * n_var))


def with_room(array: np.ndarray, rows: int, fill: float) -> np.ndarray:
    """The array if it has so many rows, and else a copy of at least twice its length."""
    if rows <= len(array):
        return array
    larger = np.full((max(rows, 2 * len(array), 256), *array.shape[1:]), fill, array.dtype)
    larger[: len(array)] = array
    return larger
