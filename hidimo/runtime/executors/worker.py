"""A child process that holds the problem and calls its objective. Unlike a thread, it can be ended.

It is a fresh interpreter, not a fork, and never imports the user's main script, so scripts need no
`if __name__ == "__main__"` guard. The problem arrives by cloudpickle, which carries closures.
"""

import os
import signal
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from multiprocessing.connection import Connection
from typing import Any

import cloudpickle

from hidimo.core.errors import HidimoError, InputError
from hidimo.core.measurements import Measurements
from hidimo.core.problem import Problem
from hidimo.runtime.executors.base import ClosedError, Job
from hidimo.runtime.executors.orphans import kill_family

_BOOT = (
    f"import sys; sys.path[:] = sys.argv[2:]; from {__package__}.child import serve; serve(int(sys.argv[1]))"
)
_STARTS = 3  # a process that somebody ends while it starts is started again
_THREAD_SETTINGS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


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

    def __init__(
        self, problem: Problem, payload: bytes, timeout: float | None, threads: int | None = None
    ) -> None:
        if os.name != "posix":
            raise InputError(
                "Worker processes need Linux, macOS or WSL. Use executor=threads without a timeout."
            )
        self._problem, self._payload, self._timeout, self._threads = problem, payload, timeout, threads
        self._process: subprocess.Popen[bytes] | None = None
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
        if self._process and self._process.poll() is None:
            return
        self._end()
        ours, theirs = socket.socketpair()
        limits = dict.fromkeys(_THREAD_SETTINGS, str(self._threads)) if self._threads else {}
        with self._guard, theirs:
            self._connection = Connection(ours.detach())
            if self._closed:
                raise ClosedError
            self._process = subprocess.Popen(
                [sys.executable, "-c", _BOOT, str(theirs.fileno()), *sys.path],
                stdin=subprocess.DEVNULL,
                pass_fds=[theirs.fileno()],
                env={**limits, **os.environ},
                start_new_session=True,  # a group of its own: Ctrl-C spares it, and its children end with it
            )
        try:
            self._connection.send_bytes(self._payload)
            self._receive()
        except (EOFError, OSError):
            code = self._end()
            if not self._closed and (starts == 1 or code not in (-signal.SIGTERM, -signal.SIGKILL)):
                raise HidimoError(f"A worker process died as it started (exit code {code}).") from None
            self.start(starts - 1)

    def close(self) -> None:
        self._closed = True
        self._end()

    def _receive(self) -> Any:
        answer = self._connection.recv()
        if isinstance(answer, HidimoError):
            raise answer
        return answer

    def _end(self) -> int | None:
        with self._guard:
            process, self._process = self._process, None
            if process is None:
                return None
            kill_family(process.pid, group=True)
            if self._problem.after_kill:
                self._problem.after_kill(process.pid)
            return process.wait()
