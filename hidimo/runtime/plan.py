"""Everything that decides a run."""

from dataclasses import dataclass, field
from typing import Any

from hidimo.core.problem import Problem
from hidimo.core.solver import Solver
from hidimo.core.strategy import Strategy
from hidimo.runtime.rules import Rules
from hidimo.runtime.scaling import Scaling
from hidimo.runtime.start import Start


@dataclass(frozen=True, eq=False)
class Plan:
    """Checked settings. `config` is their plain form, which a run folder stores and compares."""

    problem: Problem
    scaling: Scaling
    strategy: Strategy
    solver: Solver
    strategy_name: str
    solver_name: str
    rules: Rules
    seed: int
    start: Start | None = None
    batch_size: int | None = None
    keep_points: bool = False
    config: dict[str, Any] = field(default_factory=dict)
