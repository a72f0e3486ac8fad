"""Handing the points of a batch out to workers."""

import queue
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from hidimo.core.arrays import Floats
from hidimo.core.measurements import Measurements
from hidimo.runtime.executors.base import Answers

_CHUNK_SECONDS = 0.02
_QUICK_SECONDS = 1.0

# What comes back: an answer with the number of its first point; a chunk's end, as the seconds that
# each of its points took; or an error that ends the run.
Message = tuple[int, Measurements] | float | BaseException


def timed(answers: Iterator[tuple[int, Measurements]], count: int) -> Iterator[Message]:
    """The messages of one chunk of `count` points."""
    began = time.perf_counter()
    try:
        yield from answers
    except Exception as error:
        yield error
    yield (time.perf_counter() - began) / count


@dataclass
class Dispatcher:
    """Sizes chunks by time: quick evaluations share the cost of a message, and a slow one travels alone.

    Attributes:
        send: Starts a chunk, given its points and the number of the first. Its messages go to `inbox`.
        workers: How many there are just now.
        depth: Chunks under way for each worker, once calls are known to be quick. With 1, a call starts
            only when the last is in the journal.
    """

    send: Callable[[Floats, int], None]
    inbox: "queue.SimpleQueue[Message]"
    workers: Callable[[], int]
    vectorized: bool
    depth: int = 1
    _seconds_each: float = _CHUNK_SECONDS
    _depth: int = 1

    def __call__(self, x: Floats, enough: Callable[[], bool]) -> Answers:
        workers = self.workers()
        share = -(-len(x) // workers)
        first = running = 0
        while True:
            while first < len(x) and running < self._depth * workers and not (first and enough()):
                size = (
                    share if self.vectorized else max(1, min(int(_CHUNK_SECONDS / self._seconds_each), share))
                )
                self.send(x[first : first + size], first)
                first, running = first + size, running + 1
            if not running:
                return
            message = self.inbox.get()
            if isinstance(message, BaseException):
                raise message
            if isinstance(message, float):
                running -= 1
                self._depth = self.depth if message < _QUICK_SECONDS else 1
                self._seconds_each = max(
                    message, self._seconds_each / 2, 1e-9
                )  # slowing down is believed at once
            else:
                yield message
