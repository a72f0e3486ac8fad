"""Work on a thread of its own, so that the page stays alive. Newer work replaces older."""

import atexit
import threading
import time
import weakref
from collections.abc import Callable
from contextlib import suppress

from IPython import get_ipython

_FRAME = 0.3  # seconds between pictures of work in progress


class Superseded(BaseException):
    """Ends work whose settings have changed since. Not an `Exception`, so that nothing reports it."""


class Job:
    """The handle by which running work learns whether to go on, and when to show progress."""

    def __init__(self) -> None:
        self.stopped = self.superseded = False
        self._shown = time.monotonic()

    def check(self) -> None:
        if self.superseded:
            raise Superseded

    def due(self) -> bool:
        """True a few times a second."""
        self.check()
        if due := time.monotonic() - self._shown >= _FRAME:
            self._shown = time.monotonic()
        return due


class BackgroundWorker:
    """Runs one piece of work at a time. `job` is that of the newest."""

    def __init__(self) -> None:
        self.job = Job()
        self._unfinished: set[Job] = set()
        self._thread: threading.Thread | None = None
        self._lock = threading.RLock()
        self.cell, self.execution = _running_cell()
        # Running a cell again replaces its widgets, whose work would go on unseen.
        for other in list(_WORKERS):
            if self.cell and other.cell == self.cell and other.execution != self.execution:
                other.stop()
        _WORKERS.add(self)

    def start(self, work: Callable[[Job], None], queue: bool = False) -> None:
        """In place of the work under way; or with `queue`, after it."""

        def after(previous: threading.Thread | None, job: Job) -> None:
            if previous:
                previous.join()
            with suppress(Superseded):
                job.check()
                work(job)
            with self._lock:
                self._unfinished.remove(job)

        with self._lock:
            if not queue:
                self.abandon()
            self.job = Job()
            self._unfinished.add(self.job)
            thread = threading.Thread(target=after, args=(self._thread, self.job), daemon=True)
            thread.start()
            self._thread = thread

    def stop(self) -> None:
        with self._lock:
            for job in self._unfinished:
                job.stopped = True

    def abandon(self) -> None:
        with self._lock:
            for job in self._unfinished:
                job.superseded = True

    def wait(self, timeout: float | None = None) -> None:
        """Until no work is left, or the current piece has had `timeout` seconds."""
        joined = None
        while (thread := self._thread) is not joined and thread is not None:
            thread.join(timeout)
            joined = thread


_WORKERS: "weakref.WeakSet[BackgroundWorker]" = weakref.WeakSet()


def _running_cell() -> tuple[str | None, str | None]:
    """The ids of the notebook's cell and of this execution of it, if Jupyter tells them."""
    request = getattr(get_ipython(), "parent_header", None) or {}
    return request.get("metadata", {}).get("cellId"), request.get("header", {}).get("msg_id")


@atexit.register
def _wind_down() -> None:
    """Stop all work at exit, since compiled libraries can crash if Python exits under them."""
    workers = list(_WORKERS)
    for worker in workers:
        worker.abandon()
    for worker in workers:
        worker.wait(2)
