"""One call for the common case: hidimo runs the loop."""

import os
import time
from collections.abc import Callable, Sequence
from contextlib import closing, nullcontext
from dataclasses import dataclass
from typing import Any

from hidimo.api import catalogue
from hidimo.api.planning import DEFAULT_STRATEGY, make_plan, with_config
from hidimo.api.progress import progress_bar
from hidimo.api.result import Result
from hidimo.core.arrays import Floats
from hidimo.core.errors import EvaluationError, InputError
from hidimo.core.problem import Problem
from hidimo.core.solver import Solver
from hidimo.core.strategy import Strategy
from hidimo.runtime.executors.base import Evaluate, Executor
from hidimo.runtime.interrupts import Interrupts
from hidimo.runtime.loop import Loop
from hidimo.runtime.plan import Plan
from hidimo.runtime.session import Session
from hidimo.runtime.settings import EvaluationSettings
from hidimo.runtime.storage.folder import RunFolder

_PATIENCE = 20  # failures without one success, after which the objective is taken to be broken


@dataclass(frozen=True, eq=False)
class Progress:
    """What a callback is shown. `f` is the front so far, in the user's signs."""

    evaluations: int
    budget: int
    failures: int
    seconds: float
    f: Floats
    feasible: bool


Callback = Callable[[Progress], bool | None]


def minimize(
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
    executor: str | Executor = "serial",
    callback: Callback | None = None,
    time_limit: float | None = None,
    target: float | Sequence[float] | None = None,
    indicators: Sequence[str] | None = None,
    reference_point: Sequence[float] | None = None,
    every: int | None = None,
    keep_points: bool = False,
    progress: bool = True,
) -> Result:
    """Search for the best point, or the best trade-offs, of a problem.

    Args:
        problem: A `Problem`, or a pymoo problem.
        strategy: Which space is searched: a name, or an object from `hidimo.strategies`.
        solver: A name, an object from `hidimo.solvers` or a pymoo algorithm. By default the strategy's.
        budget: Evaluations to spend, exactly, unless a stop rule ends the run.
        seed: Decides the run.
        x0: Known designs, (n_var,) or (n, n_var), or the path of a CSV file. They are evaluated first.
        f0: The values of `x0`, as the objective would return them, if they are already paid for.
        batch_size: Evaluate at most so many points at a time. It does not change the search.
        front_size: The front is thinned evenly to so many points.
        folder: Save the run here as it goes. The same call on the same folder continues it.
        executor: Where the objective runs: a name, or an object from `hidimo.executors`.
        callback: Called with a `Progress` after each batch. Returning True stops the run.
        time_limit: Seconds of this call after which no evaluation is started.
        target: Stop at this value; with several objectives, this hypervolume, or one value for each.
        indicators: Which to record. By default, all for which the problem has a reference.
        reference_point: For the hypervolume. By default the problem's, or just beyond the recorded fronts.
        every: Evaluations between rows of the history. By default a fiftieth of the budget.
        keep_points: Also store every evaluated point in the folder.
        progress: Show a bar, when on a terminal.

    Raises:
        InputError: For a setting that cannot be used, or an objective that returns the wrong shape.
        EvaluationError: If the first 20 evaluations all fail.
        FolderError: If the folder holds another run, is in use, or cannot be written.
    """
    settings = EvaluationSettings(budget, time_limit, target, front_size, indicators, reference_point, every)
    plan = make_plan(problem, strategy, solver, settings, seed, x0, f0, batch_size, keep_points)
    return carry_out(plan if folder is None else with_config(plan), executor, folder, callback, progress)


def carry_out(
    plan: Plan,
    executor: str | Executor,
    folder: str | os.PathLike[str] | None,
    callback: Callback | None,
    progress: bool,
) -> Result:
    """Run a plan. However that ends, its folder gets the result so far."""
    if plan.problem.objective is None:
        raise InputError(
            "This problem has no objective. Give it one, or use hidimo.Optimizer to ask and tell."
        )
    if callback is not None and not callable(callback):
        raise InputError(f"callback must be a function, got {callback!r:.60}.")
    workers = catalogue.resolve("executor", executor, Executor)  # type: ignore[type-abstract]
    run_folder = None if folder is None else RunFolder(folder)
    with workers.open(plan.problem) as evaluate, run_folder.locked() if run_folder else nullcontext():
        session = Session(plan, run_folder)
        loop = session.loop
        try:
            with progress_bar(loop, progress), Interrupts(enabled=run_folder is not None) as interrupts:
                while loop.status == "running":
                    _step(session, evaluate, interrupts)
                    if callback and callback(_progress(loop)) and loop.status == "running":
                        loop.status = "stopped"
        except BaseException as error:
            if run_folder:
                _save_after(error, session)
            raise
        result = Result(**session.findings())
        session.save(result)
    return result


def _step(session: Session, evaluate: Evaluate, interrupts: Interrupts) -> None:
    loop = session.loop
    x = session.ask()
    with closing(evaluate(x, loop.out_of_time)) as answers:
        waiting_since = time.perf_counter()
        for first, measured in answers:
            loop.objective_seconds += time.perf_counter() - waiting_since
            with interrupts.deferred:
                session.record(first, measured)
            if measured.errors:
                _give_up_if_broken(loop)
            waiting_since = time.perf_counter()
    loop.proceed()


def _give_up_if_broken(loop: Loop) -> None:
    failures = len(loop.errors)
    if failures == loop.evaluations >= min(_PATIENCE, loop.task.budget) and not len(loop.archive):
        loop.status = "failed"
        raise EvaluationError(
            f"The first {failures} evaluations all failed. Mend the objective, or give a design that works "
            f"as x0. The first error was:\n{min(loop.errors)[1]}"
        )


def _save_after(error: BaseException, session: Session) -> None:
    loop = session.loop
    if loop.status == "running":
        loop.status = "interrupted" if isinstance(error, KeyboardInterrupt) else "error"
    try:
        session.save()
    except Exception as second:
        error.add_note(f"The result so far was not saved, but the journal holds it: {second}")
    if isinstance(error, KeyboardInterrupt):
        error.add_note(
            f"{loop.evaluations:,} evaluations are saved. The same call on the same folder goes on."
        )


def _progress(loop: Loop) -> Progress:
    front = loop.answer()
    f = front.outcome.f * loop.plan.problem.signs
    return Progress(loop.evaluations, loop.task.budget, len(loop.errors), loop.seconds, f, front.feasible)
