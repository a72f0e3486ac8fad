"""The part of the Dask executor that lives on the cluster."""

import queue
import uuid
from contextlib import ExitStack
from typing import Any

from distributed import SchedulerPlugin, WorkerPlugin, get_worker

from hidimo.core.measurements import Measurements
from hidimo.core.problem import Problem
from hidimo.runtime.executors.base import ClosedError, Job
from hidimo.runtime.executors.calls import carry_out
from hidimo.runtime.executors.local import cores
from hidimo.runtime.executors.worker import Worker, packed, worker_processes

# A job's answers with their first ids, and its seconds; None for those if it was not carried out.
Report = tuple[list[tuple[int, Measurements]], float | None]


class ResidentProblem(WorkerPlugin):
    """Holds the packed problem and its child processes: by default one for each thread of the worker."""

    def __init__(self, problem: Problem, timeout: float | None, retries: int, children: int | None) -> None:
        self.name = f"hidimo-{uuid.uuid4().hex}"
        # Only a child loads the user's code; failures need no more of the problem than its shape.
        shape = Problem(None, 0, 1, 1, problem.n_obj, n_con=problem.n_con, vectorized=problem.vectorized)
        shape.after_kill = problem.after_kill
        self._shape, self._payload, self._timeout = shape, packed(problem), timeout
        self._retries, self._count = retries, children
        self._threads = children and max(cores() // children, 1)

    def setup(self, worker: Any) -> None:
        count = self._count or worker.state.nthreads
        children = worker_processes(self._shape, self._payload, count, self._timeout, self._threads)
        self._open = ExitStack()
        self._idle: queue.SimpleQueue[Worker] = queue.SimpleQueue()
        for child in self._open.enter_context(children):
            self._idle.put(child)

    def teardown(self, worker: Any) -> None:
        self._open.close()

    def evaluate(self, job: Job) -> Report:
        child, answers = self._idle.get(), []
        try:
            if job.overdue:
                return [], None
            return answers, carry_out(child, job, self._retries, lambda *answer: answers.append(answer))
        except ClosedError:  # the worker is leaving
            return [], None
        finally:
            self._idle.put(child)


def evaluate(name: str, *job: Any) -> Report:
    resident = get_worker().plugins.get(name)
    return resident.evaluate(Job(*job)) if isinstance(resident, ResidentProblem) else ([], None)


def removal_with(owner: str, resident: str) -> SchedulerPlugin:
    """A plugin that ends a run's child processes on every worker when its client dies."""

    class Removal(SchedulerPlugin):  # a local class travels by value, so the scheduler needs no hidimo
        name = resident

        def remove_client(self, scheduler: Any, client: str) -> None:
            import asyncio

            async def remove() -> None:
                scheduler.remove_plugin(resident)
                await scheduler.unregister_worker_plugin(None, resident)

            if client == owner:
                self.removing = asyncio.ensure_future(remove())

    return Removal()
