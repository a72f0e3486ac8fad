"""The executor for a run that asks for `parallel` evaluations and names none."""

import os

from hidimo.core import checks
from hidimo.core.errors import InputError
from hidimo.core.problem import Problem
from hidimo.runtime.executors.base import Executor
from hidimo.runtime.executors.local import Processes, Serial, Threads

_PROCESS_FLOATS = 2**23  # 64 MiB: a worker process with NumPy, and room to spare


def fitting_executor(
    problem: Problem, parallel: int | None, timeout: float | None = None, retries: int = 0
) -> Executor:
    """Processes for a Python function that can be sent to them and fits in memory, and else threads."""
    if not parallel or parallel == 1:
        return Serial(timeout=timeout, retries=retries)
    kind = Threads
    if os.name == "posix" and not getattr(problem.objective, "waits", False):
        from hidimo.runtime.executors.worker import packed

        try:
            checks.fits_in_memory(parallel * (_PROCESS_FLOATS + len(packed(problem)) / 4), "Workers", "")
            kind = Processes
        except InputError:
            pass
    return kind(timeout=timeout, retries=retries)
