"""Differential evolution, DE/rand/1/bin (Storn and Price, Journal of Global Optimization 11, 1997)."""

from dataclasses import dataclass

import numpy as np

from hidimo.core import checks
from hidimo.core.arrays import Floats
from hidimo.core.outcome import Outcome
from hidimo.core.solver import Region, Solver
from hidimo.core.space import Space
from hidimo.operators.randomness import draw_seed
from hidimo.operators.variation import copy_rows, differential_trials
from hidimo.solvers.population import check_population

_FEWEST = 4  # a parent and three others


@dataclass
class De(Solver):
    """Each member breeds one trial, which replaces it if it is no worse.

    Args:
        population: Members.
        weight: F, the factor on the difference of two members.
        crossover_rate: CR, the share of a trial's variables that come from the mutant.
    """

    objectives = "one"

    population: int = 100
    weight: float = 0.5
    crossover_rate: float = 0.9

    def __post_init__(self) -> None:
        self.population = checks.whole("solver.population", self.population, minimum=_FEWEST)
        self.weight = checks.positive("solver.weight", self.weight)
        self.crossover_rate = checks.number("solver.crossover_rate", self.crossover_rate, 0, 1)

    def check(self, space: Space, horizon: int) -> None:
        super().check(space, horizon)
        check_population(self.population, space)

    def setup(self) -> None:
        self._x = np.empty((0, self.space.dim))
        self._outcome = Outcome.of(np.empty((0, 1)), np.empty((0, self.space.n_con)))

    def ask(self) -> Floats:
        if len(self._x) < self.population:
            return self.rng.random((self.population - len(self._x), self.space.dim))
        return self._trials(self._x)

    def tell(self, x: Floats, outcome: Outcome) -> None:
        if len(self._x) < self.population:
            return self.inject(x, outcome)
        won = outcome.no_worse_than(self._outcome)
        rows = np.flatnonzero(won)
        copy_rows(x, rows, self._x, rows)
        self._outcome = Outcome.join(self._outcome, outcome)[np.arange(len(x)) + len(x) * won]

    def inject(self, x: Floats, outcome: Outcome) -> None:
        everyone = Outcome.join(self._outcome, outcome)
        best = everyone.order()[: self.population]
        self._x, self._outcome = np.vstack([self._x, x])[best], everyone[best]

    def members(self) -> tuple[Floats, Outcome]:
        order = self._outcome.order()
        return self._x[order], self._outcome[order]

    def resize(self, population: int) -> None:
        self.population = max(population, _FEWEST)
        if len(self._x) > self.population:
            self.inject(self._x[:0], self._outcome[:0])

    def propose(self, region: Region, x: Floats, outcome: Outcome, count: int) -> Floats:
        """Trials of the region's best points."""
        order = outcome.order()
        inside = order[region.contains(x)[order]]
        members = x[(inside if len(inside) >= _FEWEST else order)[: self.population]]
        return region.sample(
            lambda n: self._trials(self.rng.permutation(np.resize(members, (max(n, _FEWEST), x.shape[1]))))[
                :n
            ],
            count,
        )

    def _trials(self, x: Floats) -> Floats:
        return differential_trials(x, self.weight, self.crossover_rate, draw_seed(self.rng))
