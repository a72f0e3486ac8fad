"""No reduction: the solver searches every variable."""

from dataclasses import dataclass

from hidimo.core.solver import Solver
from hidimo.core.space import Space
from hidimo.core.strategy import Search, Strategy, Task, drive, share_known
from hidimo.solvers.defaults import general_solver


@dataclass
class FullSpace(Strategy):
    """The strategy called `none`."""

    def default_solver(self, space: Space) -> Solver:
        return general_solver(space)

    def search(self, task: Task, solver: Solver) -> Search:
        solver = task.start(solver)
        share_known(task, solver)
        yield from drive(task, solver)
