"""The points of a run's trials, in blocks: whole, as differences from one point, or as codes."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np

from hidimo.core.arrays import Flags, Floats, Ints, with_room
from hidimo.runtime.batch import Decoded
from hidimo.runtime.history import decoders
from hidimo.runtime.storage.arrays import ArrayFile, Place

Block = dict[str, Any]  # where the arrays of some points are, by their role

# The bytes that the points of quick evaluations may take.
CAP, SWEEP_CAP = 2**25, 2**22
SURE_BYTES = 2**21  # the first points of any run are kept, up to this size

_FEW_CHANGES = 0.3  # of the variables; a difference takes 12 bytes, and a value 8


class PointStore:
    """Writing a block returns its description, which goes into a record; `index` takes it from there.

    Attributes:
        size: The bytes that the indexed blocks take.
    """

    def __init__(self, n_var: int, arrays: ArrayFile) -> None:
        self.n_var, self.arrays = n_var, arrays
        self.size = 0
        self._blocks: list[tuple[int, Block]] = []
        self._block_of = np.empty(0, np.int64)
        self._decoders: dict[str, Block] = {}
        self._described = decoders.Descriptions()
        self._base: Floats | None = None
        self._base_place: Place | None = None

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_described": decoders.Descriptions()}

    def holds(self, ids: Ints) -> Flags:
        self._block_of = with_room(self._block_of, int(ids.max(initial=0)) + 1, -1)
        return self._block_of[ids] >= 0

    def index(self, first: int, count: int, block: Block) -> None:
        if not self.arrays.reserve(block["end"]):
            return  # the file was cut short
        self._block_of = with_room(self._block_of, first + count, -1)
        self._block_of[first : first + count] = len(self._blocks)
        self._blocks.append((first, block))
        self.size += block["bytes"]
        if "decoder" in block:
            self._decoders[block["decoder"]["digest"]] = block["decoder"]

    def write_whole(self, x: Floats) -> Block:
        return {"x": self.arrays.write(x), "end": self.arrays.end, "bytes": x.nbytes}

    def write_compactly(self, x: Floats, codes: np.ndarray, expand: Any, room: float) -> Block | None:
        """Write the points in their smallest form, unless that takes more than `room` bytes."""
        began = self.arrays.written
        block = self._as_codes(codes, expand, room) or self._as_differences(x, room)
        if block:
            return block | {"end": self.arrays.end, "bytes": self.arrays.written - began}
        return self.write_whole(x) if x.nbytes <= room else None

    def read(self, ids: Ints) -> Floats:
        x = np.full((len(ids), self.n_var), np.nan)
        rows = np.flatnonzero(self.holds(ids))
        rows = rows[np.argsort(self._block_of[ids[rows]], kind="stable")]
        wanted = ids[rows]
        numbers = self._block_of[wanted]
        edges = [*np.flatnonzero(np.diff(numbers, prepend=-1)).tolist(), len(rows)]
        expanders: dict[str, Callable[[np.ndarray], Floats]] = {}
        with self.arrays.reading() as read:
            for start, stop in pairwise(edges):
                first, block = self._blocks[numbers[start]]
                own = wanted[start:stop] - first
                if "x" in block:
                    x[rows[start:stop]] = read(block["x"])[own]
                elif "codes" in block:
                    if (key := block["decoder"]["digest"]) not in expanders:
                        expanders[key] = decoders.restored(block["decoder"], read)
                    x[rows[start:stop]] = expanders[key](read(block["codes"])[own])
                else:
                    base, ends, columns, values = (read(block[role]) for role in _DIFFERENCES)
                    for row, k in zip(rows[start:stop], own, strict=True):
                        x[row], changed = base, slice(ends[k], ends[k + 1])
                        x[row, columns[changed]] = values[changed]
        return x

    def _as_codes(self, codes: np.ndarray, expand: Any, room: float) -> Block | None:
        if not isinstance(expand, Decoded) or not (described := self._described.of(expand)):
            return None
        digest, kind, arrays = described
        decoder = self._decoders.get(digest)
        if codes.nbytes + (0 if decoder else sum(each.nbytes for each in arrays.values())) > room:
            return None
        if not decoder:
            places = {name: self.arrays.write(each, lasting=True) for name, each in arrays.items()}
            decoder = {"digest": digest, "kind": kind, "arrays": places}
        return {"codes": self.arrays.write(codes), "decoder": decoder}

    def _as_differences(self, x: Floats, room: float) -> Block | None:
        """Differences from the base of the last block, or else from this block's first point."""
        for base in (self._base, x[0].copy()):
            if base is not self._base:
                self._base, self._base_place = base, None
                if len(x) == 1:
                    return None
            if base is None or _changes(x[-1], base).mean() > _FEW_CHANGES:
                continue
            changed = _changes(x, base)
            count = np.count_nonzero(changed)
            if count > _FEW_CHANGES * x.size or 12 * count + (not self._base_place) * base.nbytes > room:
                continue
            self._base_place = self._base_place or self.arrays.write(base, lasting=True)
            rows, columns = np.divmod(np.flatnonzero(changed), self.n_var)
            parts: list[np.ndarray] = [
                rows.searchsorted(np.arange(len(x) + 1)),
                columns.astype(np.int32),
                x[rows, columns],
            ]
            return dict(zip(_DIFFERENCES, [self._base_place, *map(self.arrays.write, parts)], strict=True))
        return None


_DIFFERENCES = ("base", "ends", "columns", "values")


def _changes(x: Floats, base: Floats) -> Flags:
    """Compare bits, so that a zero keeps its sign."""
    return x.view(np.int64) != base.view(np.int64)
