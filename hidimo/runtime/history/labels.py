"""The user's names for what a trial holds. Every table gets its labels here."""

from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from hidimo.core import labels
from hidimo.core.arrays import Floats
from hidimo.core.constraints import Equalities
from hidimo.core.problem import Problem
from hidimo.core.variables import Choice

Columns = dict[str, Any]  # arrays or lists of one length, by name


@dataclass(frozen=True, eq=False)
class Labels:
    """Plain data, so that a folder gives the same tables as its run did.

    Attributes:
        variables: None stands for x0, x1, …
        choices: For each `Choice`, its first column, the one after its last, and its options.
    """

    variables: list[str] | None
    objectives: list[str]
    constraints: list[str]
    choices: list[tuple[int, int, list[Any]]] = field(default_factory=list)
    equalities: Equalities = field(default_factory=Equalities)

    @classmethod
    def of(cls, problem: Problem) -> Self:
        choices: list[Any] = []
        for name, variable in problem.variables.by_name.items() if problem.variables else ():
            if problem.variables and isinstance(variable, Choice):
                at = problem.variables.columns[name]
                span = (at.start, at.stop) if isinstance(at, slice) else (at, at + 1)
                choices.append((*span, [_plain(option) for option in variable.options]))
        names = problem.variable_names, problem.objective_names, problem.constraint_names
        return cls(*names, choices, problem.equalities)

    def variable_names(self, n_var: int) -> list[str]:
        return self.variables or [f"x{j}" for j in range(n_var)]

    def misreading(self, stored: "Labels") -> str | None:
        """What these labels would get wrong about trials that are stored by position under others."""
        for kind in ("variables", "objectives", "constraints"):
            old, new = getattr(stored, kind) or [], getattr(self, kind) or []
            places = {name: k for k, name in enumerate(new)} if old != new else {}
            for name in (name for k, name in enumerate(old) if places.get(name, k) != k):
                return f"has its {kind} in another order: {name!r:.40} has moved. Keep their order"
        options = {(start, stop): each for start, stop, each in self.choices}
        for start, stop, old in stored.choices:
            if options.get((start, stop), [])[: len(old)] != old:
                name = stored.variable_names(stop)[start]
                return f"has the options {old!r:.80} for {name}. Keep those, and add new ones at the end"
        return None

    def variable_columns(self, x: Floats) -> Columns:
        """A column for each variable, in which a `Choice` has its options and not their positions."""
        columns = list(x.T)
        for start, stop, options in self.choices:
            spelled = np.fromiter([*options, None], object)
            for j in range(start, stop):
                known = (x[:, j] >= 0) & (x[:, j] < len(options))
                columns[j] = spelled[np.where(known, x[:, j], -1).astype(int)].tolist()
        return dict(zip(self.variable_names(x.shape[1]), columns, strict=True))

    def value_columns(self, values: Floats) -> list[Columns]:
        """The objectives' columns, and the constraints'."""
        f, g = np.split(values.T, [len(self.objectives)])
        return [dict(zip(self.objectives, f, strict=True)), dict(zip(self.constraints, g, strict=True))]


def _plain(option: Any) -> Any:
    kept = isinstance(option, str | int) or (isinstance(option, float) and np.isfinite(option))
    return option if kept else labels.text_of(option)
