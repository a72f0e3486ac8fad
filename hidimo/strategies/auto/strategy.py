"""Diagnose, then alternate between converging at one place and spreading that gain over the front."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from hidimo.core.solver import Solver
from hidimo.core.space import Space
from hidimo.core.strategy import Search, Strategy, Task
from hidimo.solvers.defaults import general_solver
from hidimo.strategies.auto import lineup, probes
from hidimo.strategies.auto.diagnosis import Diagnosis, diagnose, importance
from hidimo.strategies.auto.goal import Goal
from hidimo.strategies.auto.ledger import BudgetSpent, Ledger
from hidimo.strategies.auto.race import Race


@dataclass
class Auto(Strategy):
    """Finds out what structure the problem has, races the searches that suit it, and says what it found."""

    def default_solver(self, space: Space) -> Solver:
        return general_solver(space)

    def check(self, space: Space, solver: Solver, budget: int) -> None:
        solver.check(space.codes(min(space.dim, lineup.EMBEDDING)), budget)

    def search(self, task: Task, solver: Solver) -> Search:
        ledger = Ledger(task)
        race = Race(ledger)
        if task.known:
            ledger.admit(*task.known)
        with suppress(BudgetSpent):
            yield from _optimise(ledger, race, solver)
        race.book(None, 0.0, flush=True)
        if ledger.points and (
            ledger.noisy or (task.space.n_obj > 2 and ledger.capacity >= 2 * task.front_size)
        ):
            rows = ledger.finest(task.front_size)
            task.nominate(np.array([ledger.points[row] for row in rows]), ledger.outcome[rows])


def _optimise(ledger: Ledger, race: Race, solver: Solver) -> Search:
    task, several = ledger.task, ledger.task.space.n_obj > 1
    began = task.spent
    yield from probes.survey(ledger)
    diagnosis = yield from diagnose(ledger)
    _explain(task, diagnosis, task.spent - began)
    race.book("probes", 0.0, flush=True)
    climbers, spreaders = lineup.climbers(ledger, diagnosis), lineup.spreaders(ledger, diagnosis, solver)
    share = 0.85
    for goal, allowance in _goals(ledger):
        reserve = (0.1 * several + 0.06 * ledger.noisy) * task.budget
        if task.remaining <= reserve:
            yield from _finish(ledger, race, climbers, spreaders, goal)
        before = task.spent
        allowance = min(allowance * share / 0.85, task.remaining - reserve)
        climbed = yield from race.run(climbers, goal, allowance, True, NEG * several / task.budget + 1e-18)
        allowance = (task.spent - before) * (1 - share) / share
        spread = yield from race.run(spreaders, goal, min(allowance, max(task.remaining - reserve, 1)), False)
        odds = share / (1 - share) * (2 if climbed > spread or ledger.noisy else 0.4)
        share = float(np.clip(odds / (1 + odds), 0.08, 0.85))
        if diagnosis.others_idle:
            known = diagnosis.found.variables
            more = yield from probes.overlooked(ledger, ledger.best(goal)[0], known, len(known) + 10)
            race.book("probes", 0.0)
            if len(more.variables) or not (more.complete or ledger.noisy):
                diagnosis = replace(diagnosis, found=diagnosis.found + more, others_idle=more.complete)
                climbers, spreaders = (
                    lineup.climbers(ledger, diagnosis),
                    lineup.spreaders(ledger, diagnosis, solver),
                )


def _finish(ledger: Ledger, race: Race, climbers, spreaders, goal: Goal) -> Search:
    task = ledger.task
    if task.space.n_obj > 1:
        moves = [runner for runner in spreaders if runner.keenness == 1]
        yield from race.run(moves, goal, task.remaining - 0.06 * ledger.noisy * task.budget, False)
    if ledger.noisy:
        points = [point for climber in climbers if (point := climber.belief) is not None]
        points += [ledger.points[row] for row in ledger.finest(task.front_size)]
        points = points[: max(task.remaining, 1)]
        repeats = max(task.remaining // len(points), 1)
        outcome = yield from ledger.average(points, repeats)
        if (
            task.space.n_obj == 1
            and outcome.feasible[0]
            and outcome.f[0, 0] < outcome.f[outcome.feasible].min() + 3 * ledger.noise[0] / repeats**0.5
        ):
            points, outcome = points[:1], outcome[:1]
        if not outcome.failed.all():
            ledger.keep(np.arange(0))
            ledger.admit(points, outcome)
        race.book("averaging", 0.0)
        yield from ledger.evaluate(ledger.points[:1] * task.remaining, admit=False)
    if not task.remaining:
        raise BudgetSpent


def _goals(ledger: Ledger) -> Iterator[tuple[Goal, float]]:
    """The middle of the front, its ends, and then places at random; each with the most that it may cost."""
    task, n_obj = ledger.task, ledger.task.space.n_obj
    middle = ledger.best(Goal(ledger.frame()[0], ledger.spread))[1].f[0]
    goal = Goal(middle, ledger.spread)
    yield goal, 0.3 * task.remaining
    while n_obj == 1:
        yield goal, 0.1 * task.budget
    for objective in range(n_obj):
        yield Goal.end(objective, *ledger.frame()), 0.3 * task.budget / n_obj
    while True:
        ideal, extent = ledger.frame()
        if task.rng.random() < 0.2:
            yield Goal.end(task.rng.integers(n_obj), ideal, extent), 0.08 * task.budget
        else:
            yield Goal(ledger.outcome.f[task.rng.choice(ledger.leaders())], extent), 0.08 * task.budget


def _explain(task: Task, diagnosis: Diagnosis, cost: int) -> None:
    task.note(
        f"Diagnosis: {diagnosis.structure}. {diagnosis.evidence} Finding that out took {cost:,} evaluations."
    )
    task.record("diagnosis", structure=diagnosis.structure, evidence=diagnosis.evidence, cost=cost)
    shares = importance(diagnosis.found, task.space.n_obj).max(axis=1, initial=0)
    for row in np.argsort(-shares, kind="stable"):
        task.record("variables", variable=int(diagnosis.found.variables[row]), importance=float(shares[row]))


NEG = 0.02
