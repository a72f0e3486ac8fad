"""What the solvers that search near their best points share when they propose in a region."""

from collections.abc import Callable

import numpy as np

from hidimo.core.arrays import Floats, Ints
from hidimo.core.solver import Region

_UNIFORM_SHARE = 0.2


def rows_inside(region: Region, x: Floats, fewest: int) -> Ints:
    """The rows that lie in the region; all rows, if those are too few to work with."""
    inside = np.flatnonzero(region.contains(x))
    return inside if len(inside) >= fewest else np.arange(len(x))


def sample_near(
    region: Region, draw: Callable[[int], Floats], count: int, rng: np.random.Generator
) -> Floats:
    """Points of the region from `draw`, mixed with uniform ones, without which a local front is never left.

    The smaller the region, the more of the uniform draws it rejects.
    """

    def mixed(n: int) -> Floats:
        x = draw(n)
        uniform = rng.random(n) < _UNIFORM_SHARE
        x[uniform] = rng.random((uniform.sum(), x.shape[1]))
        return x

    return region.sample(mixed, count)
