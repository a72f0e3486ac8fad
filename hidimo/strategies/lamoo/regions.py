"""The boundaries that support vector machines draw, and the regions that they enclose."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hidimo.core.arrays import Flags, Floats, Ints

KERNELS = ("polynomial", "linear", "rbf")
_MOST_ITERATIONS = 100_000
_MOST_DRAWS = 10_000
_MOST_DRAWN_VALUES = 10**6


def similarity(kernel: str, gamma: float, a: Floats, b: Floats) -> Floats:
    products = a @ b.T
    if kernel == "linear":
        return products
    if kernel == "rbf":
        return np.exp(gamma * (2 * products - (a**2).sum(axis=1)[:, None] - (b**2).sum(axis=1)))
    products *= gamma
    products += 1  # without a constant the kernel would be even
    return np.square(np.square(products, out=products), out=products)


@dataclass(frozen=True, eq=False)
class Boundary:
    """A fitted machine. `support` numbers the samples that are its `vectors`.

    The kernel sees offsets from `centre`. On raw coordinates a polynomial is nearly flat across a small
    cell, and its fit is slow and poor.
    """

    kernel: str
    centre: Floats
    gamma: float
    intercept: float
    support: Ints
    weights: Floats
    vectors: Floats

    @classmethod
    def fit(cls, kernel: str, x: Floats, rows: Ints, good: Flags) -> "Boundary":
        """Separate the good among `x[rows]` from the others."""
        from sklearn import config_context
        from sklearn.svm import SVC

        centre = x[rows].mean(axis=0)
        points = x[rows] - centre
        gamma = 1 / (x.shape[1] * (float(points.var()) or 1.0))
        machine = SVC(kernel="precomputed", max_iter=_MOST_ITERATIONS, random_state=0)
        unchecked = config_context(assume_finite=True, skip_parameter_validation=True)
        # A machine stopped at its last iteration still draws a usable boundary.
        with warnings.catch_warnings(action="ignore"), unchecked:
            machine.fit(similarity(kernel, gamma, points, points), good)
        support = rows[machine.support_]
        intercept = float(machine.intercept_[0])
        return cls(kernel, centre, gamma, intercept, support, machine.dual_coef_[0], x[support])

    def is_good(self, x: Floats) -> Flags:
        alike = similarity(self.kernel, self.gamma, x - self.centre, self.vectors - self.centre)
        return alike @ self.weights + self.intercept > 0


@dataclass(frozen=True)
class Cell:
    """The part of the box that lies on the given side, good or not, of each boundary from the root down."""

    sides: tuple[tuple[Boundary, bool], ...] = ()

    def side(self, boundary: Boundary, good: bool) -> "Cell":
        return Cell((*self.sides, (boundary, good)))

    def contains(self, x: Floats) -> Flags:
        return self._depths(x) == len(self.sides)

    def sample(self, draw: Callable[[int], Floats], count: int) -> Floats:
        """Rejection sampling. Should too few draws land here, those that came deepest make up the number."""
        kept = draw(4 * count if self.sides else count)
        depths, drawn = self._depths(kept), len(kept)
        most = min(_MOST_DRAWS, _MOST_DRAWN_VALUES // kept.shape[1])
        while True:
            deepest = np.argsort(-depths, kind="stable")[:count]
            kept, depths = kept[deepest], depths[deepest]
            if depths[-1] == len(self.sides) or drawn >= most:
                return kept
            more = draw(min(3 * drawn, 2000))
            kept, depths = np.vstack([kept, more]), np.append(depths, self._depths(more))
            drawn += len(more)

    def _depths(self, x: Floats) -> Ints:
        """How many of the boundaries each point passes before the first that turns it away."""
        depths, rows = np.zeros(len(x), np.int64), np.arange(len(x))
        for boundary, good in self.sides:
            rows = rows[boundary.is_good(x[rows]) == good]
            depths[rows] += 1
        return depths
