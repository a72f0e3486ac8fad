"""Ask and tell: the user runs the loop."""

import os
import time
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Any

from hidimo.api.planning import DEFAULT_STRATEGY, make_plan, with_config
from hidimo.api.result import Result
from hidimo.core.arrays import Floats
from hidimo.core.errors import OrderError
from hidimo.core.measurements import Measurements
from hidimo.core.problem import Problem
from hidimo.core.solver import Solver
from hidimo.core.strategy import Strategy
from hidimo.runtime.session import Session
from hidimo.runtime.settings import EvaluationSettings
from hidimo.runtime.storage.folder import RunFolder


class Optimizer:
    """Hands out points and takes their values. The arguments are those of `minimize`.

    With a `folder`, a new Optimizer of the same settings goes on where the last one stopped. If points
    were waiting for their values, it can be told those at once, or asked for the points again.
    """

    def __init__(
        self,
        problem: Problem,
        strategy: str | Strategy = DEFAULT_STRATEGY,
        solver: str | Solver | None = None,
        *,
        budget: int,
        seed: int = 0,
        x0: Any = None,
        f0: Any = None,
        batch_size: int | None = None,
        front_size: int = 100,
        folder: str | os.PathLike[str] | None = None,
        time_limit: float | None = None,
        target: float | Sequence[float] | None = None,
        indicators: Sequence[str] | None = None,
        reference_point: Sequence[float] | None = None,
        every: int | None = None,
        keep_points: bool = False,
    ) -> None:
        settings = EvaluationSettings(
            budget, time_limit, target, front_size, indicators, reference_point, every
        )
        plan = make_plan(problem, strategy, solver, settings, seed, x0, f0, batch_size, keep_points)
        self._folder = None if folder is None else RunFolder(folder)
        with self._locked():
            self._session = Session(with_config(plan) if self._folder else plan, self._folder)
            self._loop = self._session.loop
            if self.done:
                self._session.save()
        self._asked_at: float | None = None

    @property
    def done(self) -> bool:
        return self._loop.status != "running"

    @property
    def evaluations(self) -> int:
        return self._loop.evaluations

    def ask(self) -> Floats:
        """The next points, (n, n_var), in the user's units."""
        if self.done:
            raise OrderError(
                f"The run is over ({self._loop.status}). Check `done` before `ask`, and call `result()`."
            )
        if self._asked_at is not None:
            raise OrderError(
                "`ask` was called twice. First `tell` the values of the last points; NaN marks a failure."
            )
        with self._locked():
            x = self._session.ask()
            self._loop.journal_ask()
        self._asked_at = time.perf_counter()
        return x

    def tell(self, f: Any, g: Any = None) -> None:
        """Give the values of the points last asked, in their order.

        Args:
            f: Objectives, (n, n_obj), or (n,) for one. NaN or None marks a failure. With
                constraints also the pair `(f, g)`, or a list of one such pair for each point.
            g: Constraints, (n, n_con).

        Raises:
            OrderError, InputError: Nothing is changed, so the call can be mended and repeated.
        """
        loop = self._loop
        if loop.asked is None:
            raise OrderError("`tell` was called with no points waiting. Call `ask` first.")
        measured = Measurements.of(
            loop.plan.problem, f if g is None else (f, g), len(loop.asked), "`tell` was given"
        )
        with self._locked():
            if self._asked_at is None:
                loop.ask()  # asked by an earlier process
            else:
                loop.objective_seconds += time.perf_counter() - self._asked_at
            self._session.record(0, measured)
            self._asked_at = None
            loop.proceed()
            self._session.save(when_cheap=not self.done)

    def result(self) -> Result:
        """The front so far; the final one once `done`."""
        return Result(**self._session.findings())

    def _locked(self) -> AbstractContextManager[None]:
        return self._folder.locked() if self._folder else nullcontext()
