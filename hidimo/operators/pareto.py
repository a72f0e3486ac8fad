"""The running Pareto front that the loop and the strategies keep."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from hidimo.core.arrays import Ints
from hidimo.core.outcome import Outcome
from hidimo.operators.fronts import merge, thin


@dataclass(frozen=True, eq=False)
class ParetoArchive:
    """The non-dominated points among the least violating. Every change returns a new archive.

    Attributes:
        items: Whatever the owner keeps with each point, along the first axis.
    """

    outcome: Outcome
    items: np.ndarray

    @classmethod
    def empty(cls, n_obj: int, n_con: int, items: np.ndarray | None = None) -> Self:
        """`items` has no rows, and gives the type and shape of those to come: objects by default."""
        outcome = Outcome.of(np.empty((0, n_obj)), np.empty((0, n_con)))
        return cls(outcome, np.empty(0, object) if items is None else items)

    def __len__(self) -> int:
        return len(self.items)

    def __getitem__(self, rows: slice | np.ndarray) -> Self:
        return type(self)(self.outcome[rows], self.items[rows])

    @property
    def violation(self) -> float:
        """The violation that all members share; infinite if there are none."""
        return float(self.outcome.violation[0]) if len(self) else np.inf

    @property
    def feasible(self) -> bool:
        return self.violation == 0

    def add(self, outcome: Outcome, items_of: Callable[[Ints], np.ndarray]) -> tuple[Self, Ints]:
        """Return the archive with these points, and the rows that entered it.

        `items_of` is called with those rows alone, so a point that does not enter is never copied.
        """
        least = outcome.violation.min(initial=np.inf)
        if least > self.violation or least == np.inf:
            return self, np.arange(0)
        old = self if least == self.violation else self[:0]
        rows = np.flatnonzero(outcome.violation == least)
        keep = merge(np.ascontiguousarray(old.outcome.f), outcome.f.take(rows, 0))
        rows = rows[keep[len(old) :]]
        if not len(rows):
            return self, rows
        old = old[np.flatnonzero(keep[: len(old)])]
        items = np.concatenate([old.items, items_of(rows)])
        return type(self)(Outcome.join(old.outcome, outcome[rows]), items), rows

    def thinned(self, count: int) -> Self:
        """Keep at most `count` evenly spread members, by rising first objective."""
        return self[thin(self.outcome.f, count)]
