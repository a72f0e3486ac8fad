"""Noise from printed digits and from tolerances. It repeats exactly, so a repeat cannot reveal it."""

import math

import numpy as np

from hidimo.core.arrays import Floats

_MOST_DIGITS = 10  # a value with more is taken to be exact
_FEWEST_DIGITS = 3  # values with fewer are counts or the like, and exact too


def last_digit(values: Floats, at: Floats) -> Floats:
    """For each column of (n, outputs), what the last printed digit of the value `at` is worth; 0 if exact."""
    worth = np.zeros(len(at))
    for k, column in enumerate(values[-32:].T):
        digits = max(
            (len(np.format_float_scientific(abs(each)).split("e")[0]) - 1 for each in column), default=0
        )
        if ((column % 1 == 0).all() and digits < 5) or not 0 < abs(at[k]) < np.inf:
            continue
        if _FEWEST_DIGITS <= digits <= _MOST_DIGITS:
            worth[k] = 10.0 ** (math.floor(math.log10(abs(at[k]))) - digits + 1)
        elif digits > _MOST_DIGITS and (column.clip(-1e38, 1e38).astype(np.float32) == column).all():
            worth[k] = abs(at[k]) * np.finfo(np.float32).eps
    return worth


def noise_on_line(values: Floats) -> float | None:
    """The deviation of the noise in equally spaced values, by ECnoise (Moré and Wild 2011).

    None if the spacing is too wide to tell noise from the function's own bends.
    """
    levels, changes_sign = [], []
    for order in range(1, len(values)):
        values = np.diff(values)
        levels.append(math.sqrt(np.mean(values**2) / math.comb(2 * order, order)))
        changes_sign.append(values.min() <= 0 <= values.max())
    for k in range(len(levels) - 2):
        if changes_sign[k] and max(levels[k : k + 3]) <= 4 * min(levels[k : k + 3]):
            return levels[k]
    return None
