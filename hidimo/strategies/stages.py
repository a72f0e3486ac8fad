"""What the strategies that work in stages share: a solver's turn, and a population between turns."""

from collections.abc import Callable, Generator
from typing import NamedTuple

import numpy as np

from hidimo.core.arrays import Floats, Ints
from hidimo.core.errors import InputError
from hidimo.core.outcome import Outcome
from hidimo.core.solver import Injectable, Resizable, Solver
from hidimo.core.space import Encoded, Points, Space
from hidimo.core.strategy import Task
from hidimo.operators.selection import crowded_fitness


class Evaluated(NamedTuple):
    """Points, or codes, with their values."""

    x: Floats
    outcome: Outcome

    def rows(self, rows: Ints | slice) -> "Evaluated":
        return Evaluated(self.x[rows], self.outcome[rows])

    def plus(self, other: "Evaluated") -> "Evaluated":
        return Evaluated(np.vstack([self.x, other.x]), Outcome.join(self.outcome, other.outcome))

    def front(self, most: int) -> "Evaluated":
        """The distinct non-dominated points, the least crowded first. With one objective, the best point."""
        ranks = self.outcome.ranks()
        rows = np.flatnonzero(ranks == 0)
        rows = rows[distinct(self.outcome[rows])]
        if len(rows) > 1:
            fitness = crowded_fitness(self.outcome[rows].penalized(), ranks[rows])
            rows = rows[fitness.argsort(kind="stable")[:most]]
        return self.rows(rows)


Stage = Generator[Points, Outcome, Evaluated]


def distinct(outcome: Outcome) -> Ints:
    """The first row of each set of equal values, in order."""
    if len(outcome) == 1:
        return np.zeros(1, np.int64)
    return np.sort(np.unique(outcome.penalized(), axis=0, return_index=True)[1])


def begin(
    task: Task,
    solver: Solver,
    space: Space,
    horizon: int,
    known: Evaluated | None = None,
    population: int | None = None,
) -> Solver:
    """A started solver, with the population's size and the known points if it can take them."""
    solver = task.start(solver, space, horizon)
    if population and isinstance(solver, Resizable):
        solver.resize(population)
    if known and isinstance(solver, Injectable):
        solver.inject(*known)
    return solver


def turn(
    task: Task,
    solver: Solver,
    evaluations: int,
    decode: Callable[[Floats], Floats],
    shown: Callable[[Outcome], Outcome] = lambda outcome: outcome,
    keep: int = 100,
    batches: int = 1,
) -> Stage:
    """Run whole batches of a started solver until so many evaluations, and so many `batches`, are spent.

    The solver is told `shown(outcome)`. Returns at most `keep` of the best codes, with their true values.
    """
    end, best = task.spent + evaluations, None
    while best is None or batches > 0 or task.spent < end:
        codes = solver.ask()
        new = Evaluated(codes, (yield Encoded(codes, decode)))
        best = (best.plus(new) if best else new).front(keep)
        solver.tell(codes, shown(new.outcome))
        batches -= 1
    return best


def require_several_objectives(strategy: str, space: Space) -> None:
    if space.n_obj == 1:
        raise InputError(
            f"{strategy} needs several objectives, and the problem has one. Try strategy=coevolution."
        )
