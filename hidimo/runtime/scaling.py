"""Between the unit box that methods search and the user's own units."""

import numpy as np
from numba import njit

from hidimo.core.arrays import Floats
from hidimo.core.problem import Problem
from hidimo.core.space import Space


class Scaling:
    """Bounds and zero are hit exactly, integers get equal cells, and fixed variables are left out."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self._template = problem, problem.lower
        free = problem.lower < problem.upper
        self.free = np.flatnonzero(free) if free.any() else np.zeros(1, np.int64)
        self._lower, self._upper = lower, upper = problem.lower[self.free], problem.upper[self.free]
        log, self._discrete = problem.log[self.free], problem.discrete[self.free]
        self._logs = np.flatnonzero(log)
        self._width = upper - lower + self._discrete
        self._log_width = np.log(upper[log] + self._discrete[log]) - np.log(lower[log])
        self._anchor = np.clip(0.0, lower, upper)
        self._zero = self._unit(self._anchor[None])[0]
        self._alike = not (log.any() or self._discrete.any() or np.ptp(lower) or np.ptp(upper))
        levels = np.where(self._discrete & ~log, np.minimum(self._width, 2**53), 0).astype(np.int64)
        categorical = problem.categorical[self.free]
        self.space = Space(levels, self._zero, self._anchor == 0, problem.n_obj, problem.n_con, categorical)

    def to_user(self, u: Floats, overwrite: bool = False) -> Floats:
        """Always within the bounds. A new array, unless `overwrite` allows it to be `u`."""
        if u.ndim != 2 or u.shape[1] != len(self.free):
            raise ValueError(f"The strategy gave points of shape {u.shape}, not (n, {len(self.free)}).")
        u = np.ascontiguousarray(u, dtype=float)
        x = u if overwrite and self._alike else np.empty_like(u)
        common = self._lower[0], self._upper[0], self._anchor[0], self._zero[0]
        if x is u:
            _stretch_in_place(x.ravel(), *common)
        elif self._alike:
            _stretch_alike(u.ravel(), *common, x.ravel())
        else:
            _stretch(u, self._lower, self._upper, self._anchor, self._zero, self._discrete, x)
        if len(self._logs):
            x[:, self._logs] = self._exponential(u[:, self._logs])
        if len(self.free) == len(self._template):
            return x
        full = np.tile(self._template, (len(u), 1))
        full[:, self.free] = x
        return full

    def to_unit(self, x: Floats) -> Floats:
        return self._unit(x[:, self.free])

    def _unit(self, x: Floats) -> Floats:
        x = x + 0.5 * self._discrete
        u = (x - self._lower) / np.maximum(self._width, 1e-300)
        logs = self._logs
        u[:, logs] = (np.log(x[:, logs]) - np.log(self._lower[logs])) / np.maximum(self._log_width, 1e-300)
        return np.clip(u, 0, 1)

    def _exponential(self, u: Floats) -> Floats:
        lower, upper = self._lower[self._logs], self._upper[self._logs]
        x = np.where(u > 0, np.exp(np.log(lower) + np.minimum(u, 1) * self._log_width), lower)
        x = np.where(self._discrete[self._logs], np.floor(x), x)
        return np.where(u >= 1, upper, np.clip(x, lower, upper))


@njit(cache=True, inline="always")
def _real(u: float, lower: float, upper: float, anchor: float, zero: float) -> float:
    x = anchor + (u - zero) * (upper - lower)
    x = x if (u > 0) & (x > lower) else lower  # NaN lands here too
    x = upper if (u >= 1) | (x > upper) else x
    return anchor if u == zero else x


@njit(cache=True, nogil=True)
def _stretch_alike(u: Floats, lower: float, upper: float, anchor: float, zero: float, x: Floats) -> None:
    for k in range(len(u)):
        x[k] = _real(u[k], lower, upper, anchor, zero)


@njit(cache=True, nogil=True)
def _stretch_in_place(x: Floats, lower: float, upper: float, anchor: float, zero: float) -> None:
    """The loop above is not vectorised when its two arrays are one."""
    for k in range(len(x)):
        x[k] = _real(x[k], lower, upper, anchor, zero)


@njit(cache=True, nogil=True)
def _stretch(
    u: Floats, lower: Floats, upper: Floats, anchor: Floats, zero: Floats, discrete: np.ndarray, x: Floats
) -> None:
    for i in range(len(u)):
        source, target = u[i], x[i]
        for j in range(len(source)):
            level = np.floor(source[j] * (upper[j] - lower[j] + 1))
            whole = min(lower[j] + level, upper[j]) if level > 0 else lower[j]
            real = _real(source[j], lower[j], upper[j], anchor[j], zero[j])
            target[j] = whole if discrete[j] else real
