"""Which searches run, and why."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from hidimo.core.arrays import Ints, rows_per_chunk
from hidimo.core.solver import Solver
from hidimo.solvers.evolution_strategies.cmaes import Cmaes
from hidimo.solvers.evolution_strategies.mirrored import MirroredEs
from hidimo.solvers.local.coordinate import CoordinateSearch
from hidimo.solvers.local.quasi_newton import QuasiNewton
from hidimo.strategies.auto import moves
from hidimo.strategies.auto.diagnosis import LOW_RANK, SPARSE, Diagnosis
from hidimo.strategies.auto.ledger import Ledger
from hidimo.strategies.auto.race import Runner
from hidimo.strategies.auto.runners import Climber, Evolver, GlobalSearch
from hidimo.strategies.auto.screening import without
from hidimo.strategies.auto.views import Hashed, Subset, Together, View

EMBEDDING = 64  # dimensions
_LARGEST_HESSIAN = 1000  # variables
_LARGEST_POPULATED = 50_000  # variables; a population of more takes too much memory


def climbers(ledger: Ledger, diagnosis: Diagnosis) -> list[Climber]:
    """Local searches, apart for the variables that stood out and for the others: their scales differ."""
    space, found = ledger.task.space, diagnosis.found
    others = without(np.arange(space.dim), found.variables)
    chosen = list(_local_searches(ledger, found.variables))
    if diagnosis.structure == LOW_RANK:
        chosen += _low_rank_searches(ledger, others)
    elif diagnosis.structure == SPARSE and len(others):
        # The others belong at zero, but for any that the screen missed: few, if it ended in silence.
        chosen.append(_coordinates(ledger, others, thorough=bool(found.residue.any())))
        chosen[-1].keenness = 20 if found.residue.any() else 1
    elif not diagnosis.others_idle:
        chosen += [*_local_searches(ledger, others), *_together(ledger, others)]
    averaging = [climber for climber in chosen if isinstance(climber.solver, MirroredEs)]
    if ledger.noisy and averaging:  # its gains are real even when they are too small to measure
        averaging[0].trusted, averaging[0].patience, averaging[0].keenness = True, np.inf, 20
    return chosen


def spreaders(ledger: Ledger, diagnosis: Diagnosis) -> list[Runner]:
    """Moves that work on the whole front. Under noise, only those that cannot undo the climbers' work."""
    space = ledger.task.space
    bits, several, aligned = space.levels == 2, space.n_obj > 1, diagnosis.structure != LOW_RANK
    chosen: list[Runner] = []
    if several and aligned and not bits.all():
        chosen.append(moves.Slide(ledger, diagnosis.found))
    if several and not bits.all():
        chosen += [moves.Blend(ledger), moves.Shift(ledger)]
    if several and aligned:
        chosen.append(moves.Mix(ledger, diagnosis.blocks))
    if bits.any() or (
        space.holds_zero.all() and (aligned or several) and not diagnosis.others_idle and not ledger.noisy
    ):
        chosen.append(moves.Toggle(ledger))
    return chosen


def explorers(ledger: Ledger, diagnosis: Diagnosis, solver: Solver) -> list[Runner]:
    """Searches with a population, for what defeats local ones: ripples, ridges and combinatorial choices."""
    space, budget, found = ledger.task.space, ledger.task.budget, diagnosis.found.variables
    variables = found if diagnosis.others_idle or len(found) > space.n_obj else np.arange(space.dim)
    ordered = _ordered(ledger, variables)
    chosen: list[Runner] = []
    if ledger.noisy and space.n_obj > 1 and len(ordered):
        return chosen
    if len(ordered):
        chosen.append(
            GlobalSearch(ledger, "wide mirrored search", _ever_wider(len(ordered)), Subset(space, ordered))
        )
        embed = len(ordered) > (2 * EMBEDDING if diagnosis.structure == LOW_RANK else _LARGEST_POPULATED)
        view = Hashed(space, ordered, EMBEDDING, ledger.task.rng) if embed else Subset(space, ordered)
        scalar = solver if solver.objectives == "one" else Cmaes()
        if budget > 50 * min(view.space.dim, 200):
            chosen.append(GlobalSearch(ledger, type(scalar).__name__, iter([scalar]), view))
    populous = len(variables) <= _LARGEST_POPULATED and budget >= 2000
    if populous and (solver.objectives != "one" or not len(ordered)):
        chosen.append(Evolver(ledger, solver, Subset(space, variables)))
    return chosen


