"""Handing trials out to workers."""

import queue
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager

from hidimo.core.measurements import Measurements
from hidimo.core.problem import Problem
from hidimo.runtime.executors.base import Deliver, Job, Workers

_CHUNK_SECONDS = 0.02
_QUICK_SECONDS = 1.0
_PATIENCE_SECONDS = 0.25
_MOST_SPARE = 0.125  # of the workers, since a point that waits misses the latest answers
_EXPECTED_WORKERS = 16  # of a cluster that has none yet


class Dispatcher:
    """Sizes jobs by time: quick evaluations share the cost of a message, and a slow one travels alone.

    Attributes:
        queued: The trials that are yet to be sent.
        running: How many jobs are under way.
        load: How many trials are queued or under way.
    """

    def __init__(self, workers: Workers, problem: Problem, deliver: Deliver, most: int | None = None) -> None:
        self.workers, self._deliver, self._most = workers, deliver, most or 2**62
        self._vectorized = problem.vectorized
        # A transposed answer for so many points would have the right shape.
        self._ambiguous = {problem.n_obj, problem.n_con} - {0, 1} if problem.vectorized else set()
        self.queued: deque[Job] = deque()
        self.running = self.load = 0
        self._share, self._seconds_each, self._quick = 1, _CHUNK_SECONDS, False
        self._ended, self._seconds = 0, 0.0

    @property
    def spare(self) -> int:
        """How many trials beyond `most` wait at the workers, to make up for those that are on their way.

        There are none if they could start at once, since more than `most` would then be evaluated at a time.
        """
        if not (self.workers.delay and self._seconds) or (count := self.workers.count()) > self._most:
            return 0
        travelling = int(count * min(self.workers.delay * self._ended / self._seconds, _MOST_SPARE))
        return max(count + travelling - self._most, 0)

    def add(self, job: Job) -> None:
        self.queued.append(job)
        self.load += len(job.x)
        self._share = -(-self.load // min(self.workers.count() or _EXPECTED_WORKERS, self._most))

    def send_queued(self) -> None:
        """Start as many jobs as there is room for."""
        slots = min(self.workers.slots(self._quick), self._most) + self.spare
        while self.queued and self.running < slots:
            job, size = self.queued.popleft(), self._size()
            if min(size, len(job.x)) in self._ambiguous:
                size = 1
            if size < len(job.x):
                self.queued.appendleft(job.part(size))
                job = job.part(0, size)
            self.running += 1
            self.workers.send(job, self._checked if self._ambiguous else self._deliver)

    @contextmanager
    def queue_set_aside(self) -> Iterator[None]:
        aside, self.queued = self.queued, deque()
        yield
        self.queued += aside

    def wait(self) -> None:
        """Wait a moment for a job to end, and then take note of all that have."""
        try:
            message = self.workers.inbox.get(timeout=_PATIENCE_SECONDS)
        except queue.Empty:
            return
        while True:
            if isinstance(message, BaseException):
                raise message
            self.running -= 1
            if message.seconds is None:
                self.queued.appendleft(message.job)
            else:
                self.load -= len(message.job.x)
                self._ended, self._seconds = self._ended + 1, self._seconds + message.seconds
                each = message.seconds / len(message.job.x)
                self._quick = each < _QUICK_SECONDS
                self._seconds_each = max(each, self._seconds_each / 2, 1e-9)  # slowing is believed at once
            if self.workers.inbox.empty():
                return
            message = self.workers.inbox.get()

    def _size(self) -> int:
        if self._vectorized:
            return self._share
        return (
            1 if self.workers.in_turn else max(1, min(int(_CHUNK_SECONDS / self._seconds_each), self._share))
        )

    def _checked(self, first: int, measured: Measurements) -> None:
        if len(measured.errors) < len(measured.values):
            self._ambiguous = set()
        self._deliver(first, measured)
