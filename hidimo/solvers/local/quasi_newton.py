"""BFGS on finite differences, with linearised constraints (Nocedal and Wright, chapters 6, 8 and 18)."""

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from hidimo.core import checks
from hidimo.core.arrays import Floats
from hidimo.core.outcome import Outcome
from hidimo.core.space import Space
from hidimo.models.noise import noise_on_line
from hidimo.operators.stepping import bounded_step
from hidimo.solvers.local.base import Iteration, LocalSearch

_LADDER = np.array([0.25, 0.5, 1, 2])  # multiples of a step that are tried together
_FIRST_MOVE = 0.2
_RESTORATIONS = 3
_NARROWEST = 1e-7  # of the measured widths
_FIRST_SPACING = 1e-4  # of the points that measure the noise


@dataclass
class QuasiNewton(LocalSearch):
    """BFGS for smooth functions, however ill-conditioned. A gradient is one batch of `dim`.

    Where a step fails it turns to central differences, and then to differences of other widths.

    Args:
        difference: The width of a finite difference, as a share of the box's. Raise it for a rough function,
            or give None to have it follow the noise that is measured.
    """

    difference: float | None = 1e-7

    def __post_init__(self) -> None:
        if self.difference is not None:
            self.difference = checks.number("solver.difference", self.difference, 1e-12, 0.25)

    def check(self, space: Space, horizon: int) -> None:
        super().check(space, horizon)
        what = f"A Hessian of {space.dim:,} variables"
        checks.fits_in_memory(8 * space.dim**2, what, "Choose solver=mirrored, or strategy=auto.")

    def setup(self) -> None:
        super().setup()
        self._hessian: Floats | None = None
        self._last: tuple[Floats, Floats, Floats] | None = None  # a point, its Jacobian, its multipliers
        self._least = self.difference or 0.0  # the width that the noise allows; 0 until it is measured
        self.unsettle()

    def forget_path(self) -> None:
        self._last = None

    def unsettle(self) -> None:
        self._width, self._central, self._failures, self._rescale = self._least, False, 0, True

    def iterate(self) -> Iteration:
        if not self._width:
            self._width = self._least = yield from self._measured_width()
        jacobian = yield from self._differences()
        self._learn(jacobian)
        moved = False
        if jacobian.any():
            start = self.x
            moved, multipliers = yield from self._search_line(jacobian)
            self._last = (start, jacobian, multipliers)
        self._failures = 0 if moved else self._failures + 1
        if self._failures > 1 or (self._failures and self._central):
            self._hessian, self._last = None, None
            remeasure = self.difference is None and self._failures % 4 == 2
            self._width = 0 if remeasure else self._least * (0.25 / self._least) ** self.rng.random()
        self._central |= not moved

    def _measured_width(self) -> Generator[Floats, Outcome, float]:
        """The best width for the noise and the curvature along a random line (Moré and Wild 2012)."""
        assert self.outcome is not None
        here, inwards = self.outcome.f[0, 0], np.where(self.x < 0.5, 1, -1) * (self.space.levels == 0)
        direction = np.where(np.abs(self.x - 0.5) < 0.3, self.rng.choice([-1, 1], len(inwards)), 1) * inwards
        direction, spacing, noise = direction / max(np.linalg.norm(direction), 1), _FIRST_SPACING, None
        for _ in range(3):
            values = np.append(here, (yield self.x + spacing * np.arange(1, 7)[:, None] * direction).f)
            if not np.isfinite(values).all():
                return _NARROWEST
            flat = (np.diff(values) == 0).sum() > 3
            if (flat and spacing > _FIRST_SPACING) or (
                not flat and (noise := noise_on_line(values)) is not None
            ):
                break
            spacing *= 100 if flat else 0.01
        near, far = (yield self.x + np.array([[0.1], [0.2]]) * direction).f[:, 0].clip(max=1e300)
        curvature = max(abs(here - 2 * near + far) / 0.01, abs(far - here), 1e-300)
        return float(np.clip(1.7 * np.sqrt((noise or 0) / curvature), _NARROWEST, 0.1)) if not flat else 0.1

    def _differences(self) -> Generator[Floats, Outcome, Floats]:
        """The slopes of the objective and of each constraint, (1 + n_con, dim). Zero where a point failed."""
        assert self.outcome is not None
        x, dim, levels = self.x, self.space.dim, self.space.levels
        width = np.maximum(self._width, (levels > 0) / np.maximum(levels, 1))
        ahead = np.clip(np.where(x + width <= 1, x + width, x - width), 0, 1)
        behind = np.clip(2 * x - ahead, 0, 1)
        here = np.hstack([self.outcome.f, self.outcome.g])
        ends, values = np.array([x, x]), np.tile(here, (2, dim, 1))
        wanted = np.array([np.full(dim, True), np.full(dim, self._central)])
        for _ in range(2):  # where one side fails, the other is asked
            sides, variables = np.nonzero(wanted)
            moved, points = np.where(sides, behind[variables], ahead[variables]), np.tile(x, (len(sides), 1))
            points[np.arange(len(sides)), variables] = moved
            outcome = yield points
            fine = sides[~outcome.failed], variables[~outcome.failed]
            ends[fine], values[fine] = (
                moved[~outcome.failed],
                np.hstack([outcome.f, outcome.g])[~outcome.failed],
            )
            wanted = ~wanted & (ends[0] == ends[1])
            if not wanted.any():
                break
        return ((values[0] - values[1]) / np.where(ends[0] != ends[1], ends[0] - ends[1], np.inf)[:, None]).T

    def _learn(self, jacobian: Floats) -> None:
        """BFGS's update for the Lagrangian. Too much curvature is unlearned slowly, so it is scaled away."""
        if self._last is None:
            return
        before, old, multipliers = self._last
        s, y = self.x - before, np.append(1, multipliers) @ (jacobian - old)
        if s @ y <= 1e-8 * np.linalg.norm(s) * np.linalg.norm(y):
            return
        hessian = np.eye(len(s)) * (s @ y) / (s @ s) if self._hessian is None else self._hessian
        expected = hessian @ s
        if s @ expected > 0:
            ratio = (s @ y) / (s @ expected)
            shrink, self._rescale = ratio if self._rescale else np.clip(ratio, 0.7, 1), False
            kept = hessian - np.outer(expected, expected / (s @ expected))
            self._hessian = shrink * kept + np.outer(y, y / (s @ y))

    def _search_line(self, jacobian: Floats) -> Generator[Floats, Outcome, tuple[bool, Floats]]:
        assert self.outcome is not None
        start, slope, normals = self.x, jacobian[0], jacobian[1:]
        if self._hessian is None:
            hessian = np.eye(len(start)) * (np.abs(slope).max() or 1.0) / _FIRST_MOVE
        else:  # the ridge keeps it invertible
            hessian = self._hessian + 1e-14 * np.diag(self._hessian).max() * np.eye(len(start))
        step, multipliers = bounded_step(start, slope, hessian, self.outcome.g[0], normals)
        tried, values = [0.0], [self.outcome.f[0, 0]]
        lengths, moved = _LADDER / max(np.abs(step).max(), 1), False
        for _ in range(4 if step.any() else 0):
            points = np.clip(start + lengths[:, None] * step, 0, 1)
            outcome = yield from self._restored(points, normals)
            tried, values = (
                [*tried, *lengths],
                [*values, *np.where(outcome.feasible, outcome.f[:, 0], np.inf)],
            )
            improved = self.accept(points, outcome)
            moved |= improved
            if improved and outcome.order()[0] == len(lengths) - 1 and lengths[-1] >= 1:
                lengths = lengths[-1] * 8 * _LADDER
            elif not moved:
                lengths = lengths[0] * _LADDER**2 / 16
            else:
                break
        # With exact line searches, BFGS solves a quadratic in `dim` steps, whatever its first Hessian.
        if moved and (length := _vertex(np.array(tried), np.array(values))):
            point = np.clip(start + length * step, 0, 1)[None]
            self.accept(point, (yield from self._restored(point, normals)))
        return moved, multipliers

    def _restored(self, points: Floats, normals: Floats) -> Generator[Floats, Outcome, Outcome]:
        """Evaluate points, and in place bring back those that a curved constraint has left outside."""
        outcome = yield points
        for _ in range(_RESTORATIONS):
            rows = np.flatnonzero(~outcome.feasible & ~outcome.failed)
            if not len(rows) or not normals.any():
                break
            flat, metric = np.zeros(self.space.dim), np.eye(self.space.dim)
            for row in rows:
                g = outcome.g[row] + 0.2 * outcome.g[row].clip(0) + 1e-13 * np.abs(normals).sum(axis=1)
                points[row] = np.clip(
                    points[row] + bounded_step(points[row], flat, metric, g, normals)[0], 0, 1
                )
            place = np.arange(len(points))
            place[rows] = len(points) + np.arange(len(rows))
            outcome = Outcome.join(outcome, (yield points[rows]))[place]
        return outcome


def _vertex(lengths: Floats, values: Floats) -> float | None:
    """The lowest point of the parabola through the least value and its two neighbours, if it has them."""
    lengths, rows = np.unique(lengths, return_index=True)
    best = values[rows].argmin()
    if not 0 < best < len(rows) - 1 or not np.isfinite(near := values[rows][best - 1 : best + 2]).all():
        return None
    t = lengths[best - 1 : best + 2]
    left, right = np.diff(near) / np.diff(t)
    return float((t[0] + t[1] - left * (t[2] - t[0]) / (right - left)) / 2) if right > left else None
