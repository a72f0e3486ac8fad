"""Where each ascent of the acquisition starts, and which values it tries to improve on."""

from typing import NamedTuple

import moocore
import numpy as np
from numba import njit

from hidimo.core.arrays import Floats, Ints

_REFERENCE = 1.5  # extents of the front by which the hypervolume's reference lies beyond it
_DRAWS = 4  # gaps of the front that are drawn for each that is chosen


class Targets(NamedTuple):
    starts: Ints  # rows of the values
    bounds: Floats | None  # (len(starts), n_obj), or None while no point is feasible


def choose_targets(
    values: Floats, expected: Floats, n_obj: int, count: int, rng: np.random.Generator, far: bool
) -> Targets:
    """Choose `count` targets.

    Args:
        values: The objectives and constraints of the points from which an ascent may start.
        expected: The objectives of further feasible points, known or pending. Matching them is no gain.
        far: Aim as far beyond the front's ends as any value lies, where a broken front may go on.
    """
    g = values[:, n_obj:]
    violations = (g.clip(0) / (np.abs(g).mean(axis=0) + 1e-300)).sum(axis=1)
    if violations.min() > 0:
        return Targets(np.full(count, violations.argmin()), None)
    feasible = np.flatnonzero(violations == 0)
    f = values[feasible, :n_obj]
    if n_obj == 1:
        return Targets(
            np.full(count, feasible[f.argmin()]), np.full((count, 1), np.append(f, expected).min())
        )

    front = moocore.filter_dominated(np.vstack([f, expected]))
    extent = np.maximum(np.ptp(front, axis=0), 0.2 * f.std(axis=0)) + 1e-300
    rows = rng.choice(np.flatnonzero(moocore.is_nondominated(f)), _DRAWS * count)
    beside = front[(((front - f[rows, None]) / extent) ** 2).sum(axis=2).argmin(axis=1)]
    orders = rng.random(beside.shape).argsort(axis=1)
    reference = front.max(axis=0) + _REFERENCE * extent
    bounds = _upper_bounds(
        front, beside.copy(), orders, np.maximum(reference, f.max(axis=0)) if far else reference
    )
    # In proportion to the square of each gap's width, by Gumbel's trick.
    widths = ((bounds - beside) / extent).max(axis=1).clip(1e-9, 0.3)
    chosen = np.argsort(-2 * np.log(widths) - rng.gumbel(size=len(rows)))[:count]
    return Targets(feasible[rows[chosen]], bounds[chosen])


@njit(cache=True, nogil=True)
def _upper_bounds(front: Floats, points: Floats, orders: Ints, reference: Floats) -> Floats:
    """Raise each point's objectives in the given order, as far as they go before the front dominates it."""
    for i in range(len(points)):
        bound = points[i]
        for m in orders[i]:
            bound[m] = reference[m]
            for member in front:
                below = True
                for k in range(len(member)):
                    below &= member[k] < bound[k]
                if below:
                    bound[m] = member[m]
    return points
