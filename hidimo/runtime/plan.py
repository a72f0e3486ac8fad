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
    """Checked settings. `config` is their plain form, which a run folder stores and compares."""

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
    config: dict[str, Any] = field(default_factory=dict)
