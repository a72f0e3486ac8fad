"""What the models learn from one refit to the next, and the priors that it starts from."""

from functools import cache
from typing import Any

import numpy as np

from hidimo.core.space import Space
from hidimo.models.gaussian_process.fitting import Prior

# Plain data, so that the journal can hold them: the state of each process's fit, that of the margin's
# under "margin", and each output's form of warp under "forms".
Hyperparameters = dict[str, Any]


def margin_prior(space: Space) -> Prior:
    """Constraints often go as the inverse of a size, so with them a stretch near the bounds is likely."""
    mean, variance = (-1.0, 4) if space.n_con else (1.0, 1)
    return Prior(*np.array([[mean], [variance], [100], [-6], [3], [0.3]]))


@cache
def kernel_prior(dim: int) -> Prior:
    """Lengths are relative to the points' spread, so one prior serves a box of any size and dimension."""
    rows = [
        # mean, variance, freedom, lowest, highest, step
        (0, 0.2, 2, -4, 4, 0.12),  # each variable's length: most are alike, and a few are far shorter
        (0, 4, 100, -4, 4, 0.15),  # a factor for those of the ordered variables
        (0, 4, 100, -4, 4, 0.15),  # and for the others
        (-2, 25, 100, -30, 4, 0.35),  # the shared slope
        (-2, 25, 100, -30, 4, 0.35),  # the bowl
        (-5, 100, 100, -16, 0, 0.35),  # the noise
    ]
    return Prior(*np.repeat(rows, [dim, 1, 1, 1, 1, 1], axis=0).T)
