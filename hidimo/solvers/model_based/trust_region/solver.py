"""Bayesian optimisation in a trust region (after Eriksson and others 2019), quick at any budget."""

from dataclasses import dataclass

import numpy as np

from hidimo.core import checks
from hidimo.core.arrays import Floats
from hidimo.core.errors import UnsuitableSolverError
from hidimo.core.outcome import Outcome
from hidimo.core.solver import Region, Solver
from hidimo.core.space import Space
from hidimo.operators.randomness import draw_seed
from hidimo.solvers.model_based.trust_region.coordinates import Coordinates
from hidimo.solvers.model_based.trust_region.design import design_point, neighbour
from hidimo.solvers.model_based.trust_region.episode import Episode
from hidimo.solvers.model_based.trust_region.importance import importances
from hidimo.solvers.model_based.trust_region.proposal import Proposal

MOST_COLUMNS = 25_000  # one for each ordered variable, and for each value of the others
_LAST_RADIUS = 0.075  # of the first
_ANNEALING = 0.55  # the share of the horizon for which steps on a rugged function are kept long
_REFINING = 0.8  # after this share of the horizon, the search goes back to its best episode
_MOST_TRIES = 200  # to find a point that was not evaluated before


@dataclass
class TrustRegion(Solver):
    """Fits Gaussian processes to the points nearest the best, and asks where they expect most gain nearby.

    Args:
        batch: The most points from one model. By default one for every 8 variables, from 1 to 4.
        radius: The first half side of the trust region, as a share of the box's width. It shrinks as the
            budget is spent.
        neighbours: The most points in a model. A fit is cubic in them.
    """

    batch: int | None = None
    radius: float = 0.4
    neighbours: int = 300

    def __post_init__(self) -> None:
        self.batch = None if self.batch is None else checks.whole("solver.batch", self.batch)
        self.radius = checks.number("solver.radius", self.radius, 1e-6, 1)
        self.neighbours = checks.whole("solver.neighbours", self.neighbours, minimum=10)

    def check(self, space: Space, horizon: int) -> None:
        if (columns := Coordinates.count(space)) > MOST_COLUMNS:
            raise UnsuitableSolverError(
                f"TrustRegion would crawl on {columns:,} variables and categories; it takes up to "
                f"{MOST_COLUMNS:,}. Use strategy=auto, or let it search an embedding with strategy=remo."
            )
        what = f"A model of {self.neighbours:,} points"
        checks.fits_in_memory(
            self.neighbours * (8 * self.neighbours + 16 * columns), what, "Lower solver.neighbours."
        )

    def setup(self) -> None:
        dim = self.space.dim
        self._coordinates, self._evaluated, self._told = Coordinates(self.space), set[int](), 0
        self._size = min(self.neighbours, (60 + 10 * dim) * self.space.n_obj)
        self._batch = self.batch or int(np.clip(dim // 8, 1, 4))
        self._initial = int(np.clip(min(2 * dim + 6, self.horizon // 4), 4, 16))
        self._episode = self._best_episode = Episode(self._coordinates, self._size, self._evaluated, 0)
        self._started = False  # what is known before the first proposal is no part of the horizon

    def ask(self) -> Floats:
        missing = self._initial - self._episode.seen.told
        return self._gather(max(missing, self._batch), whole=self.batch is not None)

    def tell(self, x: Floats, outcome: Outcome) -> None:
        self.inject(x, outcome)

    def inject(self, x: Floats, outcome: Outcome) -> None:
        self._episode.add(x, outcome)
        if self._started:
            self._told += len(x)
        while self._told > self.horizon + self._batch:
            self.horizon *= 2

    def members(self) -> tuple[Floats, Outcome]:
        seen = min(self._episode, self._best_episode, key=Episode.best).seen
        order = seen.outcome.order()[: self._size] if len(seen) else np.arange(0)
        return seen.x[order], seen.outcome[order]

    def propose(self, region: Region, x: Floats, outcome: Outcome, count: int) -> Floats:
        """The models learn from every point, and the ascents start from the best ones in the region."""
        new = self._episode.seen.unseen(self._coordinates.snapped(x), x[:0])
        self.inject(x[new], outcome[new])
        return self._gather(count, whole=True, region=region)

    def suggest(self, count: int, pending: Floats) -> Floats:
        self._choose_episode()
        return self._suggest(count, pending, None)

    def importances(self) -> tuple[Floats, Floats] | None:
        """See `importance.importances`. They describe the best episode's last model."""
        surrogate = min(self._episode, self._best_episode, key=Episode.best).surrogate
        return None if surrogate is None else importances(surrogate)

    def _gather(self, count: int, whole: bool, region: Region | None = None) -> Floats:
        none = np.empty((0, self.space.dim))
        x = self._suggest(count, none, region) if region else self.suggest(count, none)
        while whole and len(x) < count:
            x = np.vstack([x, self._suggest(count - len(x), x, region)])
        return x

    def _suggest(self, count: int, pending: Floats, region: Region | None) -> Floats:
        episode, seen, pending = self._episode, self._episode.seen, self._coordinates.snapped(pending)
        missing, self._started = self._initial - seen.told - len(pending), True
        if missing > 0 or np.isfinite(seen.values[:, 0]).sum() < 3:
            return self._design(min(count, max(missing, self._batch)), pending)

        patient = self.horizon - self._told > max(3 * self.space.dim, self.horizon / 3)
        surrogate = episode.updated_surrogate(self.remember, self.rng, patient)
        progress = min((self._told - episode.began) / max(self.horizon - episode.began, 1), 1)
        radius, count = self.radius * _LAST_RADIUS**progress**1.5, min(count, self._batch)
        # A point at the predicted best teaches a young model little, so it is tried only towards the end.
        # On a rugged function, it would settle in the first valley.
        probing = episode.young or (episode.rugged and progress < _ANNEALING)
        probes = count - (self.rng.random() < progress**6) if probing else 0
        rng = np.random.default_rng(draw_seed(self.rng))
        proposal = Proposal(surrogate, radius, pending[-self._size :], rng, region)
        x, centre = self.remember(lambda: proposal.points(count, probes))
        x = x[seen.unseen(x, pending)]
        return x if len(x) else self._new_neighbour(seen.x[centre], radius, pending)

    def _design(self, count: int, pending: Floats) -> Floats:
        """If too few points of the design work, further ones lie at all distances from one that did."""
        episode, x = self._episode, pending
        working = np.flatnonzero(np.isfinite(episode.seen.values[:, 0]))
        for number in range(episode.designed, episode.designed + count):
            point = design_point(self._coordinates, number, min(self.radius, 0.5), self.rng)
            if episode.seen.told >= self._initial and len(working):
                share = 10 ** -self.rng.uniform(0, 2)
                point = self._coordinates.snapped(share * point + (1 - share) * episode.seen.x[working[-1]])
            elif episode.seen.told >= self._initial:
                point = self._coordinates.snapped(self.rng.random(point.shape))
            if not episode.seen.unseen(point, x)[0]:
                point = self._new_neighbour(self.rng.random(self.space.dim), self.radius, x)
            x = np.vstack([x, point])
        episode.designed += count
        return x[len(pending) :]

    def _new_neighbour(self, centre: Floats, radius: float, pending: Floats) -> Floats:
        """A point that was not evaluated, ever farther away. In a space that is used up, any point."""
        for tries in range(_MOST_TRIES):
            x = neighbour(self._coordinates, centre, 1 + tries // 4, radius, self.rng)
            if self._episode.seen.unseen(x, pending)[0]:
                break
        return x

    def _choose_episode(self) -> None:
        """Start afresh after a stall, if there is time to catch up. At the end, refine the best episode."""
        episode, room = self._episode, _REFINING * self.horizon - self._told
        if room <= 0 and episode is not self._best_episode:
            self._episode = self._best_episode = min(episode, self._best_episode, key=Episode.best)
        elif self.space.n_obj == 1 and room >= max(2 * self.space.dim, 30) and episode.stalled():
            self._best_episode = min(episode, self._best_episode, key=Episode.best)
            self._episode = Episode(self._coordinates, self._size, self._evaluated, self._told)
            self._episode.designed = self._initial
