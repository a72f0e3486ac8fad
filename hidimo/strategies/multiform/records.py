"""The tables "formulations" and "transfers", written at about fifty moments of a run."""

from collections import Counter

import numpy as np

from hidimo.core.arrays import Floats
from hidimo.core.strategy import Task
from hidimo.strategies.multiform.formulation import Formulation, Offspring
from hidimo.strategies.multiform.progress import ProgressTracker

_MOMENTS = 50


class FormulationRecorder:
    """Adds up the transfers between one moment and the next."""

    def __init__(self, task: Task, forms: list[Formulation], tracker: ProgressTracker) -> None:
        self._task, self._forms, self._standings = task, forms, tracker
        self._sent: Counter[tuple[str, str, str]] = Counter()
        self._survived: Counter[tuple[str, str, str]] = Counter()
        self._written = -np.inf

    def count(self, **kinds: list[Offspring]) -> None:
        """Count the transferred points, and those that are members after their generation."""
        for kind, batches in kinds.items():
            for offspring in batches:
                assert offspring.source
                route = (offspring.source.label, offspring.form.label, kind)
                self._sent[route] += len(offspring.y)
                self._survived[route] += int(offspring.form.holds(offspring.y, offspring.outcome).sum())

    def write(self, shares: Floats, generation_size: int) -> None:
        """Write if it is time, or if the budget may end within the next generation."""
        task, tracker = self._task, self._standings
        if task.spent - self._written < task.budget / _MOMENTS and task.remaining > 2 * generation_size:
            return
        self._written = task.spent
        for k, form in enumerate(self._forms):
            task.record(
                "formulations",
                formulation=form.label,
                dim=form.solver.space.dim,
                share=float(shares[k]),
                best=float(tracker.best[k]) if np.isfinite(tracker.best[k]) else None,
                front=int((tracker.finders == k).sum()),
            )
        for (source, target, kind), sent in sorted(self._sent.items()):
            survived = self._survived[source, target, kind]
            task.record("transfers", source=source, target=target, kind=kind, sent=sent, survived=survived)
        self._sent.clear()
        self._survived.clear()
