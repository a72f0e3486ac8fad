"""Calling the objective, and turning whatever goes wrong into a failed evaluation."""

import traceback
from collections.abc import Callable

from hidimo.core.arrays import Floats
from hidimo.core.errors import MissingExtraError
from hidimo.core.measured import Measured
from hidimo.core.problem import Problem

Call = Callable[[Floats], Measured]


def call(problem: Problem, x: Floats) -> Measured:
    """One call: all rows of x for a vectorised objective, and else its only row."""
    assert problem.objective is not None
    try:
        answer = problem.objective(x if problem.vectorized else x[0])
    except MissingExtraError:
        raise
    except (Exception, SystemExit) as error:
        frames = error.__traceback__.tb_next if error.__traceback__ else None
        return Measured.failure(
            problem, len(x), "".join(traceback.format_exception(type(error), error, frames)).strip()
        )
    return Measured.of(problem, answer, len(x) if problem.vectorized else None)


def retried(attempt: Call, x: Floats, retries: int) -> Measured:
    """Try the failed rows again. However many tries it takes, a point counts as one evaluation."""
    measured = attempt(x.copy() if retries else x)  # an objective may write into its argument
    for _ in range(retries):
        if not (rows := list(measured.errors)):
            break
        again = attempt(x[rows])
        measured.values[rows] = again.values
        measured.errors = {rows[k]: reason for k, reason in again.errors.items()}
    return measured
