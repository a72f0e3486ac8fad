"""A pymoo problem, as it is."""

from typing import Any

import numpy as np

from hidimo.core.arrays import Floats
from hidimo.core.errors import InputError
from hidimo.core.problem import Problem

_EQUALITY_TOLERANCE = 1e-4  # pymoo's own
_KINDS = {"Real": "real", "Integer": "integer", "Binary": "binary"}
_TYPES = {"real": float, "integer": int, "binary": bool}


def from_pymoo(problem: Any) -> Problem:
    """An equality constraint h = 0 becomes |h| ≤ 1e-4. Of mixed variables, `Choice` is not supported."""
    named = getattr(problem, "vars", None)
    if named:
        for name, variable in named.items():
            if type(variable).__name__ not in _KINDS:
                raise InputError(
                    f"The pymoo variable {name!r} is a {type(variable).__name__}. Make it an Integer."
                )
        kind: Any = [_KINDS[type(variable).__name__] for variable in named.values()]
        lower, upper = np.array([getattr(variable, "bounds", (0, 1)) for variable in named.values()], float).T
    else:
        kind = {"i": "integer", "u": "integer", "b": "binary"}.get(
            np.dtype(problem.vtype or float).kind, "real"
        )
        lower, upper = problem.xl, problem.xu
    n_con = problem.n_ieq_constr + problem.n_eq_constr

    def evaluate(x: Floats) -> Any:
        if named:
            points = np.array(
                [{key: _TYPES[k](v) for key, k, v in zip(named, kind, row, strict=True)} for row in x]
            )
        else:
            points = x.astype(_TYPES[kind], copy=False)
        f, g, h = problem.evaluate(points, return_values_of=["F", "G", "H"])
        return (f, np.hstack([g, np.abs(h) - _EQUALITY_TOLERANCE])) if n_con else f

    def evaluate_one(x: Floats) -> Any:
        answer = evaluate(x[None])
        return (answer[0][0], answer[1][0]) if n_con else answer[0]

    return Problem(
        evaluate_one if problem.elementwise else evaluate,
        lower,
        upper,
        problem.n_var,
        problem.n_obj,
        n_con=n_con,
        kind=kind,
        vectorized=not problem.elementwise,
        variable_names=list(named) if named else None,
        name=type(problem).__name__,
    )
