"""What an analysis learned, and the plain rows that a run records of it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from hidimo.core.arrays import Floats, Ints
from hidimo.core.outcome import Outcome
from hidimo.core.space import Encoded, Points
from hidimo.core.strategy import Task
from hidimo.models.chaos.indices import Indices
from hidimo.models.chaos.polynomials import Metamodel
from hidimo.strategies.anova.structure import Structure


@dataclass(frozen=True, eq=False)
class AnchoredSubspace:
    """Decodes points of some variables into whole ones, with the other variables at the anchor."""

    anchor: Floats
    variables: Ints

    def __call__(self, codes: np.ndarray) -> Floats:
        u = np.tile(self.anchor, (len(codes), 1))
        u[:, self.variables] = codes
        return u

    def points(self, codes: Floats) -> Points:
        return Encoded(codes, self)


@dataclass(frozen=True, eq=False)
class Sensitivities:
    """What an analysis learned. Its points, metamodel and indices are of `variables` alone.

    Attributes:
        variables: Those of the space that screening kept, or all.
        unseen: The share of each response's variance that is owed to the others.
        u, outcome: The evaluations behind the metamodel. None of them failed.
        unexplained: The largest share of a variance that the indices cannot see: the error of their fit.
        doubt: Why the analysis did not converge, as a clause; empty if it did.
    """

    variables: Ints
    unseen: Floats
    u: Floats
    outcome: Outcome
    model: Metamodel
    indices: Indices
    unexplained: float
    doubt: str

    @property
    def total(self) -> Floats:
        """The sensitivity matrix, (responses, variables)."""
        return self.indices.total[0]

    def rows(self, structure: Structure) -> list[dict[str, Any]]:
        """The matrix as plain rows. Blocks count from 1; a constant and a dropped variable have block 0."""
        of_response, of_variable = np.zeros(len(self.total), int), np.zeros(len(self.variables), int)
        for number, block in enumerate(structure.blocks, 1):
            of_response[block.responses] = of_variable[block.variables] = number
        names = ("total", "total_low", "total_high", "first", "first_low", "first_high")
        numbers = np.concatenate([self.indices.total, self.indices.first])
        return [
            {
                "objective": response,
                "variable": int(self.variables[j]),
                **dict(zip(names, numbers[:, response, j].tolist(), strict=True)),
                "active": bool(self.total[response, j] >= structure.delta > 0),
                "block": int(of_response[response]),
                "variable_block": int(of_variable[j]),
            }
            for response, j in np.ndindex(self.total.shape)
        ]

    def record(self, task: Task, structure: Structure) -> None:
        task.records["sensitivity"] = [{"evaluations": task.spent, **row} for row in self.rows(structure)]
        task.records.pop("structure", None)
        task.record(
            "structure",
            delta=structure.delta,
            omega=structure.omega,
            ignored=float(structure.lost.max()),
            blocks=len(structure.blocks),
            dropped=task.space.dim - sum(len(block.variables) for block in structure.blocks),
            converged=not self.doubt,
        )
