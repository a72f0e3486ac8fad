"""What a method is told of a design that the objective skipped, having found it infeasible."""

import numpy as np

from hidimo.core.arrays import Floats
from hidimo.core.outcome import Outcome


class Imputer:
    """Gives a skipped design the worst objectives so far, or 0 before any, beside its true constraints.

    To every method it is then an infeasible point like any other. The history and the front never see this.
    """

    def __init__(self) -> None:
        self._worst: Floats | None = None

    def __call__(self, outcome: Outcome) -> Outcome:
        if not outcome.g.size:
            return outcome
        failed = outcome.failed
        if not failed.all():
            worst = outcome.f[~failed].max(axis=0)
            self._worst = worst if self._worst is None else np.maximum(self._worst, worst)
        if not (skipped := failed & np.isfinite(outcome.violation)).any():
            return outcome
        f = np.where(skipped[:, None], 0.0 if self._worst is None else self._worst, outcome.f)
        return Outcome(f, outcome.g, outcome.violation)
