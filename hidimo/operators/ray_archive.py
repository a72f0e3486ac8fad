"""A Pareto archive that knows its own scale, and measures its points and its progress along rays."""

from collections.abc import Sequence

import numpy as np

from hidimo.core.arrays import Floats, Ints, rows_per_chunk
from hidimo.core.outcome import Outcome
from hidimo.core.space import Space
from hidimo.operators.pareto import ParetoArchive
from hidimo.operators.rays import draw_rays, farthest, most_volume
from hidimo.operators.scalarization import Scalarization

_REFERENCE = 1.1  # of the volume, in extents of the front from its ideal point
_RAYS = 1024


class RayArchive:
    """The non-dominated points among the least violating.

    Attributes:
        spread: How far each objective varied over the first points: its scale until there is a front.
        noise: The deviation of each objective and constraint between evaluations of one point.
    """

    def __init__(self, space: Space, front_size: int, rng: np.random.Generator) -> None:
        n_obj = space.n_obj
        self._hold(ParetoArchive.empty(n_obj, space.n_con))
        self.spread, self.noise = np.ones(n_obj), np.zeros(n_obj + space.n_con)
        self._rays = draw_rays(n_obj, max(_RAYS, 2 * front_size) if n_obj > 1 else 1, rng)
        self.capacity = min(max(2 * _RAYS, 4 * front_size), 2 * rows_per_chunk(space.dim))

    def add(self, points: Floats | Sequence[Floats], outcome: Outcome) -> None:
        front, entered = self._front.add(
            outcome, lambda rows: np.fromiter((points[row].copy() for row in rows), object, len(rows))
        )
        if len(entered):
            self._hold(front)
        if len(self.points) > self.capacity:
            leaders = np.unique(self.leaders())
            self._hold(
                front[leaders if len(leaders) < 0.6 * self.capacity else self.finest(self.capacity // 2)]
            )

    def replace(self, points: Sequence[Floats], outcome: Outcome) -> None:
        """Hold only these points, unless they all failed."""
        if not outcome.failed.all():
            self._hold(self._front[:0])
            self.add(points, outcome)

    def best(self, cost: Scalarization) -> tuple[Floats, Outcome]:
        row = cost(self.outcome).order()[:1]
        return self.points[row[0]], self.outcome[row]

    def frame(self) -> tuple[Floats, Floats]:
        """The front's ideal point and extent. Dominance-resistant points do not stretch it."""
        f = self.outcome.f
        ideal = f.min(axis=0)
        extent = f[self._corners()].max(axis=0) - ideal
        least = np.maximum(1e-6 * self.spread, 10 * self.noise[: len(ideal)])
        return ideal, np.where(extent > least, extent, self.spread)

    def leaders(self) -> Ints:
        """The best row along each ray, and the corners. A point beside a gap appears many times."""
        rows = farthest(self._depths(self.outcome.f), self._rays)[0]
        return np.append(rows, self._corners().repeat(len(rows) // (20 * len(self.spread))))

    def finest(self, count: int) -> Ints:
        """The rows of at most `count` points with most volume, the best of each objective among them."""
        f = self.outcome.f
        rays = draw_rays(f.shape[1], max(4 * _RAYS, 4 * count), np.random.default_rng(0))
        rows = np.append(self._corners()[: f.shape[1]], most_volume(self._depths(f), rays, count))
        return rows[np.sort(np.unique(rows, return_index=True)[1])][:count]

    def gain_since(self, before: Outcome) -> float:
        """The share of the violation that has gone, or else how far the front has moved, in its extents."""
        if before.violation[0] > 0:
            return float(1 - self._front.violation / before.violation[0])
        if self.outcome is before or not self._front.feasible:
            return 0.0
        old, new = (farthest(self._depths(f), self._rays)[1].mean() for f in (before.f, self.outcome.f))
        return float(new - old)

    def _hold(self, front: ParetoArchive) -> None:
        self._front, self.points, self.outcome = front, front.items.tolist(), front.outcome
        self._known_corners: Ints | None = None

    def _depths(self, f: Floats) -> Floats:
        ideal, extent = self.frame()
        return _REFERENCE - (f - ideal) / extent

    def _corners(self) -> Ints:
        """The points in which one objective is least, and then those in which all but one are."""
        if self._known_corners is None:
            f, scale = self.outcome.f - self.outcome.f.min(axis=0), self.spread
            for _ in range(2):
                total = (f / scale).sum(axis=1, keepdims=True)
                rows = np.hstack([f / scale + 0.01 * total, 1.01 * total - f / scale]).argmin(axis=0)
                scale = np.where(f[rows].max(axis=0) > 0, f[rows].max(axis=0), scale)
            self._known_corners = rows
        return self._known_corners
