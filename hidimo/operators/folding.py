"""Folding all of space into the unit box, for solvers that sample without bounds.

As in pycma, it is the identity inside, a parabola near each bound, and mirrored beyond. An optimum on
a bound becomes a smooth minimum, and nothing is flat as it would be after clipping.
"""

import numpy as np
from numba import njit

from hidimo.core.arrays import Floats

_MARGIN = 0.05
_WIDTH = 1 + 2 * _MARGIN


def fold(z: Floats) -> Floats:
    """(n, dim) anywhere to (n, dim) in the box."""
    return _fold(z, np.empty_like(z))


@njit(cache=True, nogil=True)
def _fold(z: Floats, x: Floats) -> Floats:
    for i in range(len(z)):
        for j in range(z.shape[1]):
            t = z[i, j] + _MARGIN
            t = abs(t - 2 * _WIDTH * np.rint(t / (2 * _WIDTH)))
            value = t * t / (4 * _MARGIN) if t < 2 * _MARGIN else t - _MARGIN
            x[i, j] = 1 - (_WIDTH - t) ** 2 / (4 * _MARGIN) if t > 1 else value
    return x


def unfold(x: Floats, near: Floats) -> Floats:
    """Return the point nearest to `near` among all that fold to x."""
    t = np.where(x < _MARGIN, 2 * np.sqrt(_MARGIN * x), x + _MARGIN)
    t = np.where(x > 1 - _MARGIN, _WIDTH - 2 * np.sqrt(_MARGIN * (1 - x)), t)
    mirror = 2 * _WIDTH * np.rint((near + _MARGIN) / (2 * _WIDTH))
    return mirror + np.where(near + _MARGIN >= mirror, t, -t) - _MARGIN
