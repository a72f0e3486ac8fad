"""One descent, from a first design until it stalls: its points, and its model of them."""

import numpy as np

from hidimo.core.arrays import Floats
from hidimo.core.outcome import Outcome
from hidimo.core.solver import Memo
from hidimo.solvers.model_based.trust_region.coordinates import Coordinates
from hidimo.solvers.model_based.trust_region.hyperparameters import Hyperparameters
from hidimo.solvers.model_based.trust_region.observations import Observations
from hidimo.solvers.model_based.trust_region.surrogate import Surrogate

_REFIT = 1 / 32  # the share of new points after which the models are fitted again
_FIRST_FITS = 5  # steps of the first fit; up to four times as many if it has many points to learn from
_HELD = 4  # times the points of a model: how many are kept in memory
_STALLED = 0.002  # of an episode's whole gain
_RUGGED = -4  # the logarithm of the noise that a model finds, as a share of the variance


class Episode:
    """The points since the last restart, of which a model holds at most `size`.

    Attributes:
        began: The evaluations that the solver had been told of when this episode began.
        designed: How many points of the first design were handed out.
    """

    def __init__(self, coordinates: Coordinates, size: int, evaluated: set[int], began: int) -> None:
        self.coordinates, self.size, self.began = coordinates, size, began
        self.seen = Observations(coordinates.space, evaluated)
        self.designed = 0
        self.surrogate: Surrogate | None = None
        self._hyperparameters: Hyperparameters = {}
        self._first_cost = np.nan

    @property
    def young(self) -> bool:
        """Whether there are too few points to show more than slopes and a mean curvature."""
        return self.seen.told < 2.5 * self.coordinates.space.dim

    @property
    def rugged(self) -> bool:
        """Whether the model takes much of the first objective's variation for noise."""
        return bool(self._hyperparameters["objective 0"][0, -1] > _RUGGED)

    def add(self, x: Floats, outcome: Outcome) -> None:
        for start in range(0, len(x), self.size):
            self.seen.add(
                self.coordinates.snapped(x[start : start + self.size]), outcome[start : start + self.size]
            )
            if len(self.seen) > (_HELD + 1) * self.size:
                self._forget()

    def best(self) -> tuple[float, float]:
        """The least violation, and the least value of the first objective with it."""
        outcome = self.seen.outcome
        return min(zip(outcome.violation, outcome.f[:, 0], strict=True), default=(np.inf, np.inf))

    def updated_surrogate(self, remember: Memo, rng: np.random.Generator, patient: bool) -> Surrogate:
        """The models of all points so far: extended, or fitted again."""
        old, seen = self.surrogate, self.seen
        if old is not None and len(seen) - old.count < _REFIT * min(old.count, self.size):
            old.include_new_points()
            return old
        centre = int(rng.choice(np.flatnonzero(seen.outcome.ranks() == 0)))
        for _ in range(1 if self._hyperparameters else _FIRST_FITS * int(np.clip(len(seen) // 25, 1, 4))):
            new = Surrogate(
                self.coordinates, seen, centre, self.size, self._hyperparameters, self.young, patient
            )
            self._hyperparameters = remember(new.improved_hyperparameters)
        self.surrogate = new
        return new

    def stalled(self) -> bool:
        """Whether the last points gained little of the whole gain, and less than they scatter."""
        outcome, window = self.seen.outcome, min(max(30, self.coordinates.space.dim), self.size)
        costs = np.where(outcome.feasible, outcome.f[:, 0], np.nan)
        if np.isnan(self._first_cost) and (~np.isnan(costs)).sum() >= 10:
            self._first_cost = costs[~np.isnan(costs)][:10].min()
        earlier, recent = costs[:-window], costs[-window:]
        if self.young or np.isnan(earlier).all() or np.isnan(recent).all():
            return False
        best = np.nanmin(costs)
        gain = np.nanmin(earlier) - best
        return bool(gain <= _STALLED * (self._first_cost - best) and gain <= np.nanmedian(recent) - best)

    def _forget(self) -> None:
        """Keep the newest points and the best."""
        rows = np.arange(len(self.seen))
        self.seen.keep(np.union1d(rows[-2 * self.size :], self.seen.outcome.order()[: 2 * self.size]))
        self.surrogate = None
