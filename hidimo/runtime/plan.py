"""Everything that decides a run."""

from dataclasses import dataclass, field
from typing import Any

from hidimo.core.problem import Problem
from hidimo.core.solver import Solver
from hidimo.core.strategy import Strategy
from hidimo.runtime.initial import InitialDesigns
from hidimo.runtime.scaling import Scaling
from hidimo.runtime.settings import EvaluationSettings


@dataclass(frozen=True, eq=False)
class Plan:
    """Checked settings. `config` is their plain form, which a run folder stores and compares.

    Attributes:
        defaulted: The dotted keys of `config` that have their default, and so may be new to a folder.
        in_sweep: Whether the run is one of many, which lowers the cap on its points.
    """

    problem: Problem
    scaling: Scaling
    strategy: Strategy
    solver: Solver
    strategy_name: str
    solver_name: str
    settings: EvaluationSettings
    seed: int
    start: InitialDesigns | None = None
    batch_size: int | None = None
    keep_points: bool = False
    parallel: int | None = None
    allow_changes: bool = False
    retry_failed: bool = False
    in_sweep: bool = False
    defaulted: frozenset[str] = frozenset()
    config: dict[str, Any] = field(default_factory=dict)
