"""Everything that a run found, as plain data."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from hidimo.core.arrays import Floats
from hidimo.evaluation.indicators import hypervolume_is_exact
from hidimo.evaluation.scoring import IndicatorReference, point_beyond
from hidimo.operators.fronts import thin
from hidimo.runtime.history.labels import Labels
from hidimo.runtime.history.trials import History

FINISHED = ("finished", "target", "time_limit")


class Snapshot(NamedTuple):
    """The feasible front at one moment, in the user's signs."""

    evaluations: int
    seconds: float
    f: Floats


@dataclass(eq=False, repr=False, kw_only=True)
class RunDetails:
    """What storage, pages and notebooks need of a run beyond its front. Scores are computed on first use.

    Attributes:
        errors: The number and the reason of each failed evaluation.
        records: The strategy's tables, as rows in the user's terms.
        make_reference: What scores are measured against, or a function that returns it.
        stored_scores: The final scores and their history, if the run was read from a folder.
        make_trials: Every trial of the run, or a function that reads them.
        usage: How many `workers` there were, the share of time they were `busy`, and any `advice`.
    """

    errors: list[tuple[int, str]]
    records: dict[str, list[dict[str, Any]]]
    snapshots: list[Snapshot]
    front_size: int
    make_reference: IndicatorReference | Callable[[], IndicatorReference]
    indicator_names: Sequence[str] | None
    labels: Labels
    make_trials: History | Callable[[], History]
    points_not_kept: int = 0
    usage: dict[str, Any] | None = None
    stored_scores: tuple[dict[str, float], list[dict[str, float]]] | None = None

    @cached_property
    def trials(self) -> History:
        return self.make_trials() if callable(self.make_trials) else self.make_trials

    @cached_property
    def given_reference(self) -> IndicatorReference:
        """The reference as the problem or the user gave it, perhaps without a point."""
        return self.make_reference() if callable(self.make_reference) else self.make_reference

    @cached_property
    def reference(self) -> IndicatorReference:
        """The given reference, with a point beyond the recorded fronts if it had none."""
        given = self.given_reference
        if given.point is None and len(given.signs) > 1:
            return replace(given, point=point_beyond((each.f for each in self.snapshots), given.signs))
        return given

    @cached_property
    def fronts(self) -> list[Snapshot]:
        """The snapshots, each thinned as the final front is."""
        signs = self.given_reference.signs
        return [each._replace(f=each.f[thin(each.f * signs, self.front_size)]) for each in self.snapshots]

    @cached_property
    def history(self) -> list[dict[str, float]]:
        """The scores of each snapshot, beside its evaluations and seconds."""
        if self.stored_scores:
            return self.stored_scores[1]
        return [{"evaluations": n, "seconds": seconds, **self.score(f)} for n, seconds, f in self.fronts]

    def score(self, f: Floats) -> dict[str, float]:
        return self.reference.score(f, self.reference.choose(self.indicator_names))

    def __getstate__(self) -> dict[str, Any]:
        """A result travels between processes without its problem."""
        return {**vars(self), "make_reference": self.given_reference}


@dataclass(eq=False, repr=False, kw_only=True)
class RunData:
    """The fields of `hidimo.Result`, which documents them. `details` is for hidimo's own use."""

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
    details: RunDetails
    config: dict[str, Any] = field(default_factory=dict)
    folder: Path | None = None

    @cached_property
    def indicators(self) -> dict[str, float]:
        if self.details.stored_scores:
            return self.details.stored_scores[0]
        return self.details.score(self.f) if self.feasible else {}

    @property
    def reference_point(self) -> Floats | None:
        return self.details.reference.point

    @property
    def hypervolume_is_estimate(self) -> bool:
        point, signs = self.reference_point, self.details.reference.signs
        return point is not None and not hypervolume_is_exact(
            self.f[((self.f - point) * signs < 0).all(axis=1)]
        )
