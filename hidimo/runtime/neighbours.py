"""Designs near `x0`, for the workers that would be idle while a search waits for its values."""

import numpy as np

from hidimo.core.arrays import Floats
from hidimo.operators.cells import digests
from hidimo.runtime.history.trials import History
from hidimo.runtime.plan import Plan

STAGE = "near x0"
_REDRAWN = 3  # variables of each design, at most
_SPARE = 8  # draws, since whole numbers may come out as they were


def neighbours(plan: Plan, history: History, centres: Floats, count: int) -> Floats:
    """At most `count` designs that the history lacks: centres with a few variables drawn anew."""
    rng, draws = np.random.default_rng([plan.seed, history.count]), count + _SPARE
    u = plan.scaling.to_unit(centres[rng.integers(len(centres), size=draws)])
    columns = rng.integers(u.shape[1], size=(draws, _REDRAWN))
    u[np.arange(draws)[:, None], columns] = rng.random(columns.shape)
    x = plan.scaling.to_user(u)
    found, first = np.unique(digests(x), return_index=True)
    new = ~np.isin(found, digests(history.points(np.arange(history.count))))
    return x[np.sort(first[new])[:count]]
