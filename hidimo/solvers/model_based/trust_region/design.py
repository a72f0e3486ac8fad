"""Points that need no model: the first design, and stand-ins for proposals that were evaluated before."""

import numpy as np

from hidimo.core.arrays import Floats
from hidimo.solvers.model_based.trust_region.coordinates import Coordinates

_MOST_UNIFORM = 5  # designs in which all unordered variables take the same value


def design_point(coordinates: Coordinates, number: int, spread: float, rng: np.random.Generator) -> Floats:
    """The centre for number 0, and otherwise a random point within `spread` of it.

    Points 1, 2 and so on give every bit and category its first value, its second, and so on.
    """
    x, levels = 0.5 + spread * rng.uniform(-1, 1, coordinates.space.dim), coordinates.space.levels
    unordered = coordinates.unordered
    x[unordered] = rng.random(len(unordered))
    if number == 0:
        x[:] = 0.5
    elif number <= min(levels[unordered].max(initial=0), _MOST_UNIFORM):
        x[unordered] = ((number - 1) % levels[unordered] + 0.5) / levels[unordered]
    return coordinates.snapped(x[None])


def neighbour(
    coordinates: Coordinates, centre: Floats, changes: int, radius: float, rng: np.random.Generator
) -> Floats:
    """The centre with some variables changed: reals and integers by about `radius`, and others at random."""
    x, levels = centre.copy(), coordinates.space.levels
    chosen = rng.choice(len(x), min(changes, len(x)), replace=False)
    cells = (levels[chosen] > 0) / np.maximum(levels[chosen], 1)
    x[chosen] += np.maximum(radius, cells) * rng.normal(size=len(chosen))
    redrawn = chosen if changes > len(x) else np.intersect1d(chosen, coordinates.unordered)
    x[redrawn] = rng.random(len(redrawn))
    return coordinates.snapped(x[None])
