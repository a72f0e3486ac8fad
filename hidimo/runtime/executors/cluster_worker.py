"""The part of the Dask executor that lives on the cluster's workers."""

import threading
import uuid
from typing import Any

from distributed import WorkerPlugin, get_worker

from hidimo.core.arrays import Floats
from hidimo.core.problem import Problem
from hidimo.runtime.executors.calls import answers
from hidimo.runtime.executors.dispatch import Message, timed
from hidimo.runtime.executors.worker import Worker


class Resident(WorkerPlugin):
    """Holds the packed problem, and a child process for each of the worker's threads."""

    def __init__(
        self, problem: Problem, payload: bytes, timeout: float | None, retries: int, threads: int | None
    ) -> None:
        self.name = f"hidimo-{uuid.uuid4().hex}"
        # Only the child loads the user's code; failures need no more of the problem than its shape.
        shape = Problem(None, 0, 1, 1, problem.n_obj, n_con=problem.n_con, vectorized=problem.vectorized)
        self._arguments = (shape, payload, timeout, threads)
        self._retries = retries

    def setup(self, worker: Any) -> None:
        self._children: dict[int, Worker] = {}

    def teardown(self, worker: Any) -> None:
        for child in list(self._children.values()):
            child.close()

    def evaluate(self, x: Floats, first: int) -> list[Message]:
        child = self._children.setdefault(threading.get_ident(), Worker(*self._arguments))
        return list(timed(answers(child, x.copy(), first, self._retries), len(x)))


def evaluate(name: str, x: Floats, first: int) -> list[Message]:
    resident = get_worker().plugins[name]
    assert isinstance(resident, Resident)
    return resident.evaluate(x, first)
