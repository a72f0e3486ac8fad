"""Between the unit box that methods search and the user's own units."""

import copy
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
from numba import njit

from hidimo.core import checks
from hidimo.core.arrays import Floats, Ints
from hidimo.core.problem import Problem
from hidimo.core.space import Space
from hidimo.operators import arithmetic
from hidimo.operators.categories import OneHot
from hidimo.runtime.unbounded import Unbounded

if TYPE_CHECKING:
    from hidimo.runtime.repair import Repair


class Scaling:
    """Bounds and zero are hit exactly, integers get equal cells, and fixed variables are left out.

    Args:
        x0: Known designs, (n, n_var), which give variables with huge bounds their scale.

    Attributes:
        free: For each coordinate of `space`, the index of the variable that it belongs to.
        repair: What makes points meet the known constraints, if there are any.
    """

    def __init__(self, problem: Problem, x0: Floats | None = None) -> None:
        self.problem, self._template, self._x0 = problem, problem.lower, x0
        free = problem.lower < problem.upper
        self._free = self.free = np.flatnonzero(free) if free.any() else np.zeros(1, np.int64)
        self._lower, self._upper = lower, upper = problem.lower[self.free], problem.upper[self.free]
        log, self._discrete = problem.log[self.free], problem.discrete[self.free]
        self._unbounded = Unbounded(problem, x0)
        self._wide = np.searchsorted(self.free, self._unbounded.columns)
        lower[self._wide], upper[self._wide] = self._unbounded.lower, self._unbounded.upper
        log[self._wide] = False
        self._logs = np.flatnonzero(log)
        self._width = upper - lower + self._discrete
        self._log_width = arithmetic.log(upper[log] + self._discrete[log]) - arithmetic.log(lower[log])
        self._anchor = np.clip(0.0, lower, upper)
        self._zero = self._unit(self._anchor[None])[0]
        self._alike = not (
            log.any() or self._discrete.any() or len(self._wide) or np.ptp(lower) or np.ptp(upper)
        )
        levels = np.where(self._discrete & ~log, np.minimum(self._width, 2**53), 0).astype(np.int64)
        levels[self._wide] = 0
        n_con, categorical = problem.n_con + problem.n_eq, problem.categorical[self.free]
        self.space = Space(levels, self._zero, self._anchor == 0, problem.n_obj, n_con, categorical)
        self.repair = self._repair(x0) if problem.known_constraints else None
        self._one_hot: OneHot | None = None

    @property
    def is_plain(self) -> bool:
        """Whether the problem's bounds, kinds and log scales alone decide the mapping."""
        return not (self.repair or self._one_hot or len(self._wide))

    def one_hot(self) -> "Scaling":
        """This scaling with a real for each category, for a method that would take them as ordered."""
        counts = self.space.levels * self.space.categorical
        if counts.max() <= 2:
            return self
        checks.fits_in_memory(100.0 * counts.sum(), "A real for each category", "Use solver=ga or nsga2.")
        hot, other = OneHot(counts), copy.copy(self)
        vars(other).update(_one_hot=hot, free=self.free[hot.sources], space=self.space.subset(hot.sources))
        for each in (other.space.levels, other.space.zero, other.space.categorical):
            each[hot.keys] = 0
        return other

    def part(self, coordinates: Ints) -> "Scaling":
        """The scaling of some variables alone."""
        problem, at = self.problem, self.free[coordinates]
        kind = np.where(problem.discrete[at], "integer", "real").tolist()
        part = Problem(None, problem.lower[at], problem.upper[at], kind=kind, log=problem.log[at].tolist())
        return Scaling(part, None if self._x0 is None else self._x0[:, at])

    def to_user(self, u: Floats, overwrite: bool = False) -> Floats:
        """Always within the bounds and the known constraints. A new array, unless `overwrite` allows `u`."""
        if u.ndim != 2 or u.shape[1] != len(self.free):
            raise ValueError(f"The strategy gave points of shape {u.shape}, not (n, {len(self.free)}).")
        u = np.ascontiguousarray(u, dtype=float)
        u = self._one_hot.decode(u) if self._one_hot else u
        x = self._stretched(u, overwrite and not self.repair)
        if self.repair:
            leaning = np.zeros(x.shape[1])
            for row, cell in zip(x, u, strict=True):
                leaning[self._free] = np.nan_to_num(cell - self._unit(row[None, self._free])[0]) * self._width
                row[:] = self.repair.mirrored(row, self.repair(row, leaning.clip(-0.5, 0.5)))
        return x

    def to_unit(self, x: Floats) -> Floats:
        u = self._unit(x[:, self._free])
        return self._one_hot.encode(u) if self._one_hot else u

    def _stretched(self, u: Floats, overwrite: bool = False) -> Floats:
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
        if len(wide := self._wide):
            x[:, wide] = np.where(
                u[:, wide] == self._zero[wide], self._anchor[wide], self._unbounded.to_user(u[:, wide])
            )
        if len(self._free) == len(self._template):
            return x
        full = np.tile(self._template, (len(u), 1))
        full[:, self._free] = x
        return full

    def _unit(self, x: Floats) -> Floats:
        centred, logs = x + 0.5 * self._discrete, self._logs
        u = (centred - self._lower) / np.maximum(self._width, 1e-300)
        u[:, logs] = (arithmetic.log(centred[:, logs]) - arithmetic.log(self._lower[logs])) / np.maximum(
            self._log_width, 1e-300
        )
        if len(self._wide):
            u[:, self._wide] = self._unbounded.to_unit(x[:, self._wide])
        return np.clip(u, 0, 1)

    def _repair(self, x0: Floats | None) -> "Repair":
        from hidimo.runtime.repair import Repair

        def candidates() -> Iterator[Floats]:
            yield from () if x0 is None else x0[:20]
            yield self._stretched(np.full((1, len(self._free)), 0.5))[0]
            rng = np.random.default_rng(0)  # the anchor belongs to the problem, and not to a run's seed
            while True:
                yield self._stretched(rng.random((1, len(self._free))))[0]

        scale = np.zeros(self.problem.n_var)
        scale[self._free], scale[self._unbounded.columns] = self._upper - self._lower, self._unbounded.size
        repair = Repair(self.problem, scale)
        repair.find_anchor(candidates())
        return repair

    def _exponential(self, u: Floats) -> Floats:
        lower, upper = self._lower[self._logs], self._upper[self._logs]
        x = np.where(u > 0, arithmetic.exp(arithmetic.log(lower) + np.minimum(u, 1) * self._log_width), lower)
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
