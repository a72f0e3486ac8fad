"""Sharing out the evaluations: a larger share is a larger sub-population, or else more turns."""

import numpy as np

from hidimo.core.arrays import Floats
from hidimo.core.solver import Resizable
from hidimo.operators.arithmetic import exp
from hidimo.strategies.multiform.formulation import Formulation, Offspring

_RESERVE = 0.2  # of the evaluations is shared evenly, so that a formulation that fell behind can come back
_FEWEST = 4  # members of a sub-population; a smaller share means fewer turns


class Allocation:
    """The paper's preferences H, and the shares p that follow from them, with `rate` as α."""

    def __init__(self, forms: list[Formulation], rate: float) -> None:
        count, solver = len(forms), forms[0].solver
        self.shares = np.full(count, 1 / count)
        self._forms, self._rate = forms, rate
        self._population = solver.population if isinstance(solver, Resizable) else None
        self._preferences, self._softmax = np.zeros(count), self.shares
        self._sizes, self._credit = np.ones(count), np.full(count, 0.5)

    def update(self, trends: Floats, converged: bool) -> None:
        """Update the shares from the trends. When the leader has `converged`, all become equal."""
        self._preferences += self._rate * (trends - self._softmax * trends.sum())
        if converged:
            self._preferences[:] = 0
        weights = exp(self._preferences - self._preferences.max())
        self._softmax = weights / weights.sum()
        self.shares = _RESERVE / len(weights) + (1 - _RESERVE) * self._softmax

    def breed(self) -> list[Offspring]:
        """Ask the formulations whose turn it is for offspring: at least one, and at first all."""
        if self._population:
            self._sizes = np.maximum(np.rint(self.shares * self._population), _FEWEST)
            for form, size in zip(self._forms, self._sizes, strict=True):
                form.solver.resize(int(size))
        pace = self.shares / self._sizes
        self._credit += pace / pace.max()
        turns = np.flatnonzero(self._credit >= 1)
        batches = [Offspring(self._forms[k], self._forms[k].solver.ask()) for k in turns]
        self._credit[turns] -= 1
        self._sizes[turns] = [len(offspring.y) for offspring in batches]
        return batches
