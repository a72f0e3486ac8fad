"""Evaluating single points through the loop, for a search that a library drives by callbacks."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count

import numpy as np

from hidimo.api.planning import make_plan
from hidimo.core.arrays import Floats
from hidimo.core.measurements import Measurements
from hidimo.core.outcome import Outcome
from hidimo.core.problem import Problem
from hidimo.core.solver import Solver
from hidimo.core.space import Encoded, Space
from hidimo.core.strategy import Search, Strategy, Task
from hidimo.runtime.clock import Clock
from hidimo.runtime.executors.base import Executor, Job
from hidimo.runtime.executors.dispatch import Dispatcher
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
        plan = make_plan(problem, self._strategy, None, settings, 0, None, None, None, False)
        self._loop = Loop(plan, Clock())
        self._loop.commit({"kind": "start", "parallel": None})
        self._dispatcher: Dispatcher | None = None

    @property
    def evaluations(self) -> int:
        return self._loop.history.evaluations

    @property
    def last_error(self) -> str:
        return self._loop.history.numbered_errors()[-1][1].strip().splitlines()[-1]

    @contextmanager
    def open(self) -> Iterator[None]:
        """Start the executor's workers for the calls within."""
        problem = self._loop.plan.problem
        with self._executor.open(problem) as workers:
            self._dispatcher = Dispatcher(workers, problem, self._receive)
            yield

    def __call__(self, u: Floats) -> Outcome:
        """Evaluate one point of the unit box, (dim,)."""
        loop, dispatcher = self._loop, self._dispatcher
        assert dispatcher is not None
        if len(ids := loop.history.unanswered()):  # the last call was interrupted
            loop.commit({"kind": "abandoned", "ids": ids.tolist()})
            loop.proceed()
        self._strategy.requests[loop.history.count :] = [u]
        ids, x = loop.suggest(1)
        dispatcher.add(Job(int(ids[0]), x))
        while dispatcher.load:
            dispatcher.send_queued()
            dispatcher.wait()
        loop.learn()
        loop.proceed()
        return self._strategy.outcomes[-1]

    def _receive(self, first: int, measured: Measurements) -> None:
        if first == self._loop.history.count - 1:  # and not the late answer of an interrupted call
            self._loop.receive(first, measured)
