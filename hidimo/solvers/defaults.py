"""The solver that a strategy picks when it has no reason to prefer another."""

from hidimo.core.solver import Solver
from hidimo.core.space import Space
from hidimo.solvers.evolution_strategies.cmaes import Cmaes
from hidimo.solvers.evolutionary.ga import Ga
from hidimo.solvers.evolutionary.nsga2 import Nsga2


def general_solver(space: Space) -> Solver:
    if space.n_obj > 1:
        return Nsga2()
    return Ga() if space.levels.all() or space.categorical.any() else Cmaes()
