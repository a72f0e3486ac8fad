"""Solvers as runners: each searches a view, and feeds the shared front."""

from collections.abc import Iterator

import numpy as np

from hidimo.core.arrays import Floats
from hidimo.core.outcome import Outcome
from hidimo.core.solver import Injectable, Solver
from hidimo.solvers.evolution_strategies.mirrored import MirroredEs
from hidimo.solvers.local.base import LocalSearch
from hidimo.strategies.auto.goal import Attempt, Goal
from hidimo.strategies.auto.ledger import Ledger, Spending
from hidimo.strategies.auto.race import Runner
from hidimo.strategies.auto.views import Subset, View

REPEATS = 4  # evaluations in an average under noise
_CONVINCING = 2  # deviations of the noise between two averages
_VALLEY = 2e-3  # a wide search whose samples are this narrow has chosen its valley


class Climber(Runner):
    """A local search that goes on from the attempt's point, whoever found it."""

    def __init__(self, ledger: Ledger, name: str, solver: LocalSearch, view: View, patience: float) -> None:
        self.ledger, self.view, self.patience, self.name = ledger, view, patience, f"{name} on {view.name}"
        self.solver = ledger.task.start(solver, view.space)
        self._goal: Goal | None = None
        self._seen: Floats | None = None

    def turn(self, attempt: Attempt, count: int) -> Spending[None]:
        ledger, solver, goal = self.ledger, self.solver, attempt.goal
        if goal is not self._goal or attempt.point is not self._seen or (ledger.noisy and not self.trusted):
            solver.move_to(self.view.through(attempt.point), attempt.cost)
            if goal is not self._goal or not isinstance(self.view, Subset):
                solver.forget_path()
            if goal is not self._goal:
                solver.unsettle()
        count = max(count, min(2 * count, 52))  # one iteration says little, and leaves no time to adapt
        until = ledger.task.spent + min(count, self.patience)
        while solver.busy or ledger.task.spent < until:
            codes = solver.ask()
            solver.tell(codes, goal((yield from ledger.evaluate(codes, self.view, admit=not ledger.noisy))))
        point = self.view(solver.x[None])[0]
        if ledger.noisy:
            yield from challenge(ledger, attempt, point, self.trusted)
        elif solver.outcome is not None:
            attempt.offer(point, solver.outcome)
        self._goal, self._seen = goal, attempt.point


class GlobalSearch(Runner):
    """Solvers that keep their own course, one after another, since a wide search looks poor until it ends."""

    keenness = 3.0

    def __init__(self, ledger: Ledger, name: str, solvers: Iterator[Solver], view: View) -> None:
        self.ledger, self.view, self.name, self._solvers = ledger, view, f"{name} on {view.name}", solvers
        self._solver: Solver | None = None

    def turn(self, attempt: Attempt, count: int) -> Spending[None]:
        ledger = self.ledger
        until = ledger.task.spent + count
        while ledger.task.spent < until:
            if self._solver is None:
                self._solver, self._goal = (
                    ledger.task.start(next(self._solvers), self.view.space),
                    attempt.goal,
                )
                code = self.view.through(attempt.point)
                if isinstance(self._solver, Injectable):
                    self._solver.inject(code[None], attempt.cost)
            codes = self._solver.ask()
            middle = codes.mean(axis=0, keepdims=True) if ledger.noisy else codes
            outcome = yield from ledger.evaluate(codes, self.view, admit=not ledger.noisy)
            self._solver.tell(codes, costs := self._goal(outcome))
            if (
                isinstance(self._solver, MirroredEs)
                and self._solver.radius < _VALLEY
                and self._settled(costs)
            ):
                self._solver = None
        if ledger.noisy:
            yield from challenge(ledger, attempt, self.view(middle)[0])

    def _settled(self, costs: Outcome) -> bool:
        """Whether these samples differ too little to catch up with the best point, or to gain at all."""
        f, best = costs.penalized(), self._goal(self.ledger.best(self._goal)[1]).f[0, 0]
        return bool(np.ptp(f) <= max(0.1 * (f.min() - best), 1e-11 * self._goal.unit))


class Evolver(Runner):
    """A solver for all the objectives at once, which is handed the leaders of the front before each turn."""

    def __init__(self, ledger: Ledger, solver: Solver, view: Subset) -> None:
        self.ledger, self.view, self.name = ledger, view, f"{type(solver).__name__} on {view.name}"
        self._solver = ledger.task.start(solver, view.space)

    def turn(self, attempt: Attempt, count: int) -> Spending[None]:
        ledger, solver = self.ledger, self._solver
        if isinstance(solver, Injectable):
            rows = np.unique(ledger.task.rng.choice(ledger.leaders(), 100))
            solver.inject(
                np.array([self.view.through(ledger.points[row]) for row in rows]), ledger.outcome[rows]
            )
        self.view.through(attempt.point)
        until = ledger.task.spent + count
        while ledger.task.spent < until:
            codes = solver.ask()
            solver.tell(codes, (yield from ledger.evaluate(codes, self.view)))


def challenge(ledger: Ledger, attempt: Attempt, point: Floats, trusted: bool = False) -> Spending[None]:
    """Under noise, a point takes over an attempt only after both have been averaged afresh."""
    goal, outcome = attempt.goal, (yield from ledger.average([attempt.point, point], REPEATS))
    costs = goal(outcome)
    margin = _CONVINCING * goal.unit * (ledger.noise[: len(goal.scale)] / goal.scale).max()
    handicapped = Outcome.of(costs.f + np.array([[0], [-margin if trusted else margin]]), costs.g)
    if handicapped.order()[0] == 1:
        attempt.point, attempt.cost = point, costs[1:]
        (ledger.admit if len(goal.scale) > 1 else ledger.replace)([point], outcome[1:])
    elif attempt.cost.no_worse_than(costs[:1])[0] and not costs.failed[0]:
        attempt.cost = costs[:1]  # good luck wears off, and bad luck is not taken for a later gain
