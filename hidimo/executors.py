"""Where the objective runs, for `minimize(executor=…)`."""

from hidimo.runtime.executors import Dask, Executor, Processes, Serial, Threads

__all__ = ["Dask", "Executor", "Processes", "Serial", "Threads"]
