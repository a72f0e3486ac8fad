"""No reduction: the solver searches every variable."""

from dataclasses import dataclass
from typing import cast

from hidimo.core.solver import Asynchronous, Solver, is_asynchronous
from hidimo.core.space import Space
from hidimo.core.strategy import Search, Strategy, Stream, Task, drive, share_known
from hidimo.solvers.defaults import general_solver
from hidimo.strategies.solver_stream import SolverStream


@dataclass
class FullSpace(Strategy):
    """The strategy called `none`."""

    def default_solver(self, space: Space) -> Solver:
        return general_solver(space)

    def search(self, task: Task, solver: Solver) -> Search:
        solver = task.start(solver)
        share_known(task, solver)
        yield from drive(task, solver)

    def stream(self, task: Task, solver: Solver) -> Stream | None:
        if not is_asynchronous(solver):
            return None
        solver = task.start(solver)
        share_known(task, solver)
        return SolverStream(cast(Asynchronous, solver), task.space.dim)
