"""One number to minimise, so that searches for one objective can improve a front at one place."""

from dataclasses import dataclass

import numpy as np

from hidimo.core.arrays import Flags, Floats
from hidimo.core.outcome import Outcome


@dataclass(frozen=True, eq=False)
class Scalarization:
    """Improve every objective at once from `anchor`: a soft Chebyshev cost, for concave fronts too.

    Attributes:
        softness: Of the maximum, in units of `scale`. A hard one has a kink, where local searches stall.
        blend: The weight of the objectives' mean, which leads on when one of them can fall no further.
    """

    anchor: Floats
    scale: Floats
    softness: float = 0.1
    blend: float = 0.1

    @classmethod
    def loose(cls, anchor: Floats, scale: Floats) -> "Scalarization":
        """For the way to the front, on which it hardly matters where one arrives.

        With more than two objectives it does: a loose cost slips into a corner, which is hard to leave.
        """
        return cls(anchor, scale, softness=0.3, blend=1.0) if len(scale) <= 2 else cls(anchor, scale)

    @classmethod
    def only(cls, objectives: Flags, ideal: Floats, scale: Floats) -> "Scalarization":
        """An end of the front: improve these objectives, and the others only where that costs little."""
        return cls(ideal + scale * np.where(objectives, 0, 5), scale)

    @property
    def unit(self) -> float:
        """The change in cost that counts as 1."""
        return float(self.scale[0]) if len(self.scale) == 1 else 1 + self.blend

    def __call__(self, outcome: Outcome) -> Outcome:
        """The same outcome with the cost as its one objective. A lone objective keeps all its digits."""
        if len(self.scale) == 1:
            return outcome
        with np.errstate(invalid="ignore", over="ignore"):
            excess = (outcome.f - self.anchor) / self.scale
            worst = self.softness * np.logaddexp.reduce(excess / self.softness, axis=1)
            return Outcome.of((worst + self.blend * excess.mean(axis=1))[:, None], outcome.g)


@dataclass(eq=False)
class Incumbent:
    """The best point that the searches have reached under one scalarization, and its cost."""

    scalarization: Scalarization
    point: Floats
    cost: Outcome

    def offer(self, point: Floats, cost: Outcome) -> None:
        if not self.cost.no_worse_than(cost)[0]:
            self.point, self.cost = point, cost

    def gain_since(self, before: Outcome) -> float:
        """The share of the violation that has gone, or else the fall in cost."""
        if self.cost.failed[0] or before.failed[0]:
            return 0.0
        if before.violation[0] > 0:
            return float(1 - self.cost.violation[0] / before.violation[0])
        return float(before.f[0, 0] - self.cost.f[0, 0]) / self.scalarization.unit