def _local_searches(ledger: Ledger, variables: Ints) -> Iterator[Climber]:
    """A Hessian undoes ill-conditioning, mirrored samples cost nothing per variable, and coordinate search
    minds neither kinks nor scales.
    """
    space, budget = ledger.task.space, ledger.task.budget
    ordered, reals = _ordered(ledger, variables), variables[space.levels[variables] == 0]
    affordable = min(_LARGEST_HESSIAN, max(budget / 25, min(budget / 8, EMBEDDING)))
    if 0 < len(reals) <= affordable:
        yield _quasi_newton(ledger, Subset(space, reals))
    if len(ordered) >= space.n_obj:
        yield Climber(ledger, "mirrored search", MirroredEs(), Subset(space, ordered), patience=200)
    if len(variables):
        yield _coordinates(ledger, variables, thorough=True)


def _low_rank_searches(ledger: Ledger, variables: Ints) -> Iterator[Climber]:
    """Mirrored samples find the subspace unaided, and an embedding makes a Hessian affordable."""
    space, budget = ledger.task.space, ledger.task.budget
    ordered, reals = _ordered(ledger, variables), variables[space.levels[variables] == 0]
    yield Climber(ledger, "mirrored search", MirroredEs(), Subset(space, ordered), patience=300)
    if 0 < len(reals) <= min(_LARGEST_HESSIAN, budget / 100):
        yield _quasi_newton(ledger, Subset(space, reals))
    elif len(reals) > EMBEDDING and budget > 30 * EMBEDDING:
        yield _quasi_newton(ledger, Hashed(space, reals, EMBEDDING, ledger.task.rng))
    if space.dim < budget / 8:  # in case the verdict is wrong, or the optimum is sparse as well
        yield _coordinates(ledger, variables, thorough=False)


def _quasi_newton(ledger: Ledger, view: View) -> Climber:
    rounding = np.spacing(np.abs(ledger.outcome.f).max(axis=0))
    roughness = ((ledger.noise[: len(ledger.spread)] + rounding) / ledger.spread).max()
    solver = QuasiNewton(float(np.clip(np.sqrt(roughness), 1e-7, 0.2)))
    return Climber(ledger, "quasi-Newton", solver, view, (1 if ledger.noisy else 4) * view.space.dim + 20)


def _coordinates(ledger: Ledger, variables: Ints, thorough: bool) -> Climber:
    budget = ledger.task.budget
    block, sweep = int(np.clip(budget / 300, 4, 32)), len(variables) + 3 * len(_ordered(ledger, variables))
    patience = min(2 * sweep, budget / 10) if thorough else block
    view = Subset(ledger.task.space, variables)
    return Climber(ledger, "coordinate search", CoordinateSearch(block), view, patience)


def _together(ledger: Ledger, variables: Ints) -> Iterator[Climber]:
    if len(ordered := _ordered(ledger, variables)) > 1:
        yield Climber(ledger, "line search", CoordinateSearch(), Together(ledger.task.space, ordered), 6)


def _ever_wider(dim: int) -> Iterator[Solver]:
    for restart in count():
        pairs = min(12 << min(restart, 2), max(rows_per_chunk(dim), 6))
        yield MirroredEs(sigma=0.25, pairs=pairs, smoothing=16, cooling=1 / pairs)


def _ordered(ledger: Ledger, variables: Ints) -> Ints:
    """Those along which a step makes sense: all but the bits."""
    return variables[ledger.task.space.levels[variables] != 2]
