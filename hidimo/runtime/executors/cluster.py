"""Evaluation on a Dask cluster."""

import logging
import queue
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from hidimo.core import checks
from hidimo.core.arrays import Floats
from hidimo.core.errors import HidimoError, InputError
from hidimo.core.measurements import Measurements
from hidimo.core.problem import Problem
from hidimo.runtime.executors.base import Evaluate, Executor
from hidimo.runtime.executors.dispatch import Dispatcher, Message
from hidimo.runtime.executors.local import cores

_DEPTH = 4  # quick chunks wait for each child, to hide the trip to the scheduler and back
# Profilers for a dashboard that is not there would cost more than the scheduling.
_QUIET = {"distributed.worker.profile.enabled": False, "distributed.admin.system-monitor.gil.enabled": False}


@dataclass(kw_only=True)
class Dask(Executor):
    """The cluster's workers call the objective in child processes, so a crash or a hang costs one call.

    Args:
        address: Of a running scheduler, whose workers need hidimo and the objective's modules.
            By default a cluster is started on 127.0.0.1.
        workers: Of that local cluster; by default one per core.
    """

    address: str | None = None
    workers: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.installed("distributed", "dask", "executor=dask")
        if self.workers is not None:
            self.workers = checks.whole("executor.workers", self.workers)
        if self.workers and self.address:
            raise InputError("executor.workers sizes a local cluster. With executor.address, leave it out.")

    @contextmanager
    def open(self, problem: Problem) -> Iterator[Evaluate]:
        from distributed import KilledWorker

        from hidimo.runtime.executors.cluster_worker import ResidentProblem, evaluate

        local = None if self.address else self.workers or cores()
        resident = ResidentProblem(problem, self.timeout, self.retries, local)
        inbox: queue.SimpleQueue[Message] = queue.SimpleQueue()
        under_way = set()  # Dask forgets a task whose future nobody holds

        def send(x: Floats, first: int) -> None:
            def receive(future: Any) -> None:
                under_way.discard(future)
                try:
                    messages = future.result()
                except KilledWorker:  # Dask has already tried other workers
                    messages = [(first, Measurements.failure(problem, len(x), "The Dask worker died")), 1.0]
                except BaseException as error:
                    messages = [HidimoError(f"The Dask cluster failed: {error!r}. Mend it, and run again.")]
                for message in messages:
                    inbox.put(message)

            future = client.submit(evaluate, resident.name, x, first, pure=False)
            under_way.add(future)
            future.add_done_callback(receive)

        with self._client() as client:
            client.register_plugin(resident)  # so the problem is sent once, also to workers that join later
            try:
                yield Dispatcher(
                    send,
                    inbox,
                    lambda: local or sum(client.nthreads().values()) or 1,
                    problem.vectorized,
                    _DEPTH,
                )
            finally:
                with suppress(Exception):
                    client.cancel(list(under_way))
                    client.unregister_worker_plugin(resident.name)

    @contextmanager
    def _client(self) -> Iterator[Any]:
        import dask
        from distributed import Client, LocalCluster

        with ExitStack() as stack:
            stack.enter_context(dask.config.set(_QUIET))
            cluster = self.address or stack.enter_context(
                LocalCluster(
                    host="127.0.0.1",
                    protocol="tcp://",
                    n_workers=1,
                    threads_per_worker=_DEPTH * (self.workers or cores()),
                    # The objective gets processes anyway, and Dask's would run the user's script again.
                    processes=False,
                    memory_limit=0,
                    dashboard_address="127.0.0.1:0",
                    scheduler_kwargs={"dashboard": False},
                    silence_logs=logging.CRITICAL,
                )
            )
            try:
                client = Client(cluster, set_as_default=False, timeout=10)
            except (OSError, ValueError) as error:
                raise InputError(
                    f"No Dask scheduler answers at {self.address} ({error}). Check executor.address."
                ) from None
            yield stack.enter_context(client)
