"""Evaluation on a Dask cluster."""

from hidimo.runtime.executors.base import Executor


class Dask(Executor):
    pass
