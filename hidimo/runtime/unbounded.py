"""Variables whose bounds are infinite or huge. Known designs say where, and on what scale, to search."""

import numpy as np

from hidimo.core.arrays import Floats
from hidimo.core.errors import InputError
from hidimo.core.problem import Problem

_HUGE = 1e6  # a range at least so wide, and so many times its variable's size, stands for "no bounds"
_REACH = 1e9  # an infinite bound is taken to lie so many sizes away
_SPREAD = 4.0  # the middle half of the unit interval covers this many sizes on either side


class Unbounded:
    """Maps t in (-1, 1) to centre + size · 4t / (1 - |t|): evenly near the centre, and ever faster beyond.

    Attributes:
        columns: The variables that are mapped so.
        size: Each one's typical size.
    """

    def __init__(self, problem: Problem, x0: Floats | None) -> None:
        with np.errstate(over="ignore", invalid="ignore"):
            width = problem.upper - problem.lower
        if x0 is None:
            for j in np.flatnonzero(np.isinf(width))[:1]:
                raise InputError(
                    f"The variable at index {j} ({problem.variable_name(j)}) has lower={problem.lower[j]:g}, "
                    f"upper={problem.upper[j]:g}: give two finite bounds, or a design to start from as x0."
                )
        wide = np.flatnonzero((width >= _HUGE) & ~problem.categorical) if x0 is not None else np.arange(0)
        known = np.zeros((1, 0)) if x0 is None else x0[:, wide]
        centre, size = np.median(known, axis=0), np.quantile(np.abs(known), 0.75, axis=0)
        size = np.where(size > 0, size, 1.0)
        size = np.where(problem.discrete[wide], np.maximum(size, 2), size)
        huge = np.isinf(width[wide]) | ((width[wide] >= _HUGE * size) & ~problem.log[wide])
        self.columns, self._centre, self.size = wide[huge], centre[huge], size[huge]
        self._whole = problem.discrete[self.columns]
        lower, upper = problem.lower[self.columns], problem.upper[self.columns]
        reach = np.maximum(_REACH * self.size, np.abs(known[:, huge] - self._centre).max(axis=0, initial=0))
        self.lower = np.maximum(lower, np.floor(self._centre - reach))
        self.upper = np.minimum(upper, np.ceil(self._centre + reach))
        self._ends = (
            self._squeezed(self.lower - 0.5 * self._whole),
            self._squeezed(self.upper + 0.5 * self._whole),
        )

    def to_user(self, u: Floats) -> Floats:
        """The values of these variables, from their coordinates."""
        t = self._ends[0] + u.clip(0, 1) * (self._ends[1] - self._ends[0])
        x = self._centre + _SPREAD * self.size * t / (1 - np.abs(t))
        x = np.where(self._whole, np.rint(x) + 0.0, x).clip(self.lower, self.upper)
        return np.where(u >= 1, self.upper, np.where(u > 0, x, self.lower))

    def to_unit(self, x: Floats) -> Floats:
        return ((self._squeezed(x) - self._ends[0]) / (self._ends[1] - self._ends[0])).clip(0, 1)

    def _squeezed(self, x: Floats) -> Floats:
        distance = (x - self._centre) / (_SPREAD * self.size)
        return distance / (1 + np.abs(distance))
