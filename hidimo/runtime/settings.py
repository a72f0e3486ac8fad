"""The `evaluation` settings: when a run stops, and how it is scored."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from hidimo.core import checks, labels
from hidimo.core.arrays import Floats
from hidimo.core.errors import InputError
from hidimo.core.problem import Problem
from hidimo.evaluation.scoring import IndicatorReference


@dataclass
class EvaluationSettings:
    """See `hidimo.minimize` for each setting."""

    budget: int
    time_limit: float | None = None
    target: float | Sequence[float] | None = None
    front_size: int = 100
    indicators: Sequence[str] | None = None
    reference_point: Sequence[float] | None = None
    every: int | None = None

    def __post_init__(self) -> None:
        self.budget = checks.whole("budget", self.budget)
        self.front_size = checks.whole("front_size", self.front_size)
        if self.time_limit is not None:
            self.time_limit = checks.positive("time_limit", self.time_limit)
        if self.every is not None:
            self.every = checks.whole("every", self.every)

    def check(self, problem: Problem) -> None:
        checks.objective_count("n_obj", problem.n_obj)
        self.target = labels.in_order("target", self.target, problem.objective_names)
        self.reference_point = labels.in_order(
            "reference_point", self.reference_point, problem.objective_names
        )
        what = f"A front of {self.front_size:,} points of {problem.n_var:,} variables"
        points = min(self.front_size, self.budget) if problem.n_obj > 1 else 1
        checks.fits_in_memory(points * problem.n_var, what, "Lower evaluation.front_size.")
        reference = self.indicator_reference(problem, with_front=self.indicators is not None)
        reference.choose(self.indicators)
        if np.iterable(self.target) and not isinstance(self.target, str):
            _per_objective("target", self.target, problem)
        elif self.target is not None:
            checks.number("target", self.target)
            if problem.n_obj > 1 and reference.point is None:
                raise InputError(
                    "With several objectives, one number as target is a hypervolume. "
                    "Give a reference_point too, or give one target per objective."
                )

    def indicator_reference(self, problem: Problem, with_front: bool = True) -> IndicatorReference:
        reference = problem.reference
        front = reference.front if with_front else None
        front = front() if callable(front) else front
        own_point = self.reference_point is None
        return IndicatorReference(
            problem.signs,
            None if front is None else np.asarray(front, dtype=float),
            _per_objective(
                "reference_point", reference.point if own_point else self.reference_point, problem
            ),
            _per_objective("reference.origin", reference.origin, problem),
            reference.volume if own_point else None,
        )

    def reached(self, front: Floats, problem: Problem) -> bool:
        """Whether a feasible front, in the user's signs, meets the target."""
        target = np.asarray(self.target, dtype=float)
        if problem.n_obj == 1 or target.ndim:
            return bool(((front - target) * problem.signs <= 0).all(axis=1).any())
        volume = self.indicator_reference(problem, with_front=False).score(front, ["hypervolume"])[
            "hypervolume"
        ]
        return bool(volume >= target)


def _per_objective(name: str, values: Any, problem: Problem) -> Floats | None:
    if values is None:
        return None
    if np.shape(values) != (problem.n_obj,):
        raise InputError(
            f"{name} must list one number for each of {problem.n_obj} objectives, got {values!r}."
        )
    return np.array([checks.number(name, value) for value in values])
