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
from hidimo.core.measured import Measured
from hidimo.core.problem import Problem
from hidimo.runtime.executors.base import Answers, Evaluate, Executor
from hidimo.runtime.executors.calls import Call, call, retried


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
                yield first, retried(attempt, x[first : first + step], self.retries)
                if enough():
                    return

        with _callers(problem, 1, self.timeout, apart=False) as (attempt,):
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
        jobs: queue.SimpleQueue[tuple[int, Floats] | None] = queue.SimpleQueue()
        answers: queue.SimpleQueue[tuple[int, Measured | BaseException]] = queue.SimpleQueue()
        workers = self.workers or cores()

        def work(attempt: Call) -> None:
            while job := jobs.get():
                try:
                    answers.put((job[0], retried(attempt, job[1], self.retries)))
                except BaseException as error:
                    answers.put((job[0], error))

        def evaluate(x: Floats, enough: Callable[[], bool]) -> Answers:
            step = -(-len(x) // workers) if problem.vectorized else 1
            waiting, running = list(range(0, len(x), step))[::-1], 0
            while True:
                # A call starts only once the last one's answer is in the journal.
                while waiting and running < workers:
                    first = waiting.pop()
                    jobs.put((first, x[first : first + step]))
                    running += 1
                if not running:
                    return
                first, answer = answers.get()
                running -= 1
                if isinstance(answer, BaseException):
                    raise answer
                yield first, answer
                if enough():
                    waiting.clear()

        with _callers(problem, workers, self.timeout, self._apart) as attempts:
            for attempt in attempts:
                threading.Thread(target=work, args=(attempt,), daemon=True).start()
            try:
                yield evaluate
            finally:
                for _ in attempts:
                    jobs.put(None)


@dataclass(kw_only=True)
class Processes(Threads):
    """A child process for each worker, so that Python code runs in parallel and a crash costs one call."""

    _apart = True


@contextmanager
def _callers(problem: Problem, count: int, timeout: float | None, apart: bool) -> Iterator[list[Call]]:
    if not apart and timeout is None:
        yield [partial(call, problem)] * count
        return
    from hidimo.runtime.executors.worker import Worker, packed

    payload, threads = packed(problem), max(cores() // count, 1)
    with ExitStack() as stack:
        yield [stack.enter_context(closing(Worker(problem, payload, timeout, threads))) for _ in range(count)]
