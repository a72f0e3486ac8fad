"""The front that probes and searches share. Every evaluation goes through it."""

from collections.abc import Callable, Generator, Sequence
from typing import Any, TypeVar

import numpy as np

from hidimo.core.arrays import Floats, Ints, rows_per_chunk
from hidimo.core.outcome import Outcome
from hidimo.core.strategy import Task
from hidimo.operators.pareto import ParetoArchive
from hidimo.operators.rays import draw_rays, farthest, most_volume
from hidimo.strategies.auto.goal import Goal

Result = TypeVar("Result")
Spending = Generator[Floats, Outcome, Result]  # yields points, is sent their outcome, and returns a result

_REFERENCE = 1.1  # of the volume, in extents of the front from its ideal point
_RAYS = 1024


class BudgetSpent(Exception):
    """Ends the search, at whatever depth it is."""


class Ledger:
    """The non-dominated points among the least violating, and the objectives' scales.

    Attributes:
        spread: How far each objective varied over the first points: its scale until there is a front.
        noise: The deviation of each objective and constraint between evaluations of one point.
        noisy: Whether that is more than rounding.
    """

    def __init__(self, task: Task) -> None:
        self.task, space = task, task.space
        self._hold(ParetoArchive.empty(space.n_obj, space.n_con))
        self.spread, self.noise = np.ones(space.n_obj), np.zeros(space.n_obj + space.n_con)
        self.noisy = False
        self._cornered: tuple[Outcome, Ints] | None = None
        self._rays = draw_rays(
            space.n_obj, max(_RAYS, 2 * task.front_size) if space.n_obj > 1 else 1, task.rng
        )
        self.capacity = min(max(2 * _RAYS, 4 * task.front_size), 4 * rows_per_chunk(space.dim))

    def evaluate(
        self, codes: Any, decode: Callable[[Any], Floats] = np.asarray, admit: bool = True
    ) -> Spending[Outcome]:
        """Evaluate `decode(codes)`, a chunk at a time, and never past the budget."""
        parts, start = [self.outcome[:0]], 0
        while start < len(codes):
            if not self.task.remaining:
                raise BudgetSpent
            stop = start + min(rows_per_chunk(self.task.space.dim), self.task.remaining)
            points = decode(codes[start:stop])
            parts.append((yield points))
            if admit:
                self.admit(points, parts[-1])
            start = stop
        return parts[1] if len(parts) == 2 else Outcome.join(*parts)

    def average(self, points: Sequence[Floats], repeats: int) -> Spending[Outcome]:
        """Each point's mean over fresh evaluations, untouched by earlier luck. Updates `noise`."""
        rows = np.arange(len(points)).repeat(repeats)
        outcome = yield from self.evaluate(rows, lambda rows: np.array([points[row] for row in rows]), False)
        fine = ~outcome.failed.reshape(-1, repeats, 1)
        values = np.where(fine, np.hstack([outcome.f, outcome.g]).reshape(len(points), repeats, -1), 0)
        first = np.take_along_axis(values, fine.argmax(axis=1, keepdims=True), axis=1)
        offsets, counts = fine * (values - first), fine.sum(axis=1)  # so that equal values have an exact mean
        shift = offsets.sum(axis=1) / counts.clip(1)
        if freedom := (counts - 1).clip(0).sum():
            noise = np.sqrt((fine * (offsets - shift[:, None]) ** 2).sum(axis=(0, 1)) / freedom)
            self.noise = self.noise + (noise - self.noise) * (
                freedom / (freedom + 8) if self.noise.any() else 1
            )
        means = np.where(counts > 0, first[:, 0] + shift, np.inf)
        return Outcome.of(*np.hsplit(means, [self.task.space.n_obj]))

    def admit(self, points: Floats | Sequence[Floats], outcome: Outcome) -> None:
        self._hold(
            self._archive.add(
                outcome, lambda rows: np.fromiter((points[row].copy() for row in rows), object, len(rows))
            )[0]
        )
        if len(self.points) > self.capacity:
            leaders = np.unique(self.leaders())
            self.keep(leaders if len(leaders) < 0.6 * self.capacity else self.finest(self.capacity // 2))

    def replace(self, points: Sequence[Floats], outcome: Outcome) -> None:
        """Hold only these points, unless they all failed."""
        if not outcome.failed.all():
            self.keep(np.arange(0))
            self.admit(points, outcome)

    def keep(self, rows: Ints) -> None:
        self._hold(self._archive[rows])

    def _hold(self, archive: ParetoArchive) -> None:
        self._archive, self.points, self.outcome = archive, archive.items.tolist(), archive.outcome

    @property
    def violation(self) -> float:
        return self._archive.violation

    def best(self, goal: Goal) -> tuple[Floats, Outcome]:
        row = goal(self.outcome).order()[:1]
        return self.points[row[0]], self.outcome[row]

    def frame(self) -> tuple[Floats, Floats]:
        """The front's ideal point and extent. Points that give much for next to nothing do not stretch it."""
        f = self.outcome.f
        ideal = f.min(axis=0)
        extent = f[self._corners()].max(axis=0) - ideal
        least = np.maximum(1e-6 * self.spread, 10 * self.noise[: len(ideal)])
        return ideal, np.where(extent > least, extent, self.spread)

    def leaders(self) -> Ints:
        """A row for each ray, and the corners. A point beside a gap is named often, and a laggard never."""
        rows = farthest(self._depths(self.outcome.f), self._rays)[0]
        return np.append(rows, self._corners().repeat(len(rows) // (20 * len(self.spread))))

    def finest(self, count: int) -> Ints:
        """The rows of at most `count` points with most volume, the best of each objective among them."""
        f = self.outcome.f
        rays = draw_rays(f.shape[1], max(4 * _RAYS, 4 * count), np.random.default_rng(0))
        ideal, extent = self.frame()
        scaled = (f - ideal) / extent
        ends = (scaled + 0.01 * scaled.sum(axis=1, keepdims=True)).argmin(axis=0)
        rows = np.append(ends, most_volume(self._depths(f), rays, count))
        return rows[np.sort(np.unique(rows, return_index=True)[1])][:count]

    def nominate(self) -> None:
        """The run's own archive keeps lucky points under noise, and laggards beyond two objectives."""
        size, n_obj = self.task.front_size, self.task.space.n_obj
        if self.points and (self.noisy or (n_obj > 2 and self.capacity >= 2 * size)):
            # With three, thinning a larger choice evenly costs little volume, and leaves no hole.
            rows = self.finest(size * (3 if n_obj == 3 else 1))
            self.task.nominate(np.array([self.points[row] for row in rows]), self.outcome[rows])

    def gain_since(self, before: Outcome) -> float:
        """How far the front has moved, in units of the objectives' scales."""
        if not len(before) or not self.points:
            return float(len(self.points) > 0)
        if before.violation[0] > 0:
            return float(1 - self.violation / before.violation[0])
        if self.outcome is before or self.violation > 0:
            return 0.0
        if len(self.spread) == 1:
            return float((before.f.min() - self.outcome.f.min()) / self.spread[0])
        old, new = (farthest(self._depths(f), self._rays)[1].mean() for f in (before.f, self.outcome.f))
        return float(new - old)

    def _depths(self, f: Floats) -> Floats:
        ideal, extent = self.frame()
        return _REFERENCE - (f - ideal) / extent

    def _corners(self) -> Ints:
        """The points in which one objective is least, and those in which all but one are."""
        if self._cornered is not None and self._cornered[0] is self.outcome:
            return self._cornered[1]
        scaled = self.outcome.f - self.outcome.f.min(axis=0)
        scale = self.spread
        for _ in range(2):
            each = scaled / scale
            total = each.sum(axis=1, keepdims=True)
            rows = np.append((each + 0.01 * total).argmin(axis=0), (1.01 * total - each).argmin(axis=0))
            scale = np.where(scaled[rows].max(axis=0) > 0, scaled[rows].max(axis=0), scale)
        self._cornered = self.outcome, rows
        return rows
