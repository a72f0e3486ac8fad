"""The balanced design of a front, and a few designs that stand for all."""

import numpy as np

from hidimo.core.arrays import Floats, Ints
from hidimo.operators.selection import normalized


def balanced(f: Floats) -> int:
    """The row of a minimised front whose worst objective is best, with each scaled to the front's range."""
    scaled = normalized(f / 2)  # halved, so that a range of huge values is still a number
    return int((scaled.max(axis=1) + 1e-6 * scaled.sum(axis=1)).argmin())


def by_priority(f: Floats) -> Ints:
    """Every row: the balanced one, the best in each objective, and then ever more finely along the front."""
    rows = np.arange(len(f))
    coarse_first = rows[np.argsort(-(rows & -rows), kind="stable")]
    return np.array(list(dict.fromkeys([balanced(f), *f.argmin(axis=0), *coarse_first])) if len(f) else rows)
