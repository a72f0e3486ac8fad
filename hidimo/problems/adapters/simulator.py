"""An objective over a simulator that can be neither pickled nor shared between threads."""

import threading
from collections.abc import Callable
from typing import Any

from hidimo.core.arrays import Floats


class PerThread:
    """Calls `evaluate(simulator, x)`, on a simulator that each thread and process builds for itself."""

    def __init__(self, build: Callable[[], Any], evaluate: Callable[[Any, Floats], Any]) -> None:
        self._build, self._evaluate, self._local = build, evaluate, threading.local()

    @property
    def simulator(self) -> Any:
        if not hasattr(self._local, "simulator"):
            self._local.simulator = self._build()
        return self._local.simulator

    def __call__(self, x: Floats) -> Any:
        return self._evaluate(self.simulator, x)

    def __reduce__(self) -> tuple[Any, ...]:
        return PerThread, (self._build, self._evaluate)
