"""Which searches take part, given the diagnosis, and why."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from hidimo.core.arrays import Ints, rows_per_chunk
from hidimo.core.solver import Solver
from hidimo.operators.subspaces import Diagonal, Embedded, Subset, Subspace
from hidimo.solvers.defaults import general_solver
from hidimo.solvers.evolution_strategies.cmaes import Cmaes
from hidimo.solvers.evolution_strategies.mirrored import MirroredEs
from hidimo.solvers.local.coordinate import CoordinateSearch
from hidimo.solvers.local.quasi_newton import QuasiNewton
from hidimo.strategies.auto import constants, moves
from hidimo.strategies.auto.diagnosis import LOW_RANK, SPARSE, Diagnosis
from hidimo.strategies.auto.evaluator import Evaluator
from hidimo.strategies.auto.searches import Descent, Evolution, Exploration, Search


class Portfolio:
    """Every search but the model's."""

    def __init__(self, evaluator: Evaluator, diagnosis: Diagnosis, solver: Solver) -> None:
        self._evaluator, self._diagnosis, self._task = evaluator, diagnosis, evaluator.task
        self._space, self._found = evaluator.task.space, diagnosis.found.variables
        descents = list(self._descents())
        mirrored = [each for each in descents if isinstance(each.solver, MirroredEs)]
        if evaluator.noisy and mirrored:  # its gains are real even when they are too small to measure
            mirrored[0].trusted, mirrored[0].persistent, mirrored[0].min_share = True, True, 1
        elif mirrored and self._space.dim - len(self._found) > self._task.budget and not diagnosis.narrow:
            mirrored[-1].persistent, mirrored[-1].min_share = (
                True,
                1,
            )  # no other pays so little for a variable
        self.moves = list(self._moves())
        self.searches: list[Search] = [*descents, *self.moves, *self._explorations(solver)]
        for search in self.searches if solver != general_solver(self._space) else ():
            if search.name.startswith(type(solver).__name__):
                search.min_share = constants.NAMED

    def _descents(self) -> Iterator[Descent]:
        """Apart for the variables that stood out and for the others, since their scales differ."""
        diagnosis, others = self._diagnosis, self._diagnosis.found.others(np.arange(self._space.dim))
        yield from self._local(self._found)
        if diagnosis.structure == SPARSE and len(others):
            # The others belong at zero, but for any that the screen missed: few, if it ended in silence.
            search = self._coordinates(others)
            if diagnosis.found.residue.any():
                search.persistent, search.min_share = True, constants.MISSED
            yield search
        elif not diagnosis.others_idle:
            for search in self._local(others):
                search.defeats = constants.DOUBTED * diagnosis.narrow
                yield search
            rotated = diagnosis.structure == LOW_RANK and self._space.n_obj > 1
            if len(ordered := self._ordered(others)) > 1 and not rotated:
                line = Diagonal(self._space, ordered)
                yield Descent(self._evaluator, "line search", CoordinateSearch(), line, 6, 6)

    def _local(self, variables: Ints) -> Iterator[Descent]:
        """For idle directions, for ill-conditioning, and for kinks, in that order."""
        space, task, low_rank = self._space, self._task, self._diagnosis.structure == LOW_RANK
        ordered, reals = self._ordered(variables), variables[space.levels[variables] == 0]
        if len(ordered) >= space.n_obj:
            solver = MirroredEs(pairs=max(6, min(task.parallel // 2, rows_per_chunk(space.dim))))
            yield Descent(self._evaluator, "mirrored search", solver, Subset(space, ordered), 26, 250)
        embed = len(reals) > np.clip(task.budget / 100, constants.EMBEDDING, constants.LARGEST_HESSIAN)
        if low_rank and embed:
            yield self._quasi_newton(Embedded(space, reals, constants.EMBEDDING, task.rng))
        elif 0 < len(reals) <= constants.LARGEST_HESSIAN:
            yield self._quasi_newton(Subset(space, reals))
        if len(variables) and not (low_rank and len(variables) > task.budget / 8):
            yield self._coordinates(variables)

    def _quasi_newton(self, subspace: Subspace) -> Descent:
        size = int(np.clip(60, subspace.space.dim + 5, 4 * subspace.space.dim + 12))  # one step says little
        patience = (1 if self._evaluator.noisy else 4) * subspace.space.dim + 20
        search = Descent(self._evaluator, "quasi-Newton", QuasiNewton(None), subspace, size, patience)
        search.min_share = constants.LEARNING
        return search

    def _coordinates(self, variables: Ints) -> Descent:
        budget, sweep = self._task.budget, len(variables) + 3 * len(self._ordered(variables))
        solver = CoordinateSearch(max(int(np.clip(budget / 300, 4, 32)), self._task.parallel // 2))
        patience = min(2 * sweep, budget / 10)
        return Descent(
            self._evaluator, "coordinate search", solver, Subset(self._space, variables), 24, patience
        )

    def _moves(self) -> Iterator[Search]:
        """Moves of single variables serve only where the structure follows the axes."""
        evaluator, space, diagnosis = self._evaluator, self._space, self._diagnosis
        bits, several, aligned = space.levels == 2, space.n_obj > 1, diagnosis.structure != LOW_RANK
        if several and aligned and not bits.all():
            yield moves.Slide(evaluator, self._found, self._found[diagnosis.found.trade(space.n_obj)])
        if several:
            yield moves.Blend(evaluator)
        may_be_sparse = space.holds_zero.all() and (aligned or several) and not diagnosis.others_idle
        if bits.any() or (may_be_sparse and not evaluator.noisy):
            yield moves.Toggle(evaluator)

    def _explorations(self, solver: Solver) -> Iterator[Search]:
        """Searches with a population, for what defeats local ones: ripples, ridges and discrete choices."""
        evaluator, space, diagnosis = self._evaluator, self._space, self._diagnosis
        narrowed = diagnosis.others_idle or len(self._found) > space.n_obj
        variables = self._found if narrowed else np.arange(space.dim)
        ordered = self._ordered(variables)
        if evaluator.noisy and space.n_obj > 1 and len(ordered):
            return
        if len(ordered):
            subspace: Subspace = Subset(space, ordered)
            yield Exploration(evaluator, "wide mirrored search", _ever_wider(len(ordered)), subspace, 50)
            low_rank = diagnosis.structure == LOW_RANK
            if len(ordered) > (2 * constants.EMBEDDING if low_rank else constants.LARGEST_POPULATED):
                subspace = Embedded(space, ordered, constants.EMBEDDING, self._task.rng)
            scalar = solver if solver.objectives == "one" else Cmaes()
            size = min(subspace.space.dim, 200)
            yield Exploration(evaluator, type(scalar).__name__, iter([scalar]), subspace, size)
        needed = solver.objectives != "one" or len(ordered) < len(variables)
        if needed and len(variables) <= constants.LARGEST_POPULATED:
            yield Evolution(evaluator, solver, Subset(space, variables))

    def _ordered(self, variables: Ints) -> Ints:
        """Those along which a step makes sense: all but the bits and the categories."""
        return variables[(self._space.levels[variables] != 2) & ~self._space.categorical[variables]]


def _ever_wider(dim: int) -> Iterator[Solver]:
    for restart in count():
        pairs = min(12 << min(restart, 2), max(rows_per_chunk(dim), 6))
        yield MirroredEs(sigma=0.25, pairs=pairs, smoothing=16, cooling=1 / pairs)
