"""Evaluating single points through the loop, for a search that a library drives by callbacks."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count

import numpy as np

from hidimo.api.planning import make_plan
from hidimo.core.arrays import Floats
from hidimo.core.outcome import Outcome
from hidimo.core.problem import Problem
from hidimo.core.solver import Solver
from hidimo.core.space import Encoded, Space
from hidimo.core.strategy import Search, Strategy, Task
from hidimo.runtime.executors.base import Evaluate, Executor
from hidimo.runtime.loop import Loop
from hidimo.runtime.settings import EvaluationSettings
from hidimo.solvers.random_search import RandomSearch


class _OnRequest(Strategy):
    """Yields the number of the next request. It is decoded only when it is sent out, and is known by then."""

    def __init__(self) -> None:
        self.requests: list[Floats] = []
        self.outcomes: list[Outcome] = []

    def default_solver(self, space: Space) -> Solver:
        return RandomSearch(population=1)  # a plan must have one; it is never started

    def search(self, task: Task, solver: Solver) -> Search:
        def decode(numbers: np.ndarray) -> Floats:
            return np.array([self.requests[number] for number in numbers[:, 0]])

        for number in count():
            self.outcomes.append((yield Encoded(np.array([[number]]), decode)))


class PointEvaluator:
    """A run without a budget, whose points the caller chooses one at a time."""

    def __init__(self, problem: Problem, executor: Executor) -> None:
        self._strategy, self._executor = _OnRequest(), executor
        settings = EvaluationSettings(sys.maxsize, front_size=1, indicators=[])
        self._loop = Loop(make_plan(problem, self._strategy, None, settings, 0, None, None, None, False))
        self._loop.begin(None)
        self._evaluate: Evaluate | None = None

    @property
    def evaluations(self) -> int:
        return self._loop.evaluations

    @property
    def last_error(self) -> str:
        return self._loop.errors[-1][1].strip().splitlines()[-1]

    @contextmanager
    def open(self) -> Iterator[None]:
        """Start the executor's workers for the calls within."""
        with self._executor.open(self._loop.plan.problem) as self._evaluate:
            yield

    def __call__(self, u: Floats) -> Outcome:
        """Evaluate one point of the unit box, (dim,)."""
        assert self._evaluate is not None
        self._strategy.requests[self.evaluations :] = [u]
        for first, measurements in self._evaluate(self._loop.ask(), lambda: False):
            self._loop.record(first, measurements)
        self._loop.proceed()
        return self._strategy.outcomes[-1]
