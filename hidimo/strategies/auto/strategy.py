"""Find out what structure a problem has, race the searches that suit it, and say what was found."""

from contextlib import suppress
from dataclasses import dataclass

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
    """Probes the problem, and then gives the budget to whichever searches gain most. It has no settings.

    The solver is one of those searches. `diagnosis.py` holds the reasons for a verdict, `lineup.py` those for
    each search, and `campaign.py` the order of work.
    """

    def default_solver(self, space: Space) -> Solver:
        return general_solver(space)

    def check(self, space: Space, solver: Solver, budget: int) -> None:
        solver.check(space.codes(min(space.dim, EMBEDDING)), budget)

    def search(self, task: Task, solver: Solver) -> Search:
        ledger, began = Ledger(task), task.spent
        race, task.nominated = Race(ledger), None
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
        ledger.nominate()
