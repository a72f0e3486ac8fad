"""One number to minimise, so that a search for one objective can improve a front at one place."""

from dataclasses import dataclass

import numpy as np

from hidimo.core.arrays import Floats
from hidimo.core.outcome import Outcome

_SOFTNESS = 0.1  # a hard maximum has a kink along which local searches stall
_EVERY_OBJECTIVE = 0.1  # the weight of the mean, which still leads on when one objective can fall no further


@dataclass(frozen=True, eq=False)
class Goal:
    """Improve every objective at once, from `anchor` on: a soft Chebyshev cost, so concave fronts are no obstacle."""

    anchor: Floats
    scale: Floats

    @classmethod
    def end(cls, objective: int, ideal: Floats, scale: Floats) -> "Goal":
        """The end of the front at which one objective is least."""
        return cls(ideal + scale * np.where(np.arange(len(ideal)) == objective, 0, 3), scale)

    def __call__(self, outcome: Outcome) -> Outcome:
        """The same outcome with the cost as its one objective."""
        if len(self.scale) == 1:
            return outcome
        with np.errstate(invalid="ignore", over="ignore"):
            excess = (outcome.f - self.anchor) / self.scale
            cost = _SOFTNESS * np.logaddexp.reduce(
                excess / _SOFTNESS, axis=1
            ) + _EVERY_OBJECTIVE * excess.mean(axis=1)
        return Outcome.of(cost[:, None], outcome.g)
