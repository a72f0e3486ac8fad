"""Solvers as runners: each searches a view, and feeds the shared front."""

from collections.abc import Iterator

import numpy as np

from hidimo.core.arrays import Floats
from hidimo.core.solver import Injectable, Solver
from hidimo.solvers.local import LocalSearch
from hidimo.solvers.mirrored import MirroredEs
from hidimo.strategies.auto.goal import Goal
from hidimo.strategies.auto.ledger import Ledger, Spending
from hidimo.strategies.auto.race import Runner
from hidimo.strategies.auto.views import Subset, View

_REPEATS = 4


class Climber(Runner):
    """A local search that goes on from the best point for the goal, whoever found it."""

    def __init__(self, ledger: Ledger, name: str, solver: LocalSearch, view: View, patience: float) -> None:
        self.ledger, self.view, self.patience, self.name = ledger, view, patience, f"{name} on {view.name}"
        self.solver, self._goal = ledger.task.start(solver, view.space), None

    @property
    def belief(self) -> Floats | None:
        return None if self._goal is None else self.view(self.solver.x[None])[0]

    def turn(self, goal: Goal, count: int) -> Spending[None]:
        ledger, solver = self.ledger, self.solver
        point, outcome = ledger.best(goal)
        if goal is not self._goal or self._overtaken(goal, outcome):
            solver.move_to(self.view.through(point), goal(outcome))
            if goal is not self._goal and isinstance(solver, MirroredEs):
                solver.stride = max(solver.stride, 0.01)
            self._goal = goal
        until = ledger.task.spent + count
        for _ in range(count):
            while True:
                codes = solver.ask()
                solver.tell(
                    codes, goal((yield from ledger.evaluate(codes, self.view, admit=not ledger.noisy)))
                )
                if not solver.busy:
                    break
            if ledger.task.spent >= until or self.view.space.dim == 1:
                break
        self._reached = solver.outcome
        if ledger.noisy:
            self._reached = goal((yield from challenge(ledger, goal, self.view(solver.x[None])[0])))

    def _overtaken(self, goal: Goal, best) -> bool:
        margin = 2 * (self.ledger.noise[: len(goal.scale)] / (goal.scale if len(goal.scale) > 1 else 1)).max()
        best, own = goal(best), self._reached
        return bool((best.violation[0], best.f[0, 0] + margin) < (own.violation[0], own.f[0, 0]))


class Explorer(Runner):
    """Solvers that keep their own course, one after another, since a wide search looks poor until it ends."""

    keenness = 3.0

    def __init__(self, ledger: Ledger, name: str, solvers: Iterator[tuple[Solver, View]]) -> None:
        self.ledger, self.name, self._solvers = ledger, name, solvers
        self._solver: Solver | None = None

    def turn(self, goal: Goal, count: int) -> Spending[None]:
        ledger = self.ledger
        until = ledger.task.spent + count
        while ledger.task.spent < until:
            if self._solver is None:
                solver, self._view = next(self._solvers)
                self._solver, self._goal = ledger.task.start(solver, self._view.space), goal
                point, outcome = ledger.best(goal)
                code = self._view.through(point)
                if isinstance(self._solver, Injectable):
                    self._solver.inject(code[None], goal(outcome))
            codes = self._solver.ask()
            outcome = self._goal((yield from ledger.evaluate(codes, self._view, admit=not ledger.noisy)))
            self._solver.tell(codes, outcome)
            middle = codes.mean(axis=0)
            if isinstance(self._solver, MirroredEs) and self._solver.stride < 1e-3 / self._solver.smoothing:
                self._solver = None  # it has chosen a valley, and the climbers are quicker to the bottom
        if ledger.noisy:
            yield from challenge(ledger, self._goal, self._view(middle[None])[0])


class Evolver(Runner):
    """A solver for all the objectives at once, which is handed the front's news before each turn."""

    def __init__(self, ledger: Ledger, solver: Solver, view: Subset) -> None:
        self.ledger, self.view, self.name = ledger, view, f"{type(solver).__name__} on {view.name}"
        self._solver = ledger.task.start(solver, view.space)

    def turn(self, goal: Goal, count: int) -> Spending[None]:
        ledger, solver = self.ledger, self._solver
        rows = np.unique(ledger.task.rng.choice(ledger.leaders(), 100))
        codes = np.array([self.view.through(ledger.points[row]) for row in rows])
        if isinstance(solver, Injectable):
            solver.inject(codes, ledger.outcome[rows])
        until = ledger.task.spent + count
        while ledger.task.spent < until:
            codes = solver.ask()
            solver.tell(codes, (yield from ledger.evaluate(codes, self.view)))


def challenge(ledger: Ledger, goal: Goal, point: Floats):
    """Under noise a point joins the front only by a fresh average, and the one it would replace gets one too."""
    row = goal(ledger.outcome).order()[0]
    holder = ledger.points[row]
    outcome = yield from ledger.average([point, holder], _REPEATS)
    if not outcome.failed.any():
        ledger.keep(np.delete(np.arange(len(ledger.points)), row))
    ledger.admit([point, holder], outcome)
    return outcome[:1]
