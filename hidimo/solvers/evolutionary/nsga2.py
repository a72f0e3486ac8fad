"""NSGA-II (Deb, Pratap, Agarwal and Meyarivan, IEEE TEVC 6(2), 2002)."""

from dataclasses import dataclass

from hidimo.core.outcome import Outcome
from hidimo.core.solver import Selection
from hidimo.operators.selection import crowded_fitness
from hidimo.solvers.evolutionary.generational import Evolution, fittest


@dataclass
class Nsga2(Evolution):
    """Keeps whole non-dominated fronts, and the least crowded points of the last."""

    def select(self, outcome: Outcome, count: int, progress: float) -> Selection:
        return fittest(crowded_fitness(outcome.penalized(), outcome.ranks()), count)
