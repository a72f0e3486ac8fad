"""The part of the Dask executor that lives on the cluster's workers."""

import queue
import uuid
from typing import Any

from distributed import WorkerPlugin, get_worker

from hidimo.core.arrays import Floats
from hidimo.core.problem import Problem
from hidimo.runtime.executors.calls import answers
from hidimo.runtime.executors.dispatch import Message, timed
from hidimo.runtime.executors.local import cores
from hidimo.runtime.executors.worker import Worker, packed


class ResidentProblem(WorkerPlugin):
    """Holds the packed problem and its child processes: by default one for each thread of the worker."""

    def __init__(self, problem: Problem, timeout: float | None, retries: int, children: int | None) -> None:
        self.name = f"hidimo-{uuid.uuid4().hex}"
        # Only a child loads the user's code; failures need no more of the problem than its shape.
        shape = Problem(None, 0, 1, 1, problem.n_obj, n_con=problem.n_con, vectorized=problem.vectorized)
        self._arguments = (shape, packed(problem), timeout, children and max(cores() // children, 1))
        self._retries, self._count = retries, children

    def setup(self, worker: Any) -> None:
        self._children = [Worker(*self._arguments) for _ in range(self._count or worker.state.nthreads)]
        self._idle: queue.SimpleQueue[Worker] = queue.SimpleQueue()
        for child in self._children:
            self._idle.put(child)

    def teardown(self, worker: Any) -> None:
        for child in self._children:
            child.close()

    def evaluate(self, x: Floats, first: int) -> list[Message]:
        child = self._idle.get()
        try:
            return list(timed(answers(child, x.copy(), first, self._retries), len(x)))
        finally:
            self._idle.put(child)


def evaluate(name: str, x: Floats, first: int) -> list[Message]:
    resident = get_worker().plugins[name]
    assert isinstance(resident, ResidentProblem)
    return resident.evaluate(x, first)
