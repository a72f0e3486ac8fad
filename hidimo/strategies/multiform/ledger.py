"""The tables "formulations" and "transfers", written at about fifty moments of a run."""

from collections import Counter

import numpy as np

from hidimo.core.arrays import Floats
from hidimo.core.strategy import Task
from hidimo.strategies.multiform.formulation import Brood, Formulation
from hidimo.strategies.multiform.standings import Standings

_MOMENTS = 50


class Ledger:
    """Adds up the transfers between one moment and the next."""

    def __init__(self, task: Task, forms: list[Formulation], standings: Standings) -> None:
        self._task, self._forms, self._standings = task, forms, standings
        self._sent: Counter[tuple[str, str, str]] = Counter()
        self._survived: Counter[tuple[str, str, str]] = Counter()
        self._written = -np.inf

    def count(self, **kinds: list[Brood]) -> None:
        """A transferred point has survived if it is a member once all of its generation's have arrived."""
        for kind, broods in kinds.items():
            for brood in broods:
                assert brood.source
                route = (brood.source.label, brood.form.label, kind)
                self._sent[route] += len(brood.y)
                self._survived[route] += int(brood.form.holds(brood.y, brood.outcome).sum())

    def write(self, shares: Floats, generation_size: int) -> None:
        """Write if it is time, or if the budget may end within the next generation."""
        task, standings = self._task, self._standings
        if task.spent - self._written < task.budget / _MOMENTS and task.remaining > 2 * generation_size:
            return
        self._written = task.spent
        for k, form in enumerate(self._forms):
            task.record(
                "formulations",
                formulation=form.label,
                dim=form.solver.space.dim,
                share=float(shares[k]),
                best=float(standings.best[k]) if np.isfinite(standings.best[k]) else None,
                front=int((standings.finders == k).sum()),
            )
        for (source, target, kind), sent in sorted(self._sent.items()):
            survived = self._survived[source, target, kind]
            task.record("transfers", source=source, target=target, kind=kind, sent=sent, survived=survived)
        self._sent.clear()
        self._survived.clear()
