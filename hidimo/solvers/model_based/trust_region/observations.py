"""The points that the solver has been told of."""

import numpy as np

from hidimo.core.arrays import Flags, Floats, Ints
from hidimo.core.outcome import Outcome
from hidimo.core.space import Space
from hidimo.models.warping import LARGEST
from hidimo.operators.cells import digests


class Observations:
    """Points in their order of arrival, in arrays that grow by doubling.

    Args:
        evaluated: The digests of all points ever evaluated, to which those added here are added.

    Attributes:
        values: The objectives, and then the constraints; infinite where the evaluation failed.
        told: How many points came in, whether or not they are still held.
    """

    def __init__(self, space: Space, evaluated: set[int]) -> None:
        self.n_obj, self.told, self._count = space.n_obj, 0, 0
        self._x, self._values = np.empty((0, space.dim)), np.empty((0, space.n_obj + space.n_con))
        self._evaluated = evaluated

    def __len__(self) -> int:
        return self._count

    @property
    def x(self) -> Floats:
        return self._x[: self._count]

    @property
    def values(self) -> Floats:
        return self._values[: self._count]

    @property
    def outcome(self) -> Outcome:
        return Outcome.of(self.values[:, : self.n_obj], self.values[:, self.n_obj :])

    def add(self, x: Floats, outcome: Outcome) -> None:
        start, stop = self._count, self._count + len(x)
        if stop > len(self._x):
            self._x, self._values = (
                np.resize(each, (2 * stop, each.shape[1])) for each in (self._x, self._values)
            )
        values = np.hstack([outcome.f, outcome.g])
        self._x[start:stop] = x
        self._values[start:stop] = np.where(outcome.failed[:, None], np.inf, values.clip(-LARGEST, LARGEST))
        self._count, self.told = stop, self.told + len(x)
        self._evaluated.update(_keys(x))

    def keep(self, rows: Ints) -> None:
        """Forget the other points, but not that they were evaluated."""
        self._x[: len(rows)], self._values[: len(rows)] = self._x[rows], self._values[rows]
        self._count = len(rows)

    def unseen(self, x: Floats, pending: Floats) -> Flags:
        """Which points are neither evaluated, nor pending, nor a repeat of an earlier row."""
        taken, new = set(_keys(pending)), np.zeros(len(x), bool)
        for row, digest in enumerate(_keys(x)):
            new[row] = digest not in self._evaluated and digest not in taken
            taken.add(digest)
        return new


def _keys(x: Floats) -> list[int]:
    return digests(x.round(12)).tolist()
