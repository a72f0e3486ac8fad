"""Telling points apart. A discrete variable has equal cells of [0, 1], and all of a cell is one value."""

import numpy as np
import xxhash

from hidimo.core.arrays import Floats, Ints


def snapped(x: Floats, levels: Ints) -> Floats:
    """A copy within the box, with each discrete variable in the middle of its cell."""
    x, discrete = np.clip(x, 0, 1), np.flatnonzero(levels)
    if len(counts := levels[discrete]):
        x[:, discrete] = (np.minimum(np.floor(x[:, discrete] * counts), counts - 1) + 0.5) / counts
    return x


def digests(x: Floats, levels: Ints | None = None) -> np.ndarray:
    """A hash of each point. With `levels`, points in the same cells have the same one."""
    x = x if levels is None or not levels.any() else snapped(x, levels)
    return np.fromiter(map(xxhash.xxh3_64_intdigest, np.ascontiguousarray(x)), np.uint64, len(x))
