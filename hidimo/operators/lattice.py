"""Evenly spread weight vectors (Das and Dennis 1998)."""

from itertools import combinations
from math import comb

import numpy as np

from hidimo.core.arrays import Floats


def simplex_lattice(n_obj: int, most: int) -> Floats:
    """The largest lattice of at most `most` points (but at least the corners) whose rows sum to 1.

    A lattice too coarse to have inner points gets a second, shrunken layer. Zeros are raised to 1e-6.
    """
    if n_obj == 1:
        return np.ones((1, 1))
    divisions = max(_divisions(n_obj, most), 1)
    points = _layer(n_obj, divisions)
    if divisions < n_obj and (inner := _divisions(n_obj, most - len(points))):
        points = np.vstack([points, _layer(n_obj, inner) / 2 + 1 / (2 * n_obj)])
    return np.maximum(points, 1e-6)


def _divisions(n_obj: int, most: int) -> int:
    divisions = 0
    while comb(divisions + n_obj, n_obj - 1) <= most:
        divisions += 1
    return divisions


def _layer(n_obj: int, divisions: int) -> Floats:
    slots = divisions + n_obj - 1
    bars = np.array(list(combinations(range(slots), n_obj - 1)))
    return (np.diff(bars, axis=1, prepend=-1, append=slots) - 1) / divisions
