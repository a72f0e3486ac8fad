"""Line searches along single variables, many in one batch, whose gains are then tried together."""

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from hidimo.core import checks
from hidimo.core.arrays import Floats, Ints, rows_per_chunk
from hidimo.core.outcome import Outcome
from hidimo.solvers.local.base import Iteration, LocalSearch

_GOLDEN = (5**0.5 - 1) / 2
_FAVOUR = 20  # where gains are rare, a variable that had one is visited up to so many times as often


@dataclass
class CoordinateSearch(LocalSearch):
    """Searches along one variable at a time, which suits variables that hardly interact.

    A visit tries a step either way, a jump, and then the lowest point of the parabola. A bit is flipped,
    and three other values of a category are tried.

    Args:
        block: Variables visited in one iteration.
    """

    block: int = 16

    def __post_init__(self) -> None:
        self.block = checks.whole("solver.block", self.block)

    def setup(self) -> None:
        super().setup()
        dim, levels = self.space.dim, self.space.levels
        self._cell = (levels > 0) / np.maximum(levels, 1)
        self._step = np.full(dim, 0.2)
        self._jump = self.rng.random(dim)
        self._due = self.rng.random(dim)  # in sweeps
        self._luck = 0.5  # the share of recent visits that gained
        self._credit, self._visits = np.zeros(dim), np.zeros(dim, np.int64)

    def iterate(self) -> Iteration:
        assert self.outcome is not None
        count = min(self.block, self.space.dim, max(rows_per_chunk(self.space.dim) // 3, 1))
        chosen = np.argpartition(self._due, count - 1)[:count]
        here = self.x[chosen]
        values = self._trials(chosen)
        tried = yield from self._try(chosen, values)
        vertex = self._vertex(chosen, values, _costs(self.outcome, tried).reshape(values.shape))
        values = np.vstack([values, vertex])
        tried = Outcome.join(tried, (yield from self._try(chosen, vertex[None])))

        costs = _costs(self.outcome, tried).reshape(values.shape)
        trial, column = costs.argmin(axis=0), np.arange(count)
        best, cost = values[trial, column], costs[trial, column]
        self._adapt(chosen, np.where(cost < 0, np.abs(best - here), 0))
        gainers = cost.argsort()[: (cost < 0).sum()]
        if len(gainers):
            yield from self._combine(
                chosen[gainers], best[gainers], tried[[trial[gainers[0]] * count + gainers[0]]]
            )

    def _trials(self, chosen: Ints) -> Floats:
        """Three values for each variable, (3, n). The present value stands for no trial."""
        here, step = self.x[chosen], np.maximum(self._step[chosen], self._cell[chosen])
        down = np.where(here - step >= 0, here - step, np.minimum(here + 2 * step, 1))
        up = np.where(here + step <= 1, here + step, np.maximum(here - 2 * step, 0))
        self._jump[chosen] = (self._jump[chosen] + _GOLDEN) % 1  # so that a variable's jumps spread evenly
        zero = self.space.zero[chosen]
        jump = np.where((self.rng.random(len(chosen)) < 0.2) & (here != zero), zero, self._jump[chosen])
        # The first sweep is frugal, since there may be no second: no jump, and one step off a bound.
        first, edge = self._visits[chosen] == 0, self._cell[chosen] / 2 + 1e-12
        down, up = np.where(first & (here < edge), here, down), np.where(first & (here > 1 - edge), here, up)
        trials = np.array([down, up, np.where(first, here, jump)])
        if (unordered := self.space.categorical[chosen]).any():
            trials[:, unordered] = (self._jump[chosen][unordered] + np.arange(3)[:, None] / 3) % 1
        return np.where(
            self.space.levels[chosen] == 2, [np.where(here < 0.5, 0.75, 0.25), here, here], trials
        )

    def _vertex(self, chosen: Ints, values: Floats, costs: Floats) -> Floats:
        """The lowest point of the parabola through the steps, or the bound that they fall towards."""
        here = self.x[chosen]
        offsets = values[:2] - here
        with np.errstate(all="ignore"):
            slopes = costs[:2] / offsets
            bend = (slopes[1] - slopes[0]) / (offsets[1] - offsets[0])
            lowest = here + (offsets[0] - slopes[0] / bend) / 2
        downhill = np.where(costs[0] < costs[1], offsets[0], offsets[1]) > 0
        vertex = np.where(bend > 0, lowest, np.where(costs[:2].min(axis=0) < 0, downhill, here))
        vertex = np.where(np.abs(vertex - here) > 1e-6 * np.abs(offsets[0]), vertex, here)
        ordered = (self.space.levels[chosen] != 2) & ~self.space.categorical[chosen]
        return np.where(np.isfinite(vertex) & ordered, vertex.clip(0, 1), here)

    def _try(self, chosen: Ints, values: Floats) -> Generator[Floats, Outcome, Outcome]:
        """The outcome of each value alone, row after row. Values that change nothing are not evaluated."""
        assert self.outcome is not None
        here, levels = self.x[chosen], self.space.levels[chosen]
        same_cell = (values * levels).clip(max=levels - 1) // 1 == (here * levels).clip(max=levels - 1) // 1
        new = np.flatnonzero(np.where(levels > 0, ~same_cell, np.abs(values - here) > 1e-14))
        place = np.zeros(values.size, np.int64)
        if not len(new) and len(values) == 1:
            return self.outcome[place]
        place[new] = 1 + np.arange(len(new))
        points = np.tile(self.x, (max(len(new), 1), 1))
        points[np.arange(len(new)), chosen[new % len(chosen)]] = values.ravel()[new]
        return Outcome.join(self.outcome, (yield points))[place]

    def _adapt(self, chosen: Ints, moves: Floats) -> None:
        step, gained = self._step[chosen], moves > 0
        # A variable that has settled looks about at random scales, in case it has only settled locally.
        afresh = (self.rng.random(len(chosen)) < 0.3) | (step < 1e-12)
        idle = np.where(afresh, 0.5 * 0.01 ** self.rng.random(len(chosen)), step / 5)
        self._step[chosen] = np.where(gained, np.clip(moves / 2, step / 20, 0.1), idle)
        self._credit[chosen] = np.maximum(0.85 * self._credit[chosen], gained)
        self._visits[chosen] += 1
        self._luck += (gained.mean() - self._luck) * min(len(chosen) / 100, 1)
        self._due[chosen] += 1 / (1 + self._credit[chosen] * (1 / max(self._luck, 1 / _FAVOUR) - 1))

    def _combine(self, variables: Ints, values: Floats, first: Outcome) -> Iteration:
        """Take the best move, the best two, the best four, and so on to all."""
        counts = np.minimum(2 ** np.arange((len(variables) - 1).bit_length() + 1), len(variables))
        points = np.tile(self.x, (len(counts), 1))
        points[:, variables] = np.where(
            np.arange(len(variables)) < counts[:, None], values, self.x[variables]
        )
        self.accept(points, Outcome.join(first, (yield points[1:])) if len(counts) > 1 else first)


def _costs(here: Outcome, tried: Outcome) -> Floats:
    """The change in violation while there is any, and then in the objective."""
    if not here.feasible[0]:
        return tried.violation - here.violation[0]
    return np.where(tried.feasible, tried.f[:, 0] - here.f[0, 0], np.inf)
