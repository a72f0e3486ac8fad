"""Which searches run, and why."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from hidimo.core.solver import Solver
from hidimo.solvers.cmaes import Cmaes
from hidimo.solvers.coordinate import CoordinateSearch
from hidimo.solvers.mirrored import MirroredEs
from hidimo.solvers.quasi_newton import QuasiNewton
from hidimo.strategies.auto import moves
from hidimo.strategies.auto.diagnosis import LOW_RANK, SPARSE, Diagnosis
from hidimo.strategies.auto.ledger import Ledger
from hidimo.strategies.auto.race import Runner
from hidimo.strategies.auto.runners import Climber, Evolver, Explorer
from hidimo.strategies.auto.views import Hashed, Subset, Together, View

EMBEDDING = 64
_LARGEST_HESSIAN = 1000
_LARGEST_POPULATED = 50_000  # variables; a population of more takes too much memory


def climbers(ledger: Ledger, diagnosis: Diagnosis) -> list[Climber]:
    """Local searches, on the variables that stood out and on the others apart, since their scales differ."""
    space, rng, budget = ledger.task.space, ledger.task.rng, ledger.task.budget
    found = diagnosis.found.variables
    others = np.arange(0) if diagnosis.others_idle else np.setdiff1d(np.arange(space.dim), found)
    difference = float(np.clip(np.sqrt((ledger.noise[: space.n_obj] / ledger.spread).max()), 1e-6, 0.2))
    chosen = []

    def add(name: str, solver, view: View, patience: float) -> None:
        chosen.append(Climber(ledger, name, solver, view, patience))

    for variables in filter(len, (found, others)):
        view, reals = Subset(space, variables), variables[space.levels[variables] == 0]
        ordered = variables[space.levels[variables] != 2]
        guessed_zero = variables is others and diagnosis.structure == SPARSE
        small = len(variables) <= min(_LARGEST_HESSIAN, budget / 12)
        if len(ordered) > space.n_obj and not guessed_zero:
            patience = np.inf if ledger.noisy else 150
            add("mirrored search", MirroredEs(), Subset(space, ordered), patience)
        if len(reals) and small and not guessed_zero:
            add("quasi-Newton", QuasiNewton(difference), Subset(space, reals), 4 * len(reals) + 20)
        elif len(reals) > EMBEDDING and diagnosis.structure == LOW_RANK and budget > 30 * EMBEDDING:
            add("quasi-Newton", QuasiNewton(difference), Hashed(space, reals, EMBEDDING, rng), 4 * EMBEDDING)
        block = int(np.clip(budget / 300, 4, 32))
        sweep = len(variables) + 3 * len(ordered)
        patience = block if diagnosis.structure == LOW_RANK or guessed_zero else min(2 * sweep, budget / 20)
        add("coordinate search", CoordinateSearch(block), view, patience)
        if variables is others and len(ordered) > 1 and not guessed_zero:
            add("line search", CoordinateSearch(), Together(space, ordered), 4)
    return chosen


def spreaders(ledger: Ledger, diagnosis: Diagnosis, solver: Solver) -> list[Runner]:
    """Searches that work on the whole front, or look for a better valley."""
    space, budget = ledger.task.space, ledger.task.budget
    found, everything = diagnosis.found.variables, np.arange(space.dim)
    variables = found if len(found) >= space.n_obj else everything
    ordered = variables[space.levels[variables] != 2]
    chosen: list[Runner] = []
    if space.n_obj > 1 and len(ordered):
        chosen += [moves.Blend(ledger), moves.Slide(ledger, found), moves.Shift(ledger)]
    if space.n_obj > 1 and (diagnosis.blocks or not ledger.noisy):
        chosen.append(moves.Mix(ledger, diagnosis.blocks))
    if len(ordered) < len(variables) or (
        space.holds_zero.all() and diagnosis.structure != LOW_RANK and not diagnosis.others_idle
    ):
        chosen.append(moves.Toggle(ledger))
    if len(ordered) and not (ledger.noisy and space.n_obj > 1):
        chosen.append(Explorer(ledger, "wide mirrored search", _ever_wider(Subset(space, ordered))))
        small = len(ordered) <= 2 * EMBEDDING or (
            diagnosis.structure != LOW_RANK and len(ordered) < _LARGEST_POPULATED
        )
        view = Subset(space, ordered) if small else Hashed(space, ordered, EMBEDDING, ledger.task.rng)
        explorer = solver if solver.objectives == "one" else Cmaes()
        if budget > 50 * min(view.space.dim, 200):
            chosen.append(
                Explorer(ledger, f"{type(explorer).__name__} on {view.name}", iter([(explorer, view)]))
            )
    evolves = solver.objectives != "one" or (space.n_obj == 1 and not len(ordered))
    if evolves and len(variables) <= _LARGEST_POPULATED and budget >= 2000:
        chosen.append(Evolver(ledger, solver, Subset(space, variables)))
    return chosen


def _ever_wider(view: View) -> Iterator[tuple[Solver, View]]:
    for restart in count():
        size = min(restart, 3)
        yield MirroredEs(0.25, 12 << size, 4 * 1.4**size), view
