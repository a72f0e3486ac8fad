"""What the particle swarms share: positions and velocities, and making room for newcomers."""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from hidimo.core import checks
from hidimo.core.arrays import Floats, Ints
from hidimo.core.outcome import Outcome
from hidimo.core.solver import Solver
from hidimo.core.space import Space
from hidimo.solvers.population import check_population


@dataclass
class Swarm(Solver):
    """A particle swarm, whose particles start uniformly and at rest.

    Args:
        population: Particles.
    """

    population: int = 100

    assumes_order = True

    def __post_init__(self) -> None:
        self.population = checks.whole("solver.population", self.population, minimum=2)

    @abstractmethod
    def _move(self) -> Floats:
        """Advance the full swarm, and return the positions to evaluate."""

    @abstractmethod
    def _land(self, outcome: Outcome) -> None:
        """Learn the values of those positions."""

    def check(self, space: Space, horizon: int) -> None:
        super().check(space, horizon)
        check_population(self.population, space)

    def setup(self) -> None:
        self._x, self._velocity = np.empty((2, 0, self.space.dim))
        self._outcome = Outcome.of(np.empty((0, self.space.n_obj)), np.empty((0, self.space.n_con)))

    def ask(self) -> Floats:
        missing = self.population - len(self._x)
        return self.rng.random((missing, self.space.dim)) if missing > 0 else self._move()

    def tell(self, x: Floats, outcome: Outcome) -> None:
        if len(self._x) < self.population:
            self.inject(x, outcome)
        else:
            self._land(outcome)

    def inject(self, x: Floats, outcome: Outcome) -> None:
        """Newcomers take the places of worse particles."""
        self._keep(Outcome.join(self._outcome, outcome).order()[: self.population], x, outcome)

    def resize(self, population: int) -> None:
        self.population = max(population, 2)
        if len(self._x) > self.population:
            self.inject(self._x[:0], self._outcome[:0])

    def _keep(self, rows: Ints, x: Floats, outcome: Outcome) -> None:
        """Become these rows of the particles followed by the newcomers."""
        self._x = np.vstack([self._x, x])[rows]
        self._velocity = np.vstack([self._velocity, np.zeros_like(x)])[rows]
        self._outcome = Outcome.join(self._outcome, outcome)[rows]
