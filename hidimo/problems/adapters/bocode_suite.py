"""The engineering problems of the BoCoDe library."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from hidimo.core import checks
from hidimo.core.arrays import Floats
from hidimo.core.errors import InputError, MissingExtraError
from hidimo.core.problem import Problem, Reference
from hidimo.problems.adapters.simulator import PerThread


def bocode(
    name: str = "Rover",
    unordered: bool = False,
    as_objective: Sequence[int] = (),
    point: Sequence[float] | None = None,
    origin: Sequence[float] | None = None,
) -> Problem:
    """One of BoCoDe's problems. BoCoDe maximises, so its objectives change sign.

    A variable with a list of allowed values becomes the position in that list.

    Args:
        name: As in `bocode.list_problems()`. BoCoDe downloads data for a few, such as MOPTA08Car and SVM.
        unordered: Treat the lists of allowed values as categories. BoCoDe does not say whether they are.
        as_objective: Constraints, numbered from 0, whose largest value is minimised as a further objective.
        point, origin: The worst and the best corner of the hypervolume's box.
    """
    checks.installed("bocode", "suites", "problem=bocode")
    objective = PerThread(partial(_open, name), partial(_evaluate, list(as_objective)))
    own, allowed = objective.simulator
    if not set(as_objective) <= set(range(own.num_constraints)):
        raise InputError(
            f"problem.as_objective must number some of {name}'s {own.num_constraints} constraints from 0, "
            f"got {list(as_objective)}."
        )
    lower, upper = own.torch_bounds.double().numpy().T.copy()
    kind = ["real" if each == "continuous" else "integer" for each in own.resolved_variable_types()]
    for j, values in allowed.items():
        lower[j], upper[j] = 0, len(values) - 1
        kind[j] = "binary" if len(values) == 2 else "categorical" if unordered else "integer"
    return Problem(
        objective,
        lower,
        upper,
        n_obj=own.num_objectives + bool(as_objective),
        n_con=own.num_constraints,
        kind=kind,
        name=name,
        reference=Reference(point=point, origin=origin),
    )


def _open(name: str) -> tuple[Any, dict[int, list[float]]]:
    """The problem, and the allowed values of each variable that has a list of them."""
    import bocode as library

    try:
        own = library.get_problem(checks.choice("problem.name", name, library.list_problems()))()
    except ImportError as error:
        raise MissingExtraError(str(error)) from None
    kinds = own.resolved_variable_types()
    return own, {j: list(kind) for j, kind in enumerate(kinds) if not isinstance(kind, str)}


def _evaluate(as_objective: list[int], simulator: tuple[Any, dict[int, list[float]]], x: Floats) -> Any:
    import torch

    (own, allowed), x = simulator, np.array(x, float)
    for j, values in allowed.items():
        x[j] = values[int(x[j])]
    gains, g = (part.detach().numpy().ravel() for part in own.evaluate(torch.tensor(x[None])))
    f = np.append(-gains, g[as_objective].max()) if as_objective else -gains
    return (f, g) if own.num_constraints else f
