"""Work on a thread of its own, so that the page stays alive. Newer work replaces older."""

import atexit
import threading
import time
import weakref
from collections.abc import Callable

_FRAME = 0.3  # seconds between pictures of work in progress


class Superseded(BaseException):
    """Ends work whose settings have changed since. Not an `Exception`, so that nothing reports it."""


class Job:
    """What running work asks: whether to go on, and whether to show itself."""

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


class Worker:
    """Runs one piece of work at a time."""

    def __init__(self) -> None:
        self.job = Job()
        self._thread: threading.Thread | None = None
        self._lock = threading.Lock()
        _WORKERS.add(self)

    def start(self, work: Callable[[Job], None], queue: bool = False) -> None:
        """In place of the work under way; or with `queue`, after it."""

        def after(previous: threading.Thread | None, job: Job) -> None:
            if previous:
                previous.join()
            try:
                job.check()
                work(job)
            except Superseded:
                pass

        with self._lock:
            self.job.superseded, self.job = not queue, Job()
            thread = threading.Thread(target=after, args=(self._thread, self.job), daemon=True)
            thread.start()
            self._thread = thread

    def wait(self, timeout: float | None = None) -> None:
        """Until no work is left, or the current piece has had `timeout` seconds."""
        joined = None
        while (thread := self._thread) is not joined and thread is not None:
            thread.join(timeout)
            joined = thread


_WORKERS: "weakref.WeakSet[Worker]" = weakref.WeakSet()


@atexit.register
def _wind_down() -> None:
    """Compiled libraries can crash if Python exits under them."""
    workers = list(_WORKERS)
    for worker in workers:
        worker.job.superseded = True
    for worker in workers:
        worker.wait(2)
