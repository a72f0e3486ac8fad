"""Climbing the acquisition from several starts at once: by gradient steps, and by switching categories."""

from dataclasses import dataclass

import numpy as np
from numba import njit

from hidimo.core.arrays import Floats, Ints
from hidimo.solvers.model_based.trust_region.acquisition import Factor, acquisition
from hidimo.solvers.model_based.trust_region.coordinates import Coordinates

_PERTURBED = 20  # variables in which a start differs from its centre (Regis and Shoemaker 2013)
_FIRST_STEP = 0.375  # of the box's half side
_MOMENTUM = 0.6
_SWITCHING_STEPS = 4


@dataclass(frozen=True, eq=False)
class Boxes:
    """The trust region of each ascent, in the surrogate's coordinates.

    Attributes:
        centres: (m, columns).
        radii: (m, 1): a typical half side, and the share of the unordered variables switched in one step.
        shape: Each ordered column's length, relative to a typical one.
    """

    coordinates: Coordinates
    origin: Floats
    centres: Floats
    radii: Floats
    shape: Floats

    def climb(self, factors: list[Factor], steps: int, rng: np.random.Generator) -> Floats:
        """The end of each ascent."""
        z, coordinates = self.centres.copy(), self.coordinates
        most = np.maximum(self.radii[:, 0] * len(coordinates.unordered), 1).astype(np.int64)
        if len(coordinates.unordered):
            counts = rng.integers(coordinates.n_ordered == 0, np.minimum(most, 3) + 1)
            _switch(z, self.origin, coordinates.offsets, rng.random(z.shape), counts)
        if coordinates.n_ordered:
            self._climb_ordered(factors, z, steps, rng)
        if len(coordinates.unordered):
            self._climb_unordered(factors, z, np.maximum(most // 2, 1))
        return z

    def _climb_ordered(self, factors: list[Factor], z: Floats, steps: int, rng: np.random.Generator) -> None:
        m, levels = self.coordinates.n_ordered, self.coordinates.space.levels[self.coordinates.ordered]
        sides = np.maximum(self.radii * self.shape.clip(0.3, 3), (levels > 0) / np.maximum(levels, 1))
        lower = np.maximum(z[:, :m] - sides, -0.5 - self.origin[:m])
        upper = np.maximum(np.minimum(z[:, :m] + sides, 0.5 - self.origin[:m]), lower)
        perturbed = rng.random(lower.shape) < (min(0.5, _PERTURBED / m) if m > 8 else 1)
        z[:, :m] = np.where(perturbed, rng.uniform(lower, upper), z[:, :m])
        rates, momentum = _FIRST_STEP * ((upper - lower) / 2 / self.shape).mean(axis=1), np.zeros(lower.shape)
        for step in range(steps):
            slopes = acquisition(factors, z)[1]
            _step(z, slopes, momentum, lower, upper, self.shape, rates * (1 - step / steps) ** 2)

    def _climb_unordered(self, factors: list[Factor], z: Floats, counts: Ints) -> None:
        """Make the switches that the gradient favours, and fewer of them after a step that did not pay."""
        scores, slopes = acquisition(factors, z)
        for _ in range(_SWITCHING_STEPS):
            tried = z.copy()
            _switch(tried, self.origin, self.coordinates.offsets, slopes, counts)
            new_scores, new_slopes = acquisition(factors, tried)
            better = new_scores > scores
            z[better], scores[better], slopes[better] = tried[better], new_scores[better], new_slopes[better]
            counts = np.where(better, counts, np.maximum(counts // 3, 1))


@njit(cache=True, nogil=True, error_model="numpy")
def _step(
    z: Floats, slopes: Floats, momentum: Floats, lower: Floats, upper: Floats, shape: Floats, rates: Floats
) -> None:
    """One projected step along the normalised gradient, with momentum, in place."""
    for i in range(len(z)):
        squares = 0.0
        for j in range(len(shape)):
            blocked = z[i, j] <= lower[i, j] if slopes[i, j] < 0 else z[i, j] >= upper[i, j]
            slopes[i, j] = 0.0 if blocked or not np.isfinite(slopes[i, j]) else slopes[i, j] * shape[j]
            squares += slopes[i, j] ** 2
        size = np.sqrt(squares / len(shape)) + 1e-100
        for j in range(len(shape)):
            momentum[i, j] = _MOMENTUM * momentum[i, j] + (1 - _MOMENTUM) * slopes[i, j] / size
            z[i, j] = min(max(z[i, j] + rates[i] * momentum[i, j] * shape[j], lower[i, j]), upper[i, j])


@njit(cache=True, nogil=True)
def _switch(z: Floats, origin: Floats, offsets: Ints, worth: Floats, counts: Ints) -> None:
    """Switch the `counts` variables of each point that gain most worth to their best value, in place."""
    n = len(offsets) - 1
    gains, old, new = np.empty(n), np.empty(n, np.int64), np.empty(n, np.int64)
    for i in range(len(z)):
        for k in range(n):
            new[k] = -1
            for j in range(offsets[k], offsets[k + 1]):
                if z[i, j] + origin[j] > 0.5:
                    old[k] = j
                elif new[k] < 0 or worth[i, j] > worth[i, new[k]]:
                    new[k] = j
            gains[k] = worth[i, new[k]] - worth[i, old[k]]
        for _ in range(counts[i]):
            k = int(gains.argmax())
            z[i, old[k]], z[i, new[k]], gains[k] = -origin[old[k]], 1 - origin[new[k]], -np.inf
