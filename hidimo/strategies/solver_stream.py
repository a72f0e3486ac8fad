"""The stream of a strategy that only passes points between the loop and one asynchronous solver."""

from collections.abc import Callable

import numpy as np

from hidimo.core.arrays import Floats, Ints
from hidimo.core.outcome import Outcome
from hidimo.core.solver import Asynchronous
from hidimo.core.space import Encoded, Points


class SolverStream:
    """Streams a started solver, through a decoder if its points are codes."""

    def __init__(
        self, solver: Asynchronous, dim: int, decode: Callable[[Floats], Floats] | None = None
    ) -> None:
        self._solver, self._decode = solver, decode
        self._numbers: Ints = np.arange(0)
        self._pending = np.empty((0, dim))
        self._suggested = 0

    def suggest(self, count: int) -> Points:
        y = self._solver.suggest(count, self._pending)
        self._numbers = np.append(self._numbers, self._suggested + np.arange(len(y)))
        self._pending = np.vstack([self._pending, y])
        self._suggested += len(y)
        return y if self._decode is None else Encoded(y, self._decode)

    def observe(self, numbers: Ints, outcome: Outcome) -> None:
        rows = self._numbers.searchsorted(numbers)
        y = self._pending[rows]
        self._numbers, self._pending = np.delete(self._numbers, rows), np.delete(self._pending, rows, 0)
        self._solver.inject(y, outcome)

    def inject(self, x: Floats, outcome: Outcome) -> None:
        """A point from elsewhere has no code, so behind a decoder it reaches only the result."""
        if self._decode is None:
            self._solver.inject(x, outcome)
