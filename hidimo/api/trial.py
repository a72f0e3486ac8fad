"""What `Optimizer.suggest` hands out."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from hidimo.core.arrays import Floats, Ints
from hidimo.core.seeds import seed_of
from hidimo.runtime.plan import Plan


@dataclass(frozen=True, eq=False)
class Trial:
    """A design to evaluate.

    Attributes:
        id: What `Optimizer.observe` takes, in this process or another.
        x: The point in the user's units, (n_var,).
        seed: For an objective that draws random numbers; see `hidimo.trial_seed`.
    """

    id: int
    x: Floats
    seed: int
    _params: Callable[[Floats], dict[str, Any]] = field(repr=False)

    @cached_property
    def params(self) -> dict[str, Any]:
        """The design as plain values, by the variables' names."""
        return self._params(self.x)


def trials_of(plan: Plan, ids: Ints, x: Floats) -> list[Trial]:
    params = plan.problem.params
    return [Trial(k, point, seed_of(plan.seed, k), params) for k, point in zip(ids.tolist(), x, strict=True)]
