"""The COCO platform's test functions (Hansen and others, Optimization Methods and Software 36, 2021)."""

from functools import partial
from typing import Any

import numpy as np

from hidimo.core import checks
from hidimo.core.arrays import Floats
from hidimo.core.errors import InputError
from hidimo.core.problem import Problem, Reference
from hidimo.problems.adapters.simulator import PerThread

_SMALL = (2, 3, 5, 10, 20, 40)
# The number of functions, and the sizes. COCO ends the process when it is asked for others.
_SUITES = {
    "bbob": (24, _SMALL),
    "bbob-largescale": (24, (20, 40, 80, 160, 320, 640)),
    "bbob-biobj": (55, _SMALL),
    "bbob-constrained": (54, _SMALL),
    "bbob-mixint": (24, (5, 10, 20, 40, 80, 160)),
}


def coco(
    function: int = 1,
    n_var: int = 160,
    suite: str = "bbob-largescale",
    instance: int = 1,
    digits: int | None = None,
) -> Problem:
    """One function of a COCO suite, in the box from -5 to 5.

    Args:
        function: Its number in the suite, from 1.
        suite: bbob, bbob-largescale, bbob-biobj, bbob-constrained or bbob-mixint.
        instance: Chooses the shift and the rotation, from 1 to 15.
        digits: Round the values to so many significant digits, as a program that prints them would.
    """
    checks.installed("cocoex", "suites", "problem=coco")
    functions, sizes = _SUITES[checks.choice("problem.suite", suite, tuple(_SUITES))]
    if checks.whole("problem.function", function) > functions:
        raise InputError(f"problem.function must be from 1 to {functions} in {suite}, got {function}.")
    if checks.whole("problem.n_var", n_var) not in sizes:
        raise InputError(
            f"problem.n_var must be one of {', '.join(map(str, sizes))} in {suite}, got {n_var}."
        )
    if checks.whole("problem.instance", instance) > 15:
        raise InputError(f"problem.instance must be from 1 to 15, got {instance}.")
    if digits is not None:
        digits = checks.whole("problem.digits", digits)

    objective = PerThread(partial(_open, suite, function, n_var, instance), partial(_evaluate, digits))
    own = objective.simulator[1]
    n_obj, integers = own.number_of_objectives, np.arange(n_var) < own.number_of_integer_variables
    return Problem(
        objective,
        np.where(integers, own.lower_bounds, -5.0),
        np.where(integers, own.upper_bounds, 5.0),
        n_obj=n_obj,
        n_con=own.number_of_constraints,
        kind=np.where(integers, "integer", "real").tolist(),
        name=own.id,
        reference=_hypervolume_box(own) if n_obj > 1 else None,
    )


def _open(suite: str, function: int, n_var: int, instance: int) -> tuple[Any, Any]:
    """The suite and its one problem, which lives only as long as the suite does."""
    import cocoex

    opened = cocoex.Suite(suite, f"instances:{instance}", f"dimensions:{n_var} function_indices:{function}")
    return opened, opened[0]


def _evaluate(digits: int | None, simulator: tuple[Any, Any], x: Floats) -> Any:
    def printed(values: Any) -> list[float]:
        return [float(f"{value:.{digits or 17}g}") for value in np.atleast_1d(values)]

    own = simulator[1]
    return (printed(own(x)), printed(own.constraint(x))) if own.number_of_constraints else printed(own(x))


def _hypervolume_box(own: Any) -> Reference:
    """A box around the nadir point, wide enough that a front which is still far away has some volume."""
    nadir = np.array(own.largest_fvalues_of_interest)
    centre, corner = (np.abs(own(np.full(own.dimension, value)) - nadir) for value in (0.0, 5.0))
    scale = centre + corner / 10
    return Reference(point=nadir + scale, origin=nadir - 2 * scale)
