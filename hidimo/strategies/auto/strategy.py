"""Find out what structure a problem has, share the budget among the searches that suit it, and explain."""

from dataclasses import dataclass

from hidimo.core.solver import Solver
from hidimo.core.space import Space
from hidimo.core.strategy import Search, Strategy, Stream, Task
from hidimo.solvers.defaults import general_solver
from hidimo.strategies.auto.constants import EMBEDDING
from hidimo.strategies.auto.schedule import Schedule
from hidimo.strategies.auto.stream import AutoStream


@dataclass
class Auto(Strategy):
    """Probes the problem, and then gives the budget to whichever searches gain most. It has no settings.

    A model leads at first, and the solver is one of the other searches. `schedule.py` holds the order of
    work, `diagnosis.py` the reasons for a verdict, and `portfolio.py` those for each search.
    """

    def default_solver(self, space: Space) -> Solver:
        return general_solver(space)

    def check(self, space: Space, solver: Solver, budget: int) -> None:
        solver.check(space.codes(min(space.dim, EMBEDDING)), budget)

    def search(self, task: Task, solver: Solver) -> Search:
        return Schedule(task, solver).run()

    def stream(self, task: Task, solver: Solver) -> Stream | None:
        return AutoStream(Schedule(task, solver))
