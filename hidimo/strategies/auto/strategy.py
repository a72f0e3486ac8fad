"""Find out what structure a problem has, race the searches that suit it, and say what was found."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from hidimo.core.solver import Solver
from hidimo.core.space import Space
from hidimo.core.strategy import Search, Strategy, Task
from hidimo.solvers.defaults import general_solver
from hidimo.strategies.auto.campaign import Campaign
from hidimo.strategies.auto.diagnosis import diagnose
from hidimo.strategies.auto.explanation import account, explain
from hidimo.strategies.auto.ledger import BudgetSpent, Ledger
from hidimo.strategies.auto.lineup import EMBEDDING
from hidimo.strategies.auto.race import Race


@dataclass
class Auto(Strategy):
    """Has no settings. The solver is one of the searches that it races."""

    def default_solver(self, space: Space) -> Solver:
        return general_solver(space)

    def check(self, space: Space, solver: Solver, budget: int) -> None:
        solver.check(space.codes(min(space.dim, EMBEDDING)), budget)

    def search(self, task: Task, solver: Solver) -> Search:
        ledger, began = Ledger(task), task.spent
        race = Race(ledger)
        if task.known:
            ledger.admit(*task.known)
        with suppress(BudgetSpent):
            diagnosis = yield from diagnose(ledger)
            explain(task, diagnosis, task.spent - began)
            race.book(flush=True)
            campaign = Campaign(race, diagnosis, solver)
            yield from campaign.one_objective() if task.space.n_obj == 1 else campaign.several_objectives()
        race.book(flush=True)
        account(task, race.totals, ledger.noisy)
        if ledger.points and (
            ledger.noisy or (task.space.n_obj > 2 and ledger.capacity >= 2 * task.front_size)
        ):
            rows = ledger.finest(task.front_size)
            task.nominate(np.array([ledger.points[row] for row in rows]), ledger.outcome[rows])
