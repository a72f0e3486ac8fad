"""Executors on this machine."""

import os
import queue
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from functools import partial

from hidimo.core import checks
from hidimo.core.arrays import Floats
from hidimo.core.problem import Problem
from hidimo.runtime.executors.base import Answers, Evaluate, Executor
from hidimo.runtime.executors.calls import Caller, answers, calls
from hidimo.runtime.executors.dispatch import Dispatcher, Message, timed


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(kw_only=True)
class Serial(Executor):
    """One call at a time, in this process; with a timeout, in one child process."""

    @contextmanager
    def open(self, problem: Problem) -> Iterator[Evaluate]:
        def evaluate(x: Floats, enough: Callable[[], bool]) -> Answers:
            step = len(x) if problem.vectorized else 1
            for first in range(0, len(x), step):
                yield from answers(caller, x[first : first + step], first, self.retries)
                if enough():
                    return

        with _callers(problem, 1, self.timeout, apart=False) as (caller,):
            yield evaluate


@dataclass(kw_only=True)
class Threads(Executor):
    """For objectives that wait, or release the GIL. With a timeout it works as `Processes` does.

    Args:
        workers: Calls at a time; by default one per core.
    """

    workers: int | None = None
    _apart = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.workers is not None:
            self.workers = checks.whole("executor.workers", self.workers)

    @contextmanager
    def open(self, problem: Problem) -> Iterator[Evaluate]:
        jobs: queue.SimpleQueue[tuple[Floats, int] | None] = queue.SimpleQueue()
        inbox: queue.SimpleQueue[Message] = queue.SimpleQueue()
        workers = self.workers or cores()

        def work(caller: Caller) -> None:
            try:
                while job := jobs.get():
                    for message in timed(answers(caller, *job, self.retries), len(job[0])):
                        inbox.put(message)
            except BaseException as error:  # an objective can raise KeyboardInterrupt
                inbox.put(error)

        with _callers(problem, workers, self.timeout, self._apart) as callers:
            for caller in callers:
                threading.Thread(target=work, args=(caller,), daemon=True).start()
            try:
                yield Dispatcher(lambda *job: jobs.put(job), inbox, lambda: workers, problem.vectorized)
            finally:
                for _ in callers:
                    jobs.put(None)


@dataclass(kw_only=True)
class Processes(Threads):
    """A child process for each worker, so that Python code runs in parallel and a crash costs one call."""

    _apart = True


@contextmanager
def _callers(problem: Problem, count: int, timeout: float | None, apart: bool) -> Iterator[list[Caller]]:
    if not apart and timeout is None:
        yield [partial(calls, problem)] * count
        return
    from hidimo.runtime.executors.worker import Worker, packed

    payload, threads = packed(problem), max(cores() // count, 1)
    with ExitStack() as stack:
        yield [stack.enter_context(closing(Worker(problem, payload, timeout, threads))) for _ in range(count)]
