"""One call for the common case: hidimo runs the loop."""

import os
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from typing import Any

from hidimo.api import catalogue
from hidimo.api.planning import DEFAULT_STRATEGY, make_plan, with_config
from hidimo.api.progress import progress_bar
from hidimo.api.result import Result
from hidimo.core.arrays import Floats
from hidimo.core.errors import InputError
from hidimo.core.problem import Problem
from hidimo.core.solver import Solver
from hidimo.core.strategy import Strategy
from hidimo.runtime.driver import Driver
from hidimo.runtime.executors.base import Executor
from hidimo.runtime.executors.choosing import fitting_executor
from hidimo.runtime.executors.cluster import Dask, is_from_dask
from hidimo.runtime.findings import answer
from hidimo.runtime.interrupts import Interrupted, Interrupts
from hidimo.runtime.loop import Loop
from hidimo.runtime.plan import Plan
from hidimo.runtime.session import Session
from hidimo.runtime.settings import EvaluationSettings
from hidimo.runtime.storage.folder import RunFolder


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
    executor: str | Executor | Any = None,
    parallel: int | None = None,
    callback: Callback | None = None,
    time_limit: float | None = None,
    target: float | Sequence[float] | None = None,
    indicators: Sequence[str] | None = None,
    reference_point: Sequence[float] | None = None,
    every: int | None = None,
    keep_points: bool = False,
    allow_changes: bool = False,
    retry_failed: bool = False,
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
        executor: Where the objective runs: a name, an object from `hidimo.executors`, or a Dask client or
            cluster. By default this process; with `parallel`, processes or threads, whichever fit.
        parallel: Keep so many evaluations under way, and start one as each ends. The result then depends on
            the order of the answers. A method that works in rounds runs as it would without.
        callback: Called with a `Progress` after each batch, or each answer of a stream. Returning True
            stops the run.
        time_limit: Seconds of this call after which no evaluation is started.
        target: Stop at this value; with several objectives, this hypervolume, or one value for each.
        indicators: Which to record. By default, all for which the problem has a reference.
        reference_point: For the hypervolume. By default the problem's, or just beyond the recorded fronts.
        every: Evaluations between rows of the history. By default a fiftieth of the budget.
        keep_points: Keep every point, even of quick evaluations beyond 32 MiB, and write `points/*.npz`.
        allow_changes: Go on from the folder's evaluations although the method, seed or bounds differ.
        retry_failed: Give the folder's failed evaluations their budget back, and try them again.
        progress: Show a bar, when on a terminal.

    Raises:
        InputError: For a setting that cannot be used, or an objective that returns the wrong shape.
        EvaluationError: If the first 20 evaluations all fail, or an objective that worked stops working.
        FolderError: If the folder holds another run, is in use, or cannot be written.
    """
    settings = EvaluationSettings(budget, time_limit, target, front_size, indicators, reference_point, every)
    plan = make_plan(
        problem,
        strategy,
        solver,
        settings,
        seed,
        x0,
        f0,
        batch_size,
        keep_points,
        parallel,
        allow_changes,
        retry_failed,
    )
    return carry_out(plan if folder is None else with_config(plan), executor, folder, callback, progress)


def carry_out(
    plan: Plan,
    executor: Any,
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
    workers = _executor(executor, plan)
    run_folder = None if folder is None else RunFolder(folder)
    with (
        Interrupts(saving=run_folder is not None) as interrupts,
        workers.open(plan.problem, plan.parallel) as opened,
        run_folder.locked() if run_folder else nullcontext(),
    ):
        session = Session(plan, run_folder)
        loop = session.loop
        try:
            with progress_bar(loop, progress):
                Driver(session, opened, interrupts).run(lambda: bool(callback and callback(_progress(loop))))
        except BaseException as error:
            loop.close()
            if run_folder:
                _save_after(error, session)
            raise
        loop.close()
        result = Result(**session.findings())
        session.save(result)
    return result


def _executor(given: Any, plan: Plan) -> Executor:
    if given is None:
        return fitting_executor(plan.problem, plan.parallel)
    if is_from_dask(given):
        return Dask(address=given)
    return catalogue.resolve("executor", given, Executor)  # type: ignore[type-abstract]


def _save_after(error: BaseException, session: Session) -> None:
    loop, interrupted = session.loop, isinstance(error, KeyboardInterrupt | Interrupted)
    if loop.status == "running":
        loop.status = "interrupted" if interrupted else "error"
    try:
        loop.learn()
        session.save()
    except Exception as second:
        error.add_note(f"The result so far was not saved, but the journal holds it: {second}")
    if interrupted:
        error.add_note(
            f"{loop.history.evaluations:,} evaluations are saved. The same call on the same folder goes on."
        )


def _progress(loop: Loop) -> Progress:
    front, history = answer(loop), loop.history
    f, seconds = front.outcome.f * loop.plan.problem.signs, loop.clock.read()[0]
    return Progress(history.evaluations, loop.task.budget, history.failures, seconds, f, front.feasible)
