"""What the objective answered, checked for shape, in the user's own signs."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hidimo.core.arrays import Floats
from hidimo.core.errors import InputError
from hidimo.core.outcome import Outcome
from hidimo.core.problem import Problem


@dataclass(slots=True)
class Measurements:
    """The answers for n points.

    Attributes:
        values: Objectives and then constraints, (n, n_obj + n_con). A failed row is all NaN.
        errors: The reason for each failed row; its last line is the short form.
        outputs: Whatever else the objective reported for a row, as plain JSON values by name.
        seconds: How long the call took, if that is known.
        draws: Fingerprints of the random generators that a worker process has drawn from.
    """

    values: Floats
    errors: dict[int, str] = field(default_factory=dict)
    outputs: dict[int, dict[str, Any]] = field(default_factory=dict)
    seconds: float | None = None
    draws: tuple[str, ...] = ()

    def rows(self, part: slice) -> "Measurements":
        own = range(len(self.values))[part]
        errors = {row - own.start: each for row, each in self.errors.items() if row in own}
        outputs = {row - own.start: each for row, each in self.outputs.items() if row in own}
        return Measurements(self.values[part], errors, outputs)

    @classmethod
    def failure(cls, problem: Problem, count: int, reason: str) -> "Measurements":
        return cls(
            np.full((count, problem.n_obj + problem.n_con), np.nan), dict.fromkeys(range(count), reason)
        )

    @classmethod
    def of(
        cls, problem: Problem, answer: Any, count: int | None, source: str = "The objective returned"
    ) -> "Measurements":
        """Read the answer for `count` points, or for a lone point if that is None. Never reshapes."""
        rows = () if count is None else (count,)
        if answer is None or (count is None and isinstance(answer, float) and not np.isfinite(answer)):
            return cls.failure(problem, count or 1, f"{source} {answer}")
        if problem.n_con and count and _is_list_of_pairs(answer, count):
            answer = tuple([pair and pair[side] for pair in answer] for side in (0, 1))
        if not problem.n_con:
            values = _table(answer, rows, problem.n_obj, "n_obj", source)
        elif isinstance(answer, tuple | list) and len(answer) == 2:
            f = _table(answer[0], rows, problem.n_obj, "n_obj", source)
            values = np.hstack([f, _table(answer[1], rows, problem.n_con, "n_con", source)])
        else:
            raise InputError(
                f"{source} {answer!r:.60}, but with n_con={problem.n_con} a pair (f, g) is expected."
            )
        finite = np.isfinite(values)
        if finite.all():
            return cls(values)
        failed = np.flatnonzero(~finite.all(axis=1))
        errors = {int(row): f"{source} {values[row][~finite[row]][0]}" for row in failed}
        values[failed] = np.nan
        return cls(values, errors)


def outcome_of(problem: Problem, values: Floats) -> Outcome:
    """Objectives and constraints in the user's signs, (n, n_obj + n_con), as a method sees them."""
    return Outcome.of(values[:, : problem.n_obj] * problem.signs, values[:, problem.n_obj :])


def _is_list_of_pairs(answer: Any, count: int) -> bool:
    """Whether the answer is a list of one `(f, g)` for each point."""
    return (
        isinstance(answer, list)
        and len(answer) == count
        and all(each is None or (isinstance(each, tuple) and len(each) == 2) for each in answer)
    )


def _table(answer: Any, rows: tuple[int, ...], width: int, setting: str, source: str) -> Floats:
    if answer is None:
        return np.full((*(rows or (1,)), width), np.nan)
    if rows and isinstance(answer, list):  # None in place of a row marks that point as failed
        blank = next(
            (np.full(np.shape(row), np.nan) for row in answer if row is not None), np.full(width, np.nan)
        )
        answer = [blank if row is None else row for row in answer]
    expected = (*rows, width)
    try:
        if np.iscomplexobj(answer):
            raise TypeError
        table = np.array(answer, dtype=float)
    except (TypeError, ValueError):
        raise InputError(
            f"{source} {answer!r:.60}, but real numbers of shape {expected} are expected."
        ) from None
    if table.shape != expected and not (width == 1 and table.shape == rows):
        raise InputError(
            f"{source} shape {table.shape}, but with {setting}={width} shape {expected} is expected."
        )
    return table.reshape(-1, width)
