"""The user's names for what a trial holds. Every table and `Trial.params` gets its labels here."""

from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from hidimo.core.arrays import Flags, Floats
from hidimo.core.problem import Problem

Columns = dict[str, Any]  # arrays or lists of one length, by name


@dataclass(frozen=True, eq=False)
class Labels:
    """Plain data, so that a folder gives the same tables as its run did.

    Attributes:
        variables: None stands for x0, x1, …
        whole: Which variables take whole numbers; for `params` only.
    """

    variables: list[str] | None
    objectives: list[str]
    constraints: list[str]
    whole: Flags | None = field(default=None, repr=False)

    @classmethod
    def of(cls, problem: Problem) -> Self:
        constraints = [f"g{k}" for k in range(problem.n_con)]
        return cls(problem.variable_names, problem.objective_names, constraints, problem.discrete)

    def variable_names(self, n_var: int) -> list[str]:
        return self.variables or [f"x{j}" for j in range(n_var)]

    def variable_columns(self, x: Floats) -> Columns:
        return dict(zip(self.variable_names(x.shape[1]), x.T, strict=True))

    def value_columns(self, values: Floats) -> list[Columns]:
        """The objectives' columns, and the constraints'."""
        f, g = np.split(values.T, [len(self.objectives)])
        return [dict(zip(self.objectives, f, strict=True)), dict(zip(self.constraints, g, strict=True))]

    def params(self, x: Floats) -> dict[str, Any]:
        """One point as plain values by name."""
        whole = np.zeros(len(x), bool) if self.whole is None else self.whole
        cells = zip(self.variable_names(len(x)), x.tolist(), whole.tolist(), strict=True)
        return {name: int(value) if is_whole else value for name, value, is_whole in cells}
