"""Everything that a run found, as plain data."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from hidimo.core.arrays import Floats
from hidimo.evaluation.indicators import hypervolume_is_exact
from hidimo.evaluation.scoring import Yardstick, point_beyond
from hidimo.operators.fronts import thin

FINISHED = ("finished", "target", "time_limit")


class Snapshot(NamedTuple):
    """The feasible front at one moment, in the user's signs."""

    evaluations: int
    seconds: float
    f: Floats


@dataclass(eq=False, repr=False, kw_only=True)
class RunData:
    """The fields of `hidimo.Result`, which documents them. Scores are worked out on first use."""

    x: Floats
    f: Floats
    g: Floats
    feasible: bool
    status: str
    evaluations: int
    failures: int
    budget: int
    seed: int
    optimizer_seconds: float
    objective_seconds: float
    problem: str
    strategy: str
    solver: str
    variable_names: list[str] | None
    objective_names: list[str]
    maximize: list[bool]
    front_size: int
    notes: list[str]
    answers: list[dict[str, Any]]
    config: dict[str, Any] = field(default_factory=dict)
    folder: Path | None = None
    _errors: list[tuple[int, str]]
    _records: dict[str, list[dict[str, Any]]]
    _snapshots: list[Snapshot]
    _reference: Yardstick | Callable[[], Yardstick]
    _indicator_names: list[str] | None
    _scores: tuple[dict[str, float], list[dict[str, float]]] | None = None  # as stored: final, and history

    @cached_property
    def _given(self) -> Yardstick:
        """The reference as the problem or the user gave it; perhaps without a point."""
        return self._reference() if callable(self._reference) else self._reference

    @cached_property
    def _yardstick(self) -> Yardstick:
        yardstick = self._given
        if yardstick.point is None and len(self.maximize) > 1:
            return replace(
                yardstick, point=point_beyond((each.f for each in self._snapshots), yardstick.signs)
            )
        return yardstick

    @cached_property
    def _fronts(self) -> list[Snapshot]:
        """The snapshots, each thinned as the final front is."""
        signs = np.where(self.maximize, -1.0, 1.0)
        return [each._replace(f=each.f[thin(each.f * signs, self.front_size)]) for each in self._snapshots]

    @cached_property
    def _history(self) -> list[dict[str, float]]:
        if self._scores:
            return self._scores[1]
        return [{"evaluations": n, "seconds": seconds, **self._score(f)} for n, seconds, f in self._fronts]

    @cached_property
    def indicators(self) -> dict[str, float]:
        if self._scores:
            return self._scores[0]
        return self._score(self.f) if self.feasible else {}

    @property
    def reference_point(self) -> Floats | None:
        return self._yardstick.point

    @property
    def hypervolume_is_estimate(self) -> bool:
        point, signs = self._yardstick.point, self._yardstick.signs
        return point is not None and not hypervolume_is_exact(
            self.f[((self.f - point) * signs < 0).all(axis=1)]
        )

    def _score(self, f: Floats) -> dict[str, float]:
        return self._yardstick.score(f, self._yardstick.choose(self._indicator_names))

    def __getstate__(self) -> dict[str, Any]:
        """A result travels between processes without its problem."""
        return {**vars(self), "_reference": self._given}
