"""A child process that holds the problem and calls its objective. Unlike a thread, it can be ended.

It is no fork of the user's process, and never imports the user's main script, so scripts need no
`if __name__ == "__main__"` guard. The problem arrives by cloudpickle, which carries closures.
"""

import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from multiprocessing.connection import Connection
from typing import Any

import cloudpickle

from hidimo.core.errors import HidimoError, InputError
from hidimo.core.measurements import Measurements
from hidimo.core.problem import Problem
from hidimo.runtime.executors.base import ClosedError, Job
from hidimo.runtime.executors.launchers import ForkingLauncher, Launcher, socket_pair
from hidimo.runtime.executors.local import cores
from hidimo.runtime.executors.orphans import kill_family

_STARTS = 3  # a process that somebody ends while it starts is started again


def packed(problem: Problem) -> bytes:
    try:
        return cloudpickle.dumps((problem, getattr(sys.modules["__main__"], "__file__", None)))
    except Exception as error:
        raise InputError(
            f"The objective cannot be sent to another process ({error}). "
            "Create that object inside the objective, or use executor=threads without a timeout."
        ) from error


class Worker:
    """A child process, started on demand and again after a timeout or a crash. Not thread-safe."""

    _connection: Connection

    def __init__(self, problem: Problem, payload: bytes, timeout: float | None, launcher: Launcher) -> None:
        self._problem, self._payload, self._timeout, self._launcher = problem, payload, timeout, launcher
        self._pid: int | None = None
        self._closed = False
        self._guard = threading.Lock()

    def __call__(self, job: Job) -> Iterator[Measurements]:
        """Answers come back call by call, so a crash or a timeout costs only the call that caused it."""
        step, sent = len(job.x) if self._problem.vectorized else 1, False
        for first in range(0, len(job.x), step):
            reason, began = None, time.perf_counter()
            try:
                if not sent:
                    self.start()
                    self._connection.send(job.part(first))
                if self._connection.poll(self._timeout):
                    answer = self._receive()
                else:
                    self._end()
                    reason = f"Timeout: no answer within {self._timeout:g} s"
            except (EOFError, ConnectionError):
                reason = f"The worker process died (exit code {self._end()})"
            if not (sent := reason is None):
                if self._closed:
                    raise ClosedError
                answer = Measurements.failure(self._problem, step, reason)
                answer.seconds = time.perf_counter() - began
            yield answer

    def start(self, starts: int = _STARTS) -> None:
        """Returns once the problem is loaded, so that starting counts against no timeout."""
        if self._pid and not self._connection.poll():  # an idle worker sends nothing, unless it has died
            return
        self._end()
        try:
            self._launch()
            self._connection.send_bytes(self._payload)
            self._receive()
        except (EOFError, OSError):
            code = self._end()
            if not self._closed and (starts == 1 or code not in (None, -signal.SIGTERM, -signal.SIGKILL)):
                cause = "" if code is None else f" (exit code {code})"
                raise HidimoError(f"A worker process died as it started{cause}.") from None
            self.start(starts - 1)

    def close(self) -> None:
        self._closed = True
        self._end()

    def _launch(self) -> None:
        try:
            ours, theirs = socket_pair()
            with self._guard, theirs:
                self._connection = Connection(ours.detach())
                if self._closed:
                    raise ClosedError
                self._pid = self._launcher.launch(theirs)
        except OSError as error:
            raise HidimoError(
                f"Cannot start a worker process: {error.strerror}. Use fewer workers, or raise the ulimit."
            ) from error

    def _receive(self) -> Any:
        answer = self._connection.recv()
        if isinstance(answer, HidimoError):
            raise answer
        return answer

    def _end(self) -> int | None:
        with self._guard:
            pid, self._pid = self._pid, None
            if pid is None:
                return None
            kill_family(pid, group=True)
            if self._problem.after_kill:
                self._problem.after_kill(pid)
            return self._launcher.exit_code(pid)


@contextmanager
def worker_processes(
    problem: Problem, payload: bytes, count: int, timeout: float | None, threads: int | None
) -> Iterator[list[Worker]]:
    """So many workers of the packed problem, whose libraries may each use so many threads."""
    # Interpreters that share a core start one after another. A fork is unsafe on macOS.
    kind = ForkingLauncher if count > 2 * cores() and sys.platform == "linux" else Launcher
    with ExitStack() as stack:
        launcher = stack.enter_context(closing(kind(threads)))
        yield [
            stack.enter_context(closing(Worker(problem, payload, timeout, launcher))) for _ in range(count)
        ]
