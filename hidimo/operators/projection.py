"""Moving a point within a box until it meets linear constraints, lower ≤ A x ≤ upper.

Each variable moves by a share of the room that it has in that direction. So weights that must sum to one
are divided by their sum, where the nearest point would set most of them to 0. The shares come from the
dual problem, which is solved one constraint at a time (Hildreth, Naval Research Logistics 4, 1957).
"""

import numpy as np
from numba import njit

from hidimo.core.arrays import Floats, Ints

_SWEEPS = 300  # long chains of constraints need far more, and are left to a linear programme


@njit(cache=True, nogil=True)
def project(
    below: Floats,
    above: Floats,
    starts: Ints,
    columns: Ints,
    weights: Floats,
    lower: Floats,
    upper: Floats,
    tolerance: Floats,
) -> Floats:
    """Return a step, which may go down by `below` and up by `above`. A is in CSR form.

    `lower` and `upper` bound A times the step. Constraints that cannot be met are met as far as may be.
    """
    push, multipliers, width = np.zeros(len(below)), np.zeros(len(lower)), below + above
    for _ in range(_SWEEPS):
        settled = True
        for i in range(len(lower)):
            js, a, old = (
                columns[starts[i] : starts[i + 1]],
                weights[starts[i] : starts[i + 1]],
                multipliers[i],
            )
            value = _row(js, a, push, 0.0, below, above)[0]
            aim = lower[i] if old > 0 else upper[i] if old < 0 else min(max(value, lower[i]), upper[i])
            if abs(value - aim) <= tolerance[i]:
                continue
            free = _row(js, a, push, -old, below, above)[0]
            aim = min(max(free, lower[i]), upper[i])
            change = -old if aim == free else _solve(js, a, push, -old, aim, below, above, tolerance[i] / 4)
            settled &= abs(_row(js, a, push, change, below, above)[0] - value) <= tolerance[i] / 4
            multipliers[i] = old + change
            for k in range(len(js)):
                push[js[k]] += change * a[k] * width[js[k]]
        if settled:
            break
    return np.minimum(np.maximum(push, -1.0), 1.0) * np.where(push < 0, below, above)


@njit(cache=True, nogil=True)
def _row(
    js: Ints, a: Floats, push: Floats, change: float, below: Floats, above: Floats
) -> tuple[float, float]:
    """A row's product with the step after its multiplier changes, and the slope of that."""
    value = slope = 0.0
    for k in range(len(js)):
        j = js[k]
        rate = a[k] * (below[j] + above[j])
        share = push[j] + change * rate
        room = below[j] if share < 0 else above[j]
        value += a[k] * room * min(max(share, -1.0), 1.0)
        slope += a[k] * room * rate if abs(share) < 1 else 0.0
    return value, slope


@njit(cache=True, nogil=True)
def _solve(
    js: Ints,
    a: Floats,
    push: Floats,
    start: float,
    aim: float,
    below: Floats,
    above: Floats,
    tolerance: float,
) -> float:
    """The change of multiplier at which a row reaches `aim`, by Newton's method within a bracket."""
    low = high = start
    for k in range(len(js)):  # beyond these, every variable is at a bound
        rate = a[k] * (below[js[k]] + above[js[k]])
        if rate != 0:
            down, up = (-1 - push[js[k]]) / rate, (1 - push[js[k]]) / rate
            low, high = min(low, down, up), max(high, down, up)
    change = start
    for _ in range(200):
        value, slope = _row(js, a, push, change, below, above)
        if abs(value - aim) <= tolerance:
            break
        low, high = (change, high) if value < aim else (low, change)
        newton = change + (aim - value) / slope if slope > 0 else low
        following = newton if low < newton < high else (low + high) / 2
        if following == change:
            break
        change = following
    return change


@njit(cache=True, nogil=True)
def step_whole(
    x: Floats,
    moves: Ints,
    least: Floats,
    most: Floats,
    starts: Ints,
    rows: Ints,
    weights: Floats,
    values: Floats,
    lower: Floats,
    upper: Floats,
) -> None:
    """Try the moves in turn, and keep in x those that bring `values`, A x, nearer their bounds.

    Move j lowers variable j by 1, and move n + j raises it. A is in CSC form.
    """
    improved = True
    while improved:
        improved = False
        for move in moves:
            j, step, gain = move % len(x), 1.0 if move >= len(x) else -1.0, 0.0
            for k in range(starts[j], starts[j + 1]):
                i = rows[k]
                moved = values[i] + step * weights[k]
                gain += max(lower[i] - values[i], values[i] - upper[i], 0.0)
                gain -= max(lower[i] - moved, moved - upper[i], 0.0)
            if gain > 1e-12 and least[j] <= x[j] + step <= most[j]:
                x[j], improved = x[j] + step, True
                for k in range(starts[j], starts[j + 1]):
                    values[rows[k]] += step * weights[k]
