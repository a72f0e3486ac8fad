"""What every executor offers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Generator
from contextlib import AbstractContextManager
from dataclasses import dataclass

from hidimo.core import checks
from hidimo.core.arrays import Floats
from hidimo.core.measurements import Measurements
from hidimo.core.problem import Problem

# Given points and a function that says when to start no more calls, yields answers as they come,
# each with the number of its first point.
Answers = Generator[tuple[int, Measurements], None, None]
Evaluate = Callable[[Floats, Callable[[], bool]], Answers]


@dataclass(kw_only=True)
class Executor(ABC):
    """Where the objective runs. It holds only settings, and `open` starts the workers.

    Args:
        timeout: Seconds after which one call of the objective is ended, with its child processes, and fails.
        retries: How often to try a failed point again.
    """

    timeout: float | None = None
    retries: int = 0

    def __post_init__(self) -> None:
        self.retries = checks.whole("executor.retries", self.retries, minimum=0)
        if self.timeout is not None:
            self.timeout = checks.positive("executor.timeout", self.timeout)

    @abstractmethod
    def open(self, problem: Problem) -> AbstractContextManager[Evaluate]: ...
