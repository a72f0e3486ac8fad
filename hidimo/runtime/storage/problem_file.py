"""A problem without its objective, so that the command line can ask and tell in an Optimizer's folder."""

import json
import math
from pathlib import Path
from typing import Any

import numpy as np

from hidimo.core.errors import FolderError
from hidimo.core.problem import Problem
from hidimo.core.variables import Choice, Integer
from hidimo.runtime.history.labels import Labels
from hidimo.runtime.storage.files import optional, plain, write_text

NAME = "problem.json"
MOST_VARIABLES = 16_000  # that a spreadsheet has columns for


def write(problem: Problem, folder: Path) -> None:
    """A constraint that is a function cannot be stored, so its problem gets no file."""
    path = folder / NAME
    if problem.n_var > MOST_VARIABLES or any(rule.matrix is None for rule in problem.known_constraints):
        path.unlink(missing_ok=True)
        return
    same = ("name", "n_obj", "n_con", "n_eq", "maximize", "objective_names", "constraint_names")
    arguments = {name: getattr(problem, name) for name in same} | _variables(problem)
    arguments["eq_tolerance"] = problem.equalities.tolerance
    arguments["known_constraints"] = [
        {"weights": rule.matrix.toarray(), "lower": _bound(rule.lower), "upper": _bound(rule.upper)}
        for rule in problem.known_constraints
    ]
    text = json.dumps(plain(arguments)) + "\n"
    if not path.is_file() or path.read_text(errors="replace") != text:
        with optional():
            write_text(path, text)


def read(folder: Path) -> Problem:
    try:
        return Problem(None, **json.loads((folder / NAME).read_bytes()))
    except (OSError, ValueError, TypeError):
        raise FolderError(
            f"The run in {folder} was started from Python, and has no readable {NAME}. A hidimo.Optimizer "
            "on that folder writes one, unless a known constraint is a function."
        ) from None


def _variables(problem: Problem) -> dict[str, Any]:
    if not problem.variables:
        kinds = [problem.categorical, problem.binary, problem.discrete]
        kind = np.select(kinds, ["categorical", "binary", "integer"], "real")
        bounds = {"lower": _bound(problem.lower), "upper": _bound(problem.upper)}
        return bounds | {"kind": kind, "log": problem.log, "variable_names": problem.variable_names}
    variables: dict[str, Any] = {}
    options = (options for _, _, options in Labels.of(problem).choices)
    for name, each in problem.variables.by_name.items():
        if isinstance(each, Choice):
            variables[name] = {"choices": next(options), "size": each.size}
        else:
            own = "integer" if isinstance(each, Integer) else "real"
            bounds = {"lower": _bound(each.lower), "upper": _bound(each.upper)}
            variables[name] = bounds | {"kind": own, "log": each.log, "size": each.size}
    return {"variables": variables}


def _bound(value: Any) -> Any:
    """JSON has no infinity, so that is written as text."""
    if np.ndim(value):
        return [_bound(each) for each in np.asarray(value, float).tolist()]
    return float(value) if math.isfinite(value) else str(float(value))
