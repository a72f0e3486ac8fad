"""One way of posing the problem, and the points of several ways as one batch."""

from collections.abc import Callable, Generator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hidimo.core.arrays import Flags, Floats, rows_per_chunk
from hidimo.core.outcome import Outcome
from hidimo.core.space import Encoded, Points


@dataclass(eq=False)
class Formulation:
    """A started solver and the embedding that it searches; the original problem has none."""

    label: str
    solver: Any  # which optional abilities it has depends on the switches
    embed: Callable[[Floats], Floats] | None = None
    _members: tuple[Floats, Outcome] | None = field(default=None, init=False)

    def decode(self, y: Floats) -> Floats:
        return y if self.embed is None else self.embed(y)

    def members(self) -> tuple[Floats, Outcome]:
        """The solver's, kept until it next takes points: copying the original problem's is costly."""
        self._members = self._members or self.solver.members()
        return self._members

    def tell(self, y: Floats, outcome: Outcome) -> None:
        self._members = None
        self.solver.tell(y, outcome)

    def inject(self, y: Floats, outcome: Outcome) -> None:
        self._members = None
        self.solver.inject(y, outcome)

    def holds(self, y: Floats, outcome: Outcome) -> Flags:
        """Which of these evaluated points are among the members."""
        members, held = self.members()
        alike = (outcome.f[:, None] == held.f).all(axis=2)  # spares comparing long rows that cannot match
        return np.array([(members[alike[k]] == y[k]).all(axis=1).any() for k in range(len(y))])


@dataclass(eq=False)
class Offspring:
    """Points of one formulation: its solver's own, or else transferred from `source`.

    Attributes:
        rows, outcome: Once evaluated, their place in the generation and their values.
    """

    form: Formulation
    y: Floats
    source: Formulation | None = None
    rows: slice = field(init=False)
    outcome: Outcome = field(init=False)


def evaluate(batches: list[Offspring], n_var: int) -> Generator[Points, Outcome, Outcome]:
    """Evaluate a generation as one batch for parallel workers, or in parts if it is too large."""
    if sum(len(offspring.y) for offspring in batches) <= rows_per_chunk(n_var):
        outcome = yield np.concatenate([offspring.form.decode(offspring.y) for offspring in batches])
    else:
        parts = []
        for offspring in batches:
            parts.append(
                (yield Encoded(offspring.y, offspring.form.embed) if offspring.form.embed else offspring.y)
            )
        outcome = Outcome.join(*parts)
    start = 0
    for offspring in batches:
        offspring.rows = slice(start, start := start + len(offspring.y))
        offspring.outcome = outcome[offspring.rows]
    return outcome
