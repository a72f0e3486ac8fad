"""From a user's arguments to a checked plan, before anything is evaluated or written."""

import contextlib
from dataclasses import replace
from typing import Any

import numpy as np
import xxhash

from hidimo.api import catalogue, defaults
from hidimo.core import checks
from hidimo.core.errors import HidimoError, InputError, UnsuitableSolverError
from hidimo.core.problem import Problem
from hidimo.core.solver import Solver
from hidimo.core.space import Space
from hidimo.core.strategy import Strategy
from hidimo.runtime.history.labels import Labels
from hidimo.runtime.initial import InitialDesigns
from hidimo.runtime.plan import Plan
from hidimo.runtime.scaling import Scaling
from hidimo.runtime.settings import EvaluationSettings
from hidimo.runtime.storage.changes import REQUESTS
from hidimo.runtime.storage.files import plain

DEFAULT_STRATEGY = "auto"


def make_plan(
    problem: Any,
    strategy: str | Strategy,
    solver: Any,
    settings: EvaluationSettings,
    seed: int,
    x0: Any,
    f0: Any,
    batch_size: int | None,
    keep_points: bool,
    parallel: int | None = None,
    allow_changes: bool = False,
    retry_failed: bool = False,
) -> Plan:
    problem = as_problem(problem)
    settings.check(problem)
    start = InitialDesigns.of(problem, x0, f0, lenient=True)
    scaling = Scaling(problem, None if start is None else start.x)
    method = catalogue.resolve("strategy", strategy, Strategy)  # type: ignore[type-abstract]
    chosen = method.default_solver(scaling.space) if solver is None else _as_solver(solver)
    if problem.categorical.any() and (method.assumes_order or chosen.assumes_order):
        scaling = scaling.one_hot()
    if method.separates_variables and (scaling.repair or len(scaling.free) > len(set(scaling.free))):
        _refuse_separating(problem, method, chosen)
    try:
        method.check(scaling.space, chosen, settings.budget)
    except UnsuitableSolverError as error:
        raise UnsuitableSolverError(
            f"{error} {_alternatives(method, scaling.space, settings.budget)}"
        ) from None
    return Plan(
        problem,
        scaling,
        method,
        chosen,
        strategy if isinstance(strategy, str) else catalogue.name_of("strategy", method),
        solver if isinstance(solver, str) else catalogue.name_of("solver", chosen),
        settings,
        checks.whole("seed", seed, minimum=0),
        start and start.meeting(scaling.repair),
        None if batch_size is None else checks.whole("batch_size", batch_size),
        checks.flag("keep_points", keep_points),
        None if parallel is None else checks.whole("parallel", parallel),
        checks.flag("allow_changes", allow_changes),
        checks.flag("retry_failed", retry_failed),
        defaulted=frozenset(["solver"] if solver is None else []),
    )


def as_problem(problem: Any) -> Problem:
    if isinstance(problem, Problem):
        return problem
    if _is_from_pymoo(problem):
        from hidimo.problems import from_pymoo

        return from_pymoo(problem)
    raise InputError(
        f"problem must be a hidimo.Problem or a pymoo problem, got {problem!r:.60}. "
        "Wrap a function as hidimo.Problem(function, lower, upper, n_var)."
    )


def with_config(plan: Plan, composed: dict[str, Any] | None = None) -> Plan:
    """The plan with the settings that its folder stores: Hydra's, or their like for a run from Python."""
    problem, start = plan.problem, plan.start
    config = composed or {
        "problem": {name: getattr(problem, name) for name in ("n_var", "n_obj", "n_con", "maximize")},
        "strategy": _described("strategy", plan.strategy),
        "solver": _described("solver", plan.solver),
        "default_solver": "solver" in plan.defaulted,
        "evaluation": vars(plan.settings),
        "seed": plan.seed,
    }
    digest = {
        "variables": _digest(problem.lower, problem.upper, problem.discrete, problem.log, *_rules(problem)),
        "x0": start and _digest(start.x, [] if start.values is None else start.values),
    }
    config = plain({key: value for key, value in config.items() if key not in REQUESTS} | {"digest": digest})
    kinds: dict[str, type] = {
        "problem": Problem,
        "strategy": type(plan.strategy),
        "solver": type(plan.solver),
    }
    defaulted = defaults.keys_at_default(config, {} if composed else kinds)
    return replace(plan, config=config, defaulted=plan.defaulted | defaulted)


def _refuse_separating(problem: Problem, strategy: Strategy, solver: Solver) -> None:
    name = type(strategy).__name__
    if problem.known_constraints:
        raise InputError(
            f"{name} treats variables apart, and known_constraints tie them together. "
            "Return them among the objective's constraints, or choose another strategy."
        )
    raise UnsuitableSolverError(
        f"Under {name}, {type(solver).__name__} would take categories as ordered. Use ga, nsga2 or rvea."
    )


def _rules(problem: Problem) -> list[Any]:
    """What else decides a problem's designs, as arrays. Empty where there is nothing of the kind."""
    parts: list[Any] = [problem.categorical, repr(Labels.of(problem).choices)] * bool(
        problem.categorical.any()
    )
    parts += [[problem.n_eq, problem.equalities.tolerance]] * bool(problem.n_eq)
    for rule in problem.known_constraints:
        matrix = () if rule.matrix is None else (rule.matrix.data, rule.matrix.indices.astype(np.int64))
        parts += [rule.lower, rule.upper, *matrix]
    return parts


def _described(group: str, thing: Any) -> dict[str, Any]:
    settings = catalogue.settings_of(thing)
    return {"name": catalogue.name_of(group, thing), **(settings if isinstance(settings, dict) else {})}


def _digest(*arrays: Any) -> str:
    return xxhash.xxh3_64_hexdigest(b"".join(np.asarray(each).tobytes() for each in arrays))


def _as_solver(solver: Any) -> Solver:
    if _is_from_pymoo(solver):
        from hidimo.solvers import Pymoo

        return Pymoo(solver)
    return catalogue.resolve("solver", solver, Solver)  # type: ignore[type-abstract]


def _is_from_pymoo(thing: Any) -> bool:
    return any(base.__module__.startswith("pymoo.") for base in type(thing).__mro__)


def _alternatives(strategy: Strategy, space: Space, budget: int) -> str:
    working = []
    for name in catalogue.options("solver"):
        with contextlib.suppress(HidimoError):
            strategy.check(space, _as_solver(name), budget)
            working.append(name)
    return f"These solvers would work: {', '.join(working)}." if working else "Choose another strategy."
