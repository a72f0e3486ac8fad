"""What the strategies that work in stages share: a solver's turn, and a population between turns."""

from collections.abc import Callable, Generator
from typing import NamedTuple

import numpy as np

from hidimo.core import checks
from hidimo.core.arrays import Floats, Ints
from hidimo.core.errors import InputError
from hidimo.core.outcome import Outcome
from hidimo.core.solver import Injectable, Resizable, Solver
from hidimo.core.space import Encoded, Points, Space
from hidimo.core.strategy import Task
from hidimo.operators.survival import crowded_front, crowded_survivors


class EvaluatedPoints(NamedTuple):
    """Points, or codes, with their values."""

    x: Floats
    outcome: Outcome

    def rows(self, rows: Ints | slice) -> "EvaluatedPoints":
        return EvaluatedPoints(self.x[rows], self.outcome[rows])

    def plus(self, other: "EvaluatedPoints") -> "EvaluatedPoints":
        return EvaluatedPoints(np.vstack([self.x, other.x]), Outcome.join(self.outcome, other.outcome))

    def front(self, most: int) -> "EvaluatedPoints":
        """The distinct non-dominated points, the least crowded first. With one objective, the best point."""
        if self.outcome.f.shape[1] == 1:
            return self.rows(self.outcome.order()[:1])
        return self.rows(crowded_front(self.outcome, most).survivors)

    def best(self, most: int) -> "EvaluatedPoints":
        """Distinct points by fronts, and then by crowding."""
        return self.rows(crowded_survivors(self.outcome, most).survivors)


Stage = Generator[Points, Outcome, EvaluatedPoints]


def begin(
    task: Task,
    solver: Solver,
    space: Space,
    horizon: int,
    known: EvaluatedPoints | None = None,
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
        new = EvaluatedPoints(codes, (yield Encoded(codes, decode)))
        best = (best.plus(new) if best else new).front(keep)
        solver.tell(codes, shown(new.outcome))
        batches -= 1
    return best


def population_of(solver: Solver) -> int:
    return getattr(solver, "population", None) or 100


def first_population(task: Task, count: int) -> Stage:
    """The best known points, and uniform ones for the rest."""
    known = EvaluatedPoints(*task.known).best(count) if task.known else None
    x = task.rng.random((count - (len(known.x) if known else 0), task.space.dim))
    drawn = EvaluatedPoints(x, (yield x))
    return known.plus(drawn) if known else drawn


def check_several(strategy: str, space: Space, solver: Solver, copies: int) -> None:
    """Refuse one objective, and so many copies of the solver's population as do not fit in memory."""
    if space.n_obj == 1:
        raise InputError(
            f"{strategy} needs several objectives, and the problem has one. Try strategy=coevolution."
        )
    size = population_of(solver)
    what = f"{strategy} with a population of {size:,} and {space.dim:,} variables"
    checks.fits_in_memory(copies * size * space.dim, what, "Lower solver.population.")
