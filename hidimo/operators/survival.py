"""Survival by fronts and crowding, among points with distinct values."""

import numpy as np

from hidimo.core.arrays import Ints
from hidimo.core.outcome import Outcome
from hidimo.core.solver import Selection
from hidimo.operators.selection import crowded_fitness


def distinct(outcome: Outcome) -> Ints:
    """The first row with each set of values; or every row if all are alike, so that a plateau is crossed."""
    values = np.column_stack([outcome.f, outcome.violation])
    order = np.lexsort(values.T)
    changes = (values[order[1:]] != values[order[:-1]]).any(axis=1)
    return np.sort(order[np.append(True, changes)] if changes.any() else order)


def crowded_survivors(outcome: Outcome, count: int) -> Selection:
    """At most `count` distinct rows: whole fronts, and the least crowded of the next."""
    rows = distinct(outcome)
    kept = outcome[rows]
    fitness = crowded_fitness(kept.penalized(), kept.ranks())
    best = fitness.argsort(kind="stable")[:count]
    return Selection(rows[best], fitness[best])


def crowded_front(outcome: Outcome, count: int) -> Selection:
    """Select at most `count` distinct rows of the first front, the least crowded first."""
    rows, fitness = crowded_survivors(outcome, count)
    return Selection(rows[fitness < 1], fitness[fitness < 1])
