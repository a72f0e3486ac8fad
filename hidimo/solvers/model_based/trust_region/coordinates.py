"""The coordinates in which points are modelled and moved."""

import numpy as np

from hidimo.core.arrays import Flags, Floats
from hidimo.core.space import Space
from hidimo.operators.cells import snapped


class Coordinates:
    """First a column for each ordered variable, and then one for each value of each bit and category.

    Ordered variables are stretched near their bounds, to log(u + margin) − log(1 − u + margin), scaled to
    a range of 1. A small margin suits sizes whose optimum is a small share of their upper bound.

    Attributes:
        owners: The variable of each column.
        signs: The sense in which each column grows with its variable, and 0 for a category.
        offsets: The first column of each unordered variable, and last the number of columns.
    """

    def __init__(self, space: Space) -> None:
        self.space, levels = space, space.levels
        unordered = _unordered(space)
        self.ordered, self.unordered = np.flatnonzero(~unordered), np.flatnonzero(unordered)
        self.n_ordered, counts = len(self.ordered), levels[unordered]
        self.owners = np.append(self.ordered, self.unordered.repeat(counts))
        self.offsets = self.n_ordered + np.append(0, counts.cumsum())
        self.signs = np.append(np.ones(self.n_ordered), np.zeros(counts.sum()))
        bits = self.offsets[:-1][(counts == 2) & ~space.categorical[unordered]]
        self.signs[bits], self.signs[bits + 1] = -0.5, 0.5
        self._discrete = np.flatnonzero(levels)

    @staticmethod
    def count(space: Space) -> int:
        """The number of columns."""
        return int(np.where(_unordered(space), space.levels, 1).sum())

    def snapped(self, x: Floats) -> Floats:
        return snapped(x, self.space.levels)

    def encode(self, x: Floats, margin: float) -> Floats:
        if not len(self.unordered):
            return stretch(x, margin)
        z = np.zeros((len(x), len(self.owners)))
        z[:, : self.n_ordered] = stretch(x[:, self.ordered], margin)
        values = (x[:, self.unordered] * self.space.levels[self.unordered]).astype(np.int64)
        np.put_along_axis(z, self.offsets[:-1] + values, 1.0, axis=1)
        return z

    def decode(self, z: Floats, margin: float, rng: np.random.Generator) -> Floats:
        """Integers that lie near the edge of a cell are rounded at random."""
        x = np.zeros((len(z), self.space.dim))
        x[:, self.ordered] = unstretch(z[:, : self.n_ordered], margin)
        x[:, self._discrete] += (
            rng.uniform(-0.3, 0.3, (len(x), len(self._discrete))) / self.space.levels[self._discrete]
        )
        values = np.nonzero(z[:, self.n_ordered :] > 0.5)[1].reshape(len(z), -1) + self.n_ordered
        x[:, self.unordered] = (values - self.offsets[:-1] + 0.5) / self.space.levels[self.unordered]
        return self.snapped(x)


def _unordered(space: Space) -> Flags:
    return np.asarray((space.levels == 2) | (space.categorical & (space.levels > 1)))


def stretch(u: Floats, margin: float) -> Floats:
    """From [0, 1] to [−1/2, 1/2]."""
    return np.log((u + margin) / (1 + margin - u)) / (2 * np.log1p(1 / margin))


def unstretch(z: Floats, margin: float) -> Floats:
    u = 0.5 + (0.5 + margin) * np.tanh(z * np.log1p(1 / margin))
    return np.where(np.abs(z) > 0.5 - 1e-12, z > 0, u)  # bounds are hit exactly
