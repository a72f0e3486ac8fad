"""What the searches that move one point share. Each writes an iteration as a generator, like a strategy."""

from abc import abstractmethod
from collections.abc import Generator

import numpy as np

from hidimo.core.arrays import Floats
from hidimo.core.outcome import Outcome
from hidimo.core.solver import Solver

Iteration = Generator[Floats, Outcome, None]


class LocalSearch(Solver):
    """A search that moves one point, from the best injected one or else from the centre.

    Attributes:
        x, outcome: The point that the search believes best, and its value: None until it is evaluated.
    """

    objectives = "one"

    @abstractmethod
    def iterate(self) -> Iteration:
        """Yield batches and be sent their outcomes, until `x` and `outcome` have had one chance to move."""

    def setup(self) -> None:
        self.x = np.full(self.space.dim, 0.5)
        self.outcome: Outcome | None = None
        self._iteration: Iteration | None = None

    @property
    def busy(self) -> bool:
        """Whether an iteration is under way."""
        return self._iteration is not None

    def move_to(self, x: Floats, outcome: Outcome | None) -> None:
        """Go on from another point, keeping what was learned of the function's shape."""
        self.x, self.outcome, self._iteration = x.copy(), outcome, None

    def forget_path(self) -> None:
        """Expect earlier points to have other values by now, since the box has been shifted."""

    def unsettle(self) -> None:
        """Expect the function to have changed somewhat: in scale, and in where its minimum lies."""

    def inject(self, x: Floats, outcome: Outcome) -> None:
        best = outcome.order()[:1]
        if len(best) and (self.outcome is None or not self.outcome.no_worse_than(outcome[best])[0]):
            self.move_to(x[best[0]], outcome[best])

    def ask(self) -> Floats:
        if self._iteration is None:
            self._iteration = (
                self._begin() if self.outcome is None or self.outcome.failed[0] else self.iterate()
            )
            self._batch = next(self._iteration)
        return self._batch

    def tell(self, x: Floats, outcome: Outcome) -> None:
        assert self._iteration is not None
        try:
            self._batch = self._iteration.send(outcome)
        except StopIteration:
            self._iteration = None

    def accept(self, x: Floats, outcome: Outcome) -> bool:
        """Move to the best of these points, if it is better than the present one."""
        assert self.outcome is not None
        best = outcome.order()[:1]
        better = not self.outcome.no_worse_than(outcome[best])[0]
        if better:
            self.x, self.outcome = x[best[0]].copy(), outcome[best]
        return better

    def _begin(self) -> Iteration:
        if self.outcome is not None:  # the last start failed
            self.x = self.rng.random(self.space.dim)
        self.outcome = yield self.x[None].copy()
