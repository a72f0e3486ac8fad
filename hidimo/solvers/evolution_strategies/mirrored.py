"""An evolution strategy of mirrored samples, with two-point step-size adaptation (Hansen, arXiv 0805.0231).

Nothing in it depends on the number of variables, so it runs as fast as if it knew the effective subspace.
"""

import math
from dataclasses import dataclass

import numpy as np
from numba import njit

from hidimo.core import checks
from hidimo.core.arrays import Floats
from hidimo.core.outcome import Outcome
from hidimo.core.space import Space
from hidimo.operators.arithmetic import dot
from hidimo.operators.stepping import constrained_step
from hidimo.solvers.local.base import Iteration, LocalSearch
from hidimo.solvers.population import check_population

_WIDEST = 0.25  # of the radius and of the stride, as a share of the box's width
_BYTE_DEVIATION = 73.9  # of a uniform byte: drawing those is far quicker than drawing normal numbers
_ADAPTATION = 0.3  # the most by which a generation changes the logarithm of the stride
_AVERAGED = 0.2  # under noise, the share of the generations over which the mean is averaged
_CLEARANCE = 7  # samples differ from the mean by so many deviations of the noise


@dataclass
class MirroredEs(LocalSearch):
    """Moves its mean against the slopes that pairs of opposite samples measure.

    Constraints are linearised from the same pairs. Under noise the samples stay wide, and `x` is an
    average of the means.

    Args:
        sigma: The first radius of the samples, as a share of the box's width.
        pairs: Pairs of samples in a generation.
        smoothing: The radius as a multiple of the mean's stride. Raise it, and `pairs`, to see past ripples.
        cooling: A steady fall of the stride's logarithm in each generation, for use among ripples.
    """

    sigma: float = 0.1
    pairs: int = 6
    smoothing: float = 1.5
    cooling: float = 0.0

    def __post_init__(self) -> None:
        self.sigma = checks.positive("solver.sigma", self.sigma)
        self.pairs = checks.whole("solver.pairs", self.pairs, minimum=2)
        self.smoothing = checks.positive("solver.smoothing", self.smoothing)
        self.cooling = checks.number("solver.cooling", self.cooling, 0, _ADAPTATION)

    def check(self, space: Space, horizon: int) -> None:
        super().check(space, horizon)
        check_population(2 * self.pairs, space)

    def setup(self) -> None:
        super().setup()
        self.stride = self.sigma / self.smoothing
        self._mean = self.x
        self._heading: np.ndarray | None = None
        self._floor, self._generation = 0.0, 0  # the least radius that noise allows
        self._noise: float | None = None

    def move_to(self, x: Floats, outcome: Outcome | None) -> None:
        super().move_to(x, outcome)
        self._mean, self._heading, self._generation = self.x, None, 0

    def unsettle(self) -> None:
        self.stride = self.sigma / self.smoothing

    @property
    def radius(self) -> float:
        return min(max(self.smoothing * self.stride, self._floor), _WIDEST)

    def iterate(self) -> Iteration:
        if self.stride < 1e-15:
            self.stride = self.sigma / self.smoothing
        radius, pairs, dim = self.radius, self.pairs, self.space.dim
        draws = self.rng.bit_generator.random_raw((pairs, dim // 8 + 1)).view(np.int8).astype(np.int16)
        if self._heading is not None:
            draws[0, :dim] = self._heading
        points = np.empty((2 * pairs + 1 + (self._noise != 0), dim))
        _mirror(self._mean, draws, radius / _BYTE_DEVIATION, points)
        outcome = yield points

        samples, middle = outcome[: 2 * pairs], outcome[2 * pairs :]
        self._watch_noise(samples, middle, radius)
        weights, slopes = self._weights(samples, middle[:1], radius)
        spread = np.sqrt(np.mean(slopes**2))
        if not spread:  # a plateau, or nothing but failures
            lost = samples.failed.all()
            self.stride = min(self.stride * (0.5 if lost else 2), _WIDEST)
        elif self._heading is not None:  # if the last heading still leads down, the stride was too short
            self.stride = min(self.stride * math.exp(-_ADAPTATION * math.tanh(slopes[0] / spread)), _WIDEST)
        elif self.smoothing < 2 and not self._noise and outcome.feasible.all():
            self.stride = self._parabolic_stride(samples.f[:, 0] - middle.f[0, 0], radius)
        self.stride *= math.exp(-self.cooling)
        self._generation += 1
        if not self._noise:
            self.accept(points, outcome)
        elif not middle.failed[0]:
            self.x = self.x + (points[-1] - self.x) / (1 + _AVERAGED * self._generation)
            self.outcome = middle[:1]
        self._mean, self._heading = _advance(
            self._mean, draws, weights * (self.stride / _BYTE_DEVIATION), 2 * radius
        )

    def _weights(self, samples: Outcome, middle: Outcome, radius: float) -> tuple[Floats, Floats]:
        """The step in strides along each direction, and the slope of the Lagrangian along it."""
        values = np.hstack([samples.f, samples.g])
        fine = ~samples.failed
        if not fine.any():
            return np.zeros(self.pairs), np.zeros(self.pairs)
        values[~fine] = values[fine].max(axis=0)
        rise = (values[: self.pairs] - values[self.pairs :]).T / 2
        slope, normals = rise[0] / (np.linalg.norm(rise[0]) or 1.0), rise[1:] * (self.stride / radius)
        if not len(normals):
            return -slope, slope
        g = values[:, 1:].mean(axis=0) if middle.failed[0] else middle.g[0]
        step, multipliers = constrained_step(slope, None, g + 0.2 * np.linalg.norm(normals, axis=1), normals)
        return step / max(float(np.linalg.norm(step)), 1), slope + multipliers @ normals

    def _parabolic_stride(self, rises: Floats, radius: float) -> float:
        """With no last heading to judge by, shorten the stride to what the pairs' curvature allows."""
        ahead, behind = rises.reshape(2, -1)
        bend = (ahead + behind).mean()
        best = radius * np.linalg.norm(ahead - behind) / (2 * bend) if bend > 0 else np.inf
        return float(np.clip(best, self.stride / 30, self.stride))

    def _watch_noise(self, samples: Outcome, middle: Outcome, radius: float) -> None:
        """The mean is evaluated twice, unless its first two values were equal."""
        if len(middle) < 2 or middle.failed.any() or samples.failed.all():
            return
        noise = abs(middle.f[0, 0] - middle.f[1, 0])
        signal = np.abs(samples.f[~samples.failed] - middle.f.mean()).mean()
        if self._noise is None:
            self._noise = noise if noise > 1e-9 * signal else 0.0  # less is rounding
        else:
            self._noise += 0.2 * (noise - self._noise)
        self._floor = radius * 1.2 if signal < _CLEARANCE * self._noise else min(self._floor, radius) / 1.2


@njit(cache=True, nogil=True)
def _mirror(mean: Floats, draws: np.ndarray, scale: float, points: Floats) -> None:
    """Fill `points` with the samples, their mirror images and then the mean, clipped to the box."""
    pairs = len(draws)
    for i in range(len(points)):
        factor = scale if i < pairs else -scale if i < 2 * pairs else 0.0
        point, draw = points[i], draws[i % pairs]
        for j in range(len(mean)):
            point[j] = min(max(mean[j] + factor * draw[j], 0.0), 1.0)


@njit(cache=True, nogil=True)
def _advance(mean: Floats, draws: np.ndarray, weights: Floats, slack: float) -> tuple[Floats, np.ndarray]:
    """The next mean, and its heading in bytes. It may lie a little outside, to hold a bound exactly."""
    step = np.zeros(len(mean))
    for i in range(len(draws)):
        draw = draws[i]
        for j in range(len(mean)):
            step[j] += weights[i] * draw[j]
    scale = _BYTE_DEVIATION / max(np.sqrt(dot(step, step) / len(step)), 1e-300)
    heading = np.empty(len(mean), np.int16)
    for j in range(len(mean)):
        heading[j] = np.rint(scale * step[j])
        step[j] = min(max(mean[j] + step[j], -slack), 1 + slack)
    return step, heading
