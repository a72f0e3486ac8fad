"""What the objective answered, checked for shape, in the user's own signs."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hidimo.core.answers import OBJECTIVE, read_answers
from hidimo.core.arrays import Flags, Floats, Ints
from hidimo.core.outcome import Outcome
from hidimo.core.problem import Problem


@dataclass(slots=True)
class Measurements:
    """The answers for n points.

    Attributes:
        values: Objectives and then constraints, (n, n_obj + n_con). A failed row is all NaN. The row
            of an infeasible design that was skipped has only its constraints, and is no failure.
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

    def rows(self, which: slice | Ints) -> "Measurements":
        places = list(enumerate(np.arange(len(self.values))[which].tolist()))
        errors = {k: self.errors[row] for k, row in places if row in self.errors}
        outputs = {k: self.outputs[row] for k, row in places if row in self.outputs}
        return Measurements(self.values[which], errors, outputs)

    @classmethod
    def failure(cls, problem: Problem, count: int, reason: str) -> "Measurements":
        return cls(
            np.full((count, problem.n_obj + problem.n_con), np.nan), dict.fromkeys(range(count), reason)
        )

    @classmethod
    def of(cls, problem: Problem, answer: Any, count: int | None, source: str = OBJECTIVE) -> "Measurements":
        """Read the answer for `count` points, or for a lone point if that is None. Never reshapes."""
        values, outputs, faults, withheld = read_answers(problem, answer, count, source)
        finite = np.isfinite(values)
        if finite.all():
            return cls(values, outputs=outputs)
        g = problem.equalities.as_inequalities(values[:, problem.n_obj :])
        infeasible, incomplete = _skipped(values, problem.n_obj, g), ~finite.all(axis=1)
        failed = [
            row for row in np.flatnonzero(incomplete).tolist() if not (infeasible[row] and row in withheld)
        ]
        errors = {row: faults.get(row) or f"{source} {values[row][~finite[row]][0]}" for row in failed}
        values[incomplete, : problem.n_obj] = values[incomplete & ~infeasible] = np.nan
        return cls(values, errors, outputs)


def outcome_of(problem: Problem, values: Floats) -> Outcome:
    """Objectives and constraints in the user's signs, (n, n_obj + n_con), as a method sees them."""
    g = problem.equalities.as_inequalities(values[:, problem.n_obj :])
    outcome = Outcome.of(values[:, : problem.n_obj] * problem.signs, g)
    if outcome.g is not g and (skipped := _skipped(values, problem.n_obj, g)).any():
        outcome.g[skipped], outcome.violation[skipped] = g[skipped], np.maximum(g[skipped], 0).sum(axis=1)
    return outcome


def _skipped(values: Floats, n_obj: int, g: Floats) -> Flags:
    """The rows without objectives whose constraints say why: their design is infeasible."""
    infeasible = np.isfinite(g).all(axis=1) & (g > 0).any(axis=1)
    return np.asarray(infeasible & ~np.isfinite(values[:, :n_obj]).all(axis=1))
