"""MOEA/D with Chebyshev subproblems (Zhang and Li, IEEE TEVC 11(6), 2007)."""

from dataclasses import dataclass

import numpy as np

from hidimo.core import checks
from hidimo.core.arrays import Floats, Ints
from hidimo.core.outcome import Outcome
from hidimo.core.solver import Solver
from hidimo.core.space import Space
from hidimo.operators.lattice import simplex_lattice
from hidimo.operators.selection import distances, replace_neighbours
from hidimo.operators.variation import breed
from hidimo.solvers.population import Population, check_population


@dataclass
class Moead(Solver):
    """One member for each weight vector; a child replaces the neighbours that it improves on.

    Args:
        population: The most weight vectors to use.
        neighbours: The size of a neighbourhood.
        local_mating: The chance that both parents come from the neighbourhood.
        batch: Children per batch. The paper breeds one at a time, which would idle parallel workers.
    """

    objectives = "several"

    population: int = 100
    neighbours: int = 20
    local_mating: float = 0.9
    batch: int = 25

    def __post_init__(self) -> None:
        self.population = checks.whole("solver.population", self.population, minimum=2)
        self.neighbours = checks.whole("solver.neighbours", self.neighbours, minimum=2)
        self.local_mating = checks.number("solver.local_mating", self.local_mating, 0, 1)
        self.batch = checks.whole("solver.batch", self.batch)

    def check(self, space: Space, horizon: int) -> None:
        super().check(space, horizon)
        check_population(self.population, space)

    def setup(self) -> None:
        self._weights = simplex_lattice(self.space.n_obj, self.population)
        between = distances(self._weights)
        np.fill_diagonal(between, 0)
        self._neighbourhoods = between.argsort(axis=1, kind="stable")[:, : self.neighbours].copy()
        self._members = Population(self.space)
        self._ideal = np.full(self.space.n_obj, np.inf)
        self._queue = self._turn = np.empty(0, np.int64)

    def ask(self) -> Floats:
        size, near = self._neighbourhoods.shape
        if len(self._members) < size:
            return self.rng.random((size - len(self._members), self.space.dim))
        if not len(self._queue):
            self._queue = self.rng.permutation(size)
        self._turn, self._queue = self._queue[: self.batch], self._queue[self.batch :]
        parents = self._members.slots[self._mates(size, near)]
        children = np.empty((len(parents), self.space.dim))
        return breed(self._members.store, parents, self.space.levels, self.rng, out=children)

    def tell(self, x: Floats, outcome: Outcome) -> None:
        self._admit(x, outcome, self._neighbourhoods[self._turn])

    def inject(self, x: Floats, outcome: Outcome) -> None:
        """Each point may take over the subproblems nearest to its own direction."""
        with np.errstate(invalid="ignore"):  # failed points have no direction
            gaps = np.nan_to_num(outcome.f - np.minimum(self._ideal, outcome.f.min(axis=0)), posinf=0)
        nearest = (gaps[:, None] * self._weights).max(axis=2).argmin(axis=1)
        self._admit(x, outcome, self._neighbourhoods[nearest])

    def members(self) -> tuple[Floats, Outcome]:
        order = self._members.outcome.order() if len(self._members) else self._members.slots
        return self._members.x[order], self._members.outcome[order]

    def _mates(self, size: int, near: int) -> Ints:
        """Two distinct subproblems for each of this turn."""
        local, first, offset = self.rng.random((3, len(self._turn), 1))
        local = local < self.local_mating
        pool = np.where(local, near, size)
        picks = (np.hstack([first * pool, np.floor(first * pool) + 1 + offset * (pool - 1)]) % pool).astype(
            int
        )
        return np.where(local, self._neighbourhoods[self._turn[:, None], picks % near], picks)

    def _admit(self, x: Floats, outcome: Outcome, neighbourhoods: Ints) -> None:
        everyone = Outcome.join(self._members.outcome, outcome)
        self._ideal = np.minimum(self._ideal, outcome.f[outcome.feasible].min(axis=0, initial=np.inf))
        holders = np.arange(min(len(everyone), len(self._weights)))
        if len(self._members) == len(self._weights):
            replace_neighbours(
                everyone.f, everyone.violation, holders, neighbourhoods, self._weights, self._ideal
            )
        self._members.keep(holders, x, everyone)
