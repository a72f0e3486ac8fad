"""Calling the objective, and turning whatever goes wrong into a failed evaluation."""

import traceback
from collections.abc import Callable, Iterator

from hidimo.core.arrays import Floats
from hidimo.core.errors import MissingExtraError
from hidimo.core.measurements import Measurements
from hidimo.core.problem import Problem

# Evaluates some points here or elsewhere, and yields the answer of each call in turn.
Caller = Callable[[Floats], Iterator[Measurements]]


def calls(problem: Problem, x: Floats) -> Iterator[Measurements]:
    """One call for all rows of x if the objective is vectorised, and else one for each."""
    assert problem.objective is not None
    count = len(x) if problem.vectorized else None
    for argument in [x] if problem.vectorized else x:
        try:
            answer = problem.objective(argument)
        except MissingExtraError:
            raise
        except (Exception, SystemExit) as error:
            frames = error.__traceback__ and error.__traceback__.tb_next
            reason = "".join(traceback.format_exception(type(error), error, frames)).strip()
            yield Measurements.failure(problem, count or 1, reason)
        else:
            yield Measurements.of(problem, answer, count)


def answers(caller: Caller, x: Floats, first: int, retries: int) -> Iterator[tuple[int, Measurements]]:
    """Yield each answer with the number of its first point. A retried point counts once."""
    row, failed = 0, []
    for measured in caller(x.copy() if retries else x):  # an objective may write into its argument
        if retries and measured.errors:
            failed.append((row, measured))
        else:
            yield first + row, measured
        row += len(measured.values)
    for row, measured in failed:
        for _ in range(retries):
            if rows := list(measured.errors):
                (again,) = caller(x[row:][rows])
                measured.values[rows] = again.values
                measured.errors = {rows[k]: reason for k, reason in again.errors.items()}
        yield first + row, measured
