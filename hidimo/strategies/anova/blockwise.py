"""Searching all blocks at once. They share no variables, so an evaluation carries a point of each."""

from collections.abc import Generator
from dataclasses import replace
from math import prod

import numpy as np

from hidimo.core.arrays import Floats, Ints
from hidimo.core.outcome import Outcome
from hidimo.core.solver import Injectable, Solver
from hidimo.core.space import Points, Space
from hidimo.core.strategy import Task
from hidimo.models.chaos.polynomials import Metamodel
from hidimo.operators.fronts import thin
from hidimo.operators.pareto import ParetoArchive
from hidimo.strategies.anova.sensitivities import AnchoredSubspace
from hidimo.strategies.anova.structure import Block

MOST_MEMBERS = 1000  # of a block's front in the answer; twice as many are held during the search


class Subproblem:
    """A block and the front of all that was evaluated for it.

    Attributes:
        columns: Where its variables stand in the points that are searched.
    """

    def __init__(self, block: Block, space: Space) -> None:
        self.columns = block.variables
        self.objectives = block.responses[block.responses < space.n_obj]
        self.constraints = block.responses[block.responses >= space.n_obj] - space.n_obj
        own = space.subset(self.columns)
        n_obj = max(len(self.objectives), 1)
        self.space = replace(own, n_obj=n_obj, n_con=len(self.constraints))
        # Each item is a point followed by its whole outcome.
        self._ends = np.cumsum([len(self.columns), space.n_obj])
        items = np.empty((0, self._ends[1] + space.n_con))
        self._archive = ParetoArchive.empty(n_obj, len(self.constraints), items)

    def __len__(self) -> int:
        return len(self._archive)

    @property
    def u(self) -> Floats:
        """The front's points, in the block's variables."""
        return self._archive.items[:, : self._ends[0]].copy()

    @property
    def outcome(self) -> Outcome:
        """The whole outcome that each of them came with."""
        return Outcome.of(*map(np.ascontiguousarray, np.hsplit(self._archive.items, self._ends)[1:]))

    def own(self, outcome: Outcome) -> Outcome:
        """The block's part of a whole outcome. A block of constraints alone minimises the largest."""
        g = outcome.g[:, self.constraints]
        return Outcome.of(
            outcome.f[:, self.objectives] if len(self.objectives) else g.max(axis=1, keepdims=True), g
        )

    def add(self, u: Floats, outcome: Outcome) -> None:
        """Keep the non-dominated among the least violating."""
        items = np.hstack([u, outcome.f, outcome.g])
        self._archive = self._archive.add(self.own(outcome), items.__getitem__)[0]
        if len(self) > 2 * MOST_MEMBERS:
            self.shrink()

    def shrink(self) -> None:
        self._archive = self._archive[self.spread(MOST_MEMBERS)]

    def spread(self, count: int) -> Ints:
        """The rows of at most `count` evenly spread members."""
        return thin(self._archive.outcome.f, count) if len(self) else np.empty(0, np.int64)


class _Searcher:
    """A solver whose batches are handed out in pieces, since the blocks' batches differ in size."""

    def __init__(self, solver: Solver) -> None:
        self.solver = solver
        self._batch, self._answers = np.empty((0, 0)), list[Outcome]()

    def waiting(self) -> Floats:
        if not len(self._batch):
            self._batch = self.solver.ask()
        return self._batch[sum(map(len, self._answers)) :]

    def answer(self, outcome: Outcome) -> None:
        self._answers.append(outcome)
        if sum(map(len, self._answers)) == len(self._batch):
            self.solver.tell(self._batch, Outcome.join(*self._answers))
            self._batch, self._answers = self._batch[:0], []


class BlockSearch:
    """The subproblems side by side. Blocks count their variables among those of `anchored`."""

    def __init__(self, blocks: list[Block], space: Space, anchored: AnchoredSubspace) -> None:
        self.parts = [Subproblem(block, space.subset(anchored.variables)) for block in blocks]
        self.anchored, self._anchor = anchored, anchored.anchor[anchored.variables]
        self._searchers: list[_Searcher] = []

    @property
    def size(self) -> int:
        """Of the product of the fronts."""
        return prod(map(len, self.parts))

    def solve_on(self, model: Metamodel, solvers: list[Solver], generations: int, task: Task) -> None:
        """Fill the fronts from a metamodel, each block with all the others at the anchor."""
        n_obj = task.space.n_obj
        for part, settings in zip(self.parts, solvers, strict=True):
            solver, embed = task.start(settings, part.space), AnchoredSubspace(self._anchor, part.columns)
            for generation in range(generations):
                u = solver.ask()
                if not generation:
                    solver.horizon = generations * len(u)
                values = model(embed(u))
                outcome = Outcome.of(values[:, :n_obj], values[:, n_obj:])
                part.add(u, outcome)
                solver.tell(u, part.own(outcome))

    def start(self, solvers: list[Solver]) -> None:
        self._searchers = [_Searcher(solver) for solver in solvers]

    def seed(self, starts: list[Floats]) -> Generator[Points, Outcome, None]:
        """Evaluate some points of each block, and hand them to its solver if that can take them."""
        count = max(map(len, starts))
        pieces = [u[np.arange(count) % len(u)] for u in starts]
        outcome = yield from self._evaluate(pieces)
        for part, searcher, u in zip(self.parts, self._searchers, starts, strict=True):
            if isinstance(searcher.solver, Injectable):
                searcher.solver.inject(u, part.own(outcome[: len(u)]))

    def step(self, most: int) -> Generator[Points, Outcome, None]:
        """Evaluate as many points as every solver has waiting, but at most `most`."""
        waiting = [searcher.waiting() for searcher in self._searchers]
        count = min(most, *map(len, waiting))
        outcome = yield from self._evaluate([u[:count] for u in waiting])
        for part, searcher in zip(self.parts, self._searchers, strict=True):
            searcher.answer(part.own(outcome))

    def members(self, count: int, rng: np.random.Generator) -> tuple[Floats, list[Ints]]:
        """At most `count` different members of the product, and their rows in each front.

        Each front is covered evenly, and the fronts are paired at random.
        """
        count, spreads = min(count, self.size), [part.spread(count) for part in self.parts]
        chosen: dict[tuple[int, ...], None] = {}
        while len(chosen) < count:
            columns = [rng.permutation(np.resize(rng.permutation(rows), count)).tolist() for rows in spreads]
            chosen.update(dict.fromkeys(zip(*columns, strict=True)))
        rows = list(np.array(list(chosen)[:count]).T)
        return self.joined([part.u[each] for part, each in zip(self.parts, rows, strict=True)]), rows

    def joined(self, pieces: list[Floats]) -> Floats:
        u = np.tile(self._anchor, (len(pieces[0]), 1))
        for part, piece in zip(self.parts, pieces, strict=True):
            u[:, part.columns] = piece
        return u

    def _evaluate(self, pieces: list[Floats]) -> Generator[Points, Outcome, Outcome]:
        outcome = yield self.anchored.points(self.joined(pieces))
        for part, piece in zip(self.parts, pieces, strict=True):
            part.add(piece, outcome)
        return outcome
