"""What the evolution strategies share: they keep a mean, and of their points only the last generation."""

from abc import abstractmethod

import numpy as np
from numba import njit

from hidimo.core.arrays import Floats
from hidimo.core.outcome import Outcome
from hidimo.core.solver import Solver


class Distribution(Solver):
    """An evolution strategy whose mean starts at the best injected point, or else at the centre."""

    objectives = "one"

    @abstractmethod
    def _update(self, outcome: Outcome) -> None:
        """Learn from the generation just evaluated."""

    @abstractmethod
    def _move_to(self, x: Floats) -> None:
        """Make this point of the box the mean."""

    def setup(self) -> None:
        self._x = np.empty((0, self.space.dim))
        self._outcome = Outcome.of(np.empty((0, 1)), np.empty((0, self.space.n_con)))

    def tell(self, x: Floats, outcome: Outcome) -> None:
        self._update(outcome)
        self._x, self._outcome = x, outcome

    def inject(self, x: Floats, outcome: Outcome) -> None:
        """A point that beats the whole last generation becomes the mean."""
        if not len(x):
            return
        best = Outcome.join(self._outcome, outcome).order()[:1] - len(self._outcome)
        if best[0] >= 0 and not outcome.failed[best[0]]:
            self._x, self._outcome = np.vstack([self._x, x[best]]), Outcome.join(self._outcome, outcome[best])
            self._move_to(x[best[0]])

    def members(self) -> tuple[Floats, Outcome]:
        order = self._outcome.order()
        return self._x[order], self._outcome[order]


def mean_ranks(outcome: Outcome) -> Floats:
    """Each point's place, from 0 for the best. Equal points share the mean of their places."""
    _, rank, counts = np.unique(outcome.penalized()[:, 0], return_inverse=True, return_counts=True)
    return (counts.cumsum() - (counts + 1) / 2)[rank]


def mirrored(mean: Floats, steps: np.ndarray, sigma: float, count: int) -> Floats:
    """The first `count` of the points mean + σ·step, followed by the points mean - σ·step."""
    return _mirrored(mean, steps, sigma, np.empty((count, len(mean))))


@njit(cache=True, nogil=True)
def _mirrored(mean: Floats, steps: np.ndarray, sigma: float, z: Floats) -> Floats:
    for i in range(len(z)):
        row, step, signed = z[i], steps[i % len(steps)], sigma if i < len(steps) else -sigma
        for j in range(len(mean)):
            row[j] = mean[j] + signed * step[j]
    return z
