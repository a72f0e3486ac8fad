"""A strategy's records in the user's terms. The strategy knows no names, units or signs."""

from typing import Any

import numpy as np

from hidimo.core.arrays import Floats, Ints
from hidimo.core.problem import Problem
from hidimo.runtime.scaling import Scaling


def in_users_terms(row: dict[str, Any], problem: Problem, scaling: Scaling) -> dict[str, Any]:
    """Translates the fields that `Task.record` lists."""
    named, variables, objectives = dict(row), row.get("variables"), row.get("objectives")
    if isinstance(row.get("variable"), int | np.integer):
        named["variable"] = problem.variable_name(scaling.free[row["variable"]])
    for key in ("objective", "output"):
        if isinstance(row.get(key), int | np.integer):
            named[key] = _output_name(problem, row[key])
    if isinstance(variables, np.ndarray):
        named["variables"] = list(dict.fromkeys(map(problem.variable_name, scaling.free[variables])))
    if isinstance(objectives, np.ndarray):
        named["objectives"] = [_output_name(problem, m) for m in objectives]
    if row.get("best") is not None:
        named["best"] = float(row["best"] * problem.signs[0])
    if "unit_x" in row:
        u = named.pop("unit_x")
        x = scaling.to_user(u) if variables is None else _part(u, scaling, variables)
        named["x"] = x.tolist()
    if "minimized_f" in row:
        named["f"] = (
            named.pop("minimized_f") * problem.signs[... if objectives is None else objectives]
        ).tolist()
    return named


def _output_name(problem: Problem, index: int) -> str:
    """An equality is two constraints to a method; the second has a minus sign."""
    names = problem.objective_names + problem.constraint_names
    return names[index] if index < len(names) else f"-{names[index - problem.n_eq]}"


def _part(u: Floats, scaling: Scaling, variables: Ints) -> Floats:
    return scaling.part(variables).to_user(u) if len(variables) else u
