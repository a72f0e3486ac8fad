"""Keeping a non-dominated set, and thinning it evenly."""

import numpy as np
from numba import njit

from hidimo.core.arrays import Flags, Floats, Ints
from hidimo.operators.selection import normalized

_MOST_EXACT = 1000


@njit(cache=True)
def merge(front: Floats, new: Floats) -> Flags:
    """Which rows of a non-dominated `front`, followed by those of `new`, make the joint front.

    Of equal rows the earliest stays.
    """
    count, n_obj = front.shape
    columns = np.empty((n_obj, count + len(new)))  # one objective a row, so that comparisons vectorise
    rows = np.arange(count + len(new))
    for m in range(n_obj):
        for i in range(count):
            columns[m, i] = front[i, m]
    keep = np.zeros(len(rows), np.bool_)
    keep[:count] = True
    no_higher, no_lower = np.empty(len(rows), np.uint8), np.empty(len(rows), np.uint8)
    for k in range(len(new)):
        no_higher[:count] = no_lower[:count] = 1
        for m in range(n_obj):
            column, value = columns[m], new[k, m]
            for i in range(count):
                no_higher[i] &= column[i] <= value
                no_lower[i] &= column[i] >= value
        covered = np.uint8(0)
        for i in range(count):
            covered |= no_higher[i]
        if not covered:
            for i in range(count):
                if no_lower[i]:
                    keep[rows[i]] = False
            for m in range(n_obj):
                columns[m, count] = new[k, m]
            rows[count] = len(front) + k
            keep[rows[count]] = True
            count += 1
    return keep


def thin(front: Floats, count: int) -> Ints:
    """At most `count` evenly spread rows of a front, ends included, by rising first objective."""
    order = np.argsort(front[:, 0], kind="stable")
    if len(front) <= count:
        return order
    scaled = normalized(front[order])
    if count == 1:
        return order[[scaled.max(axis=1).argmin()]]
    if front.shape[1] == 2 and count <= _MOST_EXACT:
        position = np.cumsum(np.hypot(*np.diff(scaled, axis=0, prepend=scaled[:1]).T))
        # Twenty candidates for each point are plenty, and keep the programme small.
        rows = np.unique(np.searchsorted(position, np.linspace(0, position[-1], 20 * count)))
        rows = rows if len(rows) > 2 * count else np.arange(len(front))
        return order[rows[_even_steps(position[rows], count)]]
    ends = np.unique(scaled.argmin(axis=0))[:count]
    return order[np.sort(_farthest_first(np.ascontiguousarray(scaled.T), ends, count))]


@njit(cache=True)
def _even_steps(position: Floats, count: int) -> Ints:
    """The subset of points on a line with the least sum of squared gaps, by dynamic programming.

    The best predecessor never moves left as a point moves right or the subset grows (Knuth's speed-up).
    """
    n = len(position)
    cost = (position - position[0]) ** 2
    previous = np.zeros((count, n), np.int32)
    for k in range(2, count):
        best = np.full(n, np.inf)
        for i in range(n - 1, k - 1, -1):
            stop = i - 1 if i == n - 1 else min(i - 1, previous[k, i + 1])
            for j in range(min(max(k - 1, previous[k - 1, i]), stop), stop + 1):
                total = cost[j] + (position[i] - position[j]) ** 2
                if total < best[i]:
                    best[i], previous[k, i] = total, j
        cost = best
    chosen = np.full(count, n - 1)
    for k in range(count - 1, 0, -1):
        chosen[k - 1] = previous[k, chosen[k]]
    return chosen


@njit(cache=True)
def _farthest_first(columns: Floats, first: Ints, count: int) -> Ints:
    n = columns.shape[1]
    chosen = np.empty(count, np.int64)
    nearest, distance = np.full(n, np.inf), np.empty(n)
    for k in range(count):
        chosen[k] = first[k] if k < len(first) else nearest.argmax()
        distance[:] = 0.0
        for column in columns:
            value = column[chosen[k]]
            for i in range(n):
                distance[i] += (column[i] - value) ** 2
        for i in range(n):
            nearest[i] = min(nearest[i], distance[i])
        nearest[chosen[k]] = -1.0
    return chosen
