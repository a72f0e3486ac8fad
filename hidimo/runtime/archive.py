"""The best points of everything evaluated."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import repeat

import numpy as np

from hidimo.core.arrays import Floats, rows_per_chunk
from hidimo.core.outcome import Outcome
from hidimo.operators.fronts import merge, thin

Expand = Callable[[np.ndarray], Floats]  # from a strategy's codes to points in the user's units

_MOST_POINTS = 10_000
_MOST_BYTES = 2**28
_SHORT_BYTES = 512


@dataclass(frozen=True, eq=False)
class Archive:
    """The non-dominated points among the least violating. Adding returns a new archive.

    Attributes:
        designs: For each point, its code and the function that expands it.
    """

    outcome: Outcome
    designs: np.ndarray

    @classmethod
    def empty(cls, n_obj: int, n_con: int) -> "Archive":
        return cls(Outcome.of(np.empty((0, n_obj)), np.empty((0, n_con))), np.empty(0, object))

    def __len__(self) -> int:
        return len(self.designs)

    @property
    def feasible(self) -> bool:
        return len(self) > 0 and bool(self.outcome.violation[0] == 0)

    def plus(self, codes: np.ndarray, expand: Expand, outcome: Outcome) -> "Archive":
        least, held = (
            outcome.violation.min(initial=np.inf),
            self.outcome.violation[0] if len(self) else np.inf,
        )
        if least > held or least == np.inf:
            return self
        old = self if least == held else self._rows(slice(0))
        rows = np.flatnonzero(outcome.violation == least)
        keep = merge(old.outcome.f, outcome.f.take(rows, 0))
        rows = rows[keep[len(old) :]]
        if not len(rows):
            return self
        old = old._rows(np.flatnonzero(keep[: len(old)]))
        # A long code gets a copy of its own, so that it does not keep its whole batch in memory.
        own = codes.take(rows, 0) if codes[0].nbytes <= _SHORT_BYTES else (codes[row].copy() for row in rows)
        designs = np.fromiter(zip(own, repeat(expand)), object, len(rows))
        return Archive(Outcome.join(old.outcome, outcome[rows]), np.concatenate([old.designs, designs]))

    def bounded(self, front_size: int) -> "Archive":
        """Thinned by half once it is too large for memory or for quick comparisons."""
        if len(self) <= front_size:
            return self
        capacity = min(max(_MOST_POINTS, 4 * front_size), _MOST_BYTES // self.designs[-1][0].nbytes)
        return self if len(self) <= capacity else self.thinned(max(capacity // 2, front_size))

    def thinned(self, count: int) -> "Archive":
        return self._rows(thin(self.outcome.f, count))

    def points(self, n_var: int) -> Floats:
        """The designs in the user's units."""
        x, limit = np.empty((len(self), n_var)), rows_per_chunk(n_var)
        groups: dict[Expand, list[int]] = {}
        for row, (_, expand) in enumerate(self.designs):
            groups.setdefault(expand, []).append(row)
        for expand, rows in groups.items():
            for start in range(0, len(rows), limit):
                chunk = rows[start : start + limit]
                x[chunk] = expand(np.array([self.designs[row][0] for row in chunk]))
        return x

    def _rows(self, rows: slice | np.ndarray) -> "Archive":
        return Archive(self.outcome[rows], self.designs[rows])
