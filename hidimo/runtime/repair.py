"""Turning any point into one that meets the known constraints, the same way whatever batch it is in."""

import copy
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from hidimo.core.arrays import Flags, Floats
from hidimo.core.constraints import NamedPoint, Rule
from hidimo.core.errors import InputError
from hidimo.core.problem import Problem
from hidimo.operators.projection import project, step_whole

_TOLERANCE = 1e-10  # of an equality, relative to the size of its terms
_PARABOLA = 0.02  # its width, as a share of the ranges
_LINEARISATIONS = 40
_STARTS = 200  # random points that are tried, to find a first that meets the constraints
_MOST_MOVES = 2000  # of discrete variables, tried on nonlinear constraints for one point


class Repair:
    """Reals are projected on the constraints, which are linearised if need be, and whole numbers are stepped.

    Where that fails, the point is drawn towards an anchor that is known to meet them.

    Args:
        scale: Each variable's range, or its typical size if its bounds are huge.
    """

    def __init__(self, problem: Problem, scale: Floats) -> None:
        self._problem, self._scale = problem, scale
        self._real: Flags = ~problem.discrete & (problem.lower < problem.upper)
        self._whole: Flags = problem.discrete & (problem.lower < problem.upper)
        linear = [rule for rule in problem.known_constraints if rule.function is None]
        self._nonlinear = [rule for rule in problem.known_constraints if rule.function is not None]
        self._matrix = sparse.csr_array(
            sparse.vstack([sparse.csr_array((0, problem.n_var)), *(r.matrix for r in linear)])
        )
        self._columns, self._sizes = self._matrix.tocsc(), abs(self._matrix)
        middle = np.clip(0.0, problem.lower, problem.upper)
        middle = np.minimum(middle + np.where(self._real, scale / 2, 0), problem.upper)
        self._counts = [self._count(rule, middle) for rule in self._nonlinear]
        sized = [*((r, len(r.lower)) for r in linear), *zip(self._nonlinear, self._counts, strict=True)]
        self._lower = np.concatenate([np.broadcast_to(rule.lower, count) for rule, count in sized])
        self._upper = np.concatenate([np.broadcast_to(rule.upper, count) for rule, count in sized])
        self._equal = self._lower == self._upper
        self._anchor = middle

    def find_anchor(self, candidates: Any) -> None:
        """Take the first of these points that can be repaired, or refuse the constraints."""
        for _, x in zip(range(_STARTS), candidates, strict=False):
            if (found := self._repaired(x, np.zeros(len(x)))) is not None:
                self._anchor = found
                return
            if not self._nonlinear:  # then the search was exhaustive
                break
        raise InputError(
            "No design within the bounds was found that meets the known_constraints. "
            "Check them, or give such a design as x0."
        )

    def holds(self, x: Floats) -> bool:
        return not self._excess(x, self._values(x)).any()

    def nearly_holds(self, x: Floats) -> bool:
        """For designs from elsewhere, which a spreadsheet may have rounded."""
        return bool((self._excess(x, self._values(x)) <= 1e-4 * self._magnitudes(x)).all())

    def __call__(self, x: Floats, leaning: Floats) -> Floats:
        """Repair one point. `leaning`, within ±½, is how far each whole number was rounded down."""
        if (found := self._repaired(x, leaning)) is not None:
            return found
        best, near, far = self._anchor, 0.0, 1.0
        changes = (np.arange(len(x)) + 0.5) / len(x)  # categories change one after the other
        for _ in range(12):
            share = (near + far) / 2
            between = self._anchor + share * (x - self._anchor)
            between = np.where(self._problem.discrete, np.rint(between), between)
            between = np.where(self._problem.categorical, np.where(changes < share, x, self._anchor), between)
            between = between.clip(self._problem.lower, self._problem.upper)
            between = self._projected(between) if self._equal.any() else between
            best, near, far = (between, share, far) if self.holds(between) else (best, near, share)
        return best

    def mirrored(self, x: Floats, repaired: Floats) -> Floats:
        """Reflect a point that broke an inequality into the feasible region, as far as it lay outside.

        Left on the boundary, all such points would look alike, and a search would stall among them. Just
        outside the reflection is a parabola, so that an optimum on the boundary stays a smooth minimum.
        One that passes the far side turns back, and ends on the boundary.
        """
        if self._equal.all() or repaired is x:
            return repaired
        start = np.where(self._real, x, repaired)
        if self._equal.any():
            start = self._equalities_alone._projected(start)  # noqa: SLF001
        step = repaired - start
        distance = (np.abs(step) / np.maximum(self._scale, 1e-300)).max()
        share = distance / (distance + _PARABOLA)

        def fits(share: float) -> bool:
            point = repaired + share * step
            return bool(
                ((point >= self._problem.lower) & (point <= self._problem.upper)).all()
            ) and self.holds(point)

        if not fits(share):
            near, far = share / 2, share
            if not fits(near):
                return repaired
            for _ in range(36):
                near, far = (middle, far) if fits(middle := (near + far) / 2) else (near, middle)
            share = 2 * near - share
        return repaired + share * step if fits(share) else repaired

    @cached_property
    def _equalities_alone(self) -> "Repair":
        other = copy.copy(self)
        vars(other).update(
            _lower=np.where(self._equal, self._lower, -np.inf),
            _upper=np.where(self._equal, self._upper, np.inf),
        )
        return other

    def _repaired(self, x: Floats, leaning: Floats) -> Floats | None:
        if self.holds(x):
            return x
        wished = x + leaning * self._whole
        if self._whole.any() and self._matrix.shape[0]:
            x = self._stepped(x, wished)
        x = self._projected(x)
        if self._whole.any() and self._nonlinear and not self.holds(x):
            x = self._projected(self._searched(x, wished))
        if self._matrix.shape[0] and not self.holds(x):
            x = self._projected(self._nearest(x))
        return x if self.holds(x) else None

    def _values(self, x: Floats) -> Floats:
        curved = (
            self._tried(rule, x, count) for rule, count in zip(self._nonlinear, self._counts, strict=True)
        )
        return np.concatenate([self._matrix @ x, *curved])

    def _tried(self, rule: Rule, x: Floats, count: int) -> Floats:
        """A design on which a rule is undefined, as by a division by zero, breaks it."""
        try:
            return self._called(rule, x)
        except (ArithmeticError, ValueError):
            return np.full(count, np.nan)

    def _called(self, rule: Rule, x: Floats) -> Floats:
        assert rule.function
        with np.errstate(all="ignore"):
            return np.asarray(rule.function(NamedPoint.of(x, self._problem.variables)), float).ravel()

    def _count(self, rule: Rule, x: Floats) -> int:
        try:
            return len(np.broadcast_arrays(self._called(rule, x), rule.lower)[0])
        except Exception as error:
            raise InputError(
                f"A function of known_constraints failed on a design ({type(error).__name__}: {error}). "
                "It must take any design within the bounds, and return a number for each of its bounds."
            ) from error

    def _magnitudes(self, x: Floats) -> Floats:
        """The size of each constraint's terms, against which its rounding errors are judged."""
        bounds = np.abs(np.nan_to_num([self._lower, self._upper], posinf=0, neginf=0)).max(axis=0)
        others = bounds[self._matrix.shape[0] :]
        return np.maximum(bounds, np.r_[self._sizes @ np.abs(x), np.where(others, others, 1)])

    def _excess(self, x: Floats, values: Floats) -> Floats:
        """By how much each constraint is broken. Inequalities get no tolerance."""
        excess = np.maximum(np.maximum(self._lower - values, values - self._upper), 0)
        if self._equal.any():
            excess[self._equal & (excess <= _TOLERANCE * self._magnitudes(x))] = 0
        return np.where(np.isfinite(values), excess, np.inf)

    def _projected(self, x: Floats) -> Floats:
        """Move the reals. The step is halved while it makes things worse, as Newton's method can."""
        values = self._values(x)
        for attempt in range(_LINEARISATIONS if self._nonlinear else 2):
            excess = self._excess(x, values)
            if not (self._real.any() and 0 < excess.sum() < np.inf):
                break
            rows = self._linearised(x, values) if self._nonlinear else self._matrix
            sizes = abs(rows) @ (self._scale * self._real) + 1e-300
            # Curved constraints are aimed a little within, so that the steps end after a few.
            overshoot = np.r_[np.zeros(self._matrix.shape[0]), excess[self._matrix.shape[0] :] * 1e-3]
            margin = 1e-12 * 4 ** min(attempt, 4) * self._magnitudes(x) + overshoot
            step = self._step(x, self._real, rows, values, margin)
            for share in 0.5 ** np.arange(8 if self._nonlinear else 1):
                moved = (x + share * step).clip(self._problem.lower, self._problem.upper)
                found = self._values(moved)
                if not self._nonlinear or (self._excess(moved, found) / sizes).sum() < (excess / sizes).sum():
                    break
            else:
                break
            x, values = moved, found
        return x

    def _step(self, x: Floats, movable: Flags, rows: Any, values: Floats, margin: Any) -> Floats:
        count, reach = rows.shape[0], 10 * (self._scale + np.abs(x))
        lower, upper = self._lower[:count], self._upper[:count]
        margin = np.minimum(margin, (upper - lower) / 2)
        below, above = (
            np.minimum(room, reach).clip(min=0) * movable
            for room in (x - self._problem.lower, self._problem.upper - x)
        )
        matrix = rows.indptr.astype(np.int64), rows.indices.astype(np.int64), rows.data
        tolerance = 1e-13 * self._magnitudes(x)[:count]
        return project(below, above, *matrix, lower + margin - values, upper - margin - values, tolerance)

    def _linearised(self, x: Floats, values: Floats) -> Any:
        parts, start = [], self._matrix.shape[0]
        for rule, count in zip(self._nonlinear, self._counts, strict=True):
            slopes = np.zeros((count, len(x)))
            if rule.jacobian:
                given = rule.jacobian(NamedPoint.of(x, self._problem.variables))
                slopes[:] = given.toarray() if sparse.issparse(given) else given
            else:
                for j in np.flatnonzero(self._real):
                    nudged, size = x.copy(), 1e-7 * min(self._scale[j], abs(x[j]) + 1e-3 * self._scale[j])
                    nudged[j] += size if x[j] + size <= self._problem.upper[j] else -size
                    if nudged[j] != x[j]:
                        slopes[:, j] = (self._tried(rule, nudged, count) - values[start : start + count]) / (
                            nudged[j] - x[j]
                        )
            parts.append(np.nan_to_num(slopes, posinf=0, neginf=0))
            start += count
        curved = sparse.csr_array(np.vstack(parts))
        return sparse.vstack([self._matrix, curved], format="csr") if self._matrix.shape[0] else curved

    def _moves(self, x: Floats, wished: Floats) -> np.ndarray:
        """The steps of whole numbers, down and then up, by how near they come to the wished values."""
        order = np.argsort(np.abs(np.r_[x - 1 - wished, x + 1 - wished]), kind="stable")
        return order[self._whole[order % len(x)]]

    def _stepped(self, x: Floats, wished: Floats) -> Floats:
        """Choose whole numbers for the linear constraints: round their projection, and step what is off."""
        problem, matrix, count = self._problem, self._matrix, self._matrix.shape[0]
        if not self._excess(x, self._values(x))[:count].any():
            return x
        touched = self._whole & (np.diff(self._columns.indptr) > 0)
        inside = np.where(touched, problem.lower, 0), np.where(touched, problem.upper, 0)
        start = np.where(touched, wished.clip(*inside), x)
        relaxed = start + self._step(start, self._real | touched, matrix, matrix @ start, 0.0)
        x = np.where(self._whole, np.rint(relaxed), relaxed).clip(problem.lower, problem.upper) + 0.0
        columns = (
            self._columns.indptr.astype(np.int64),
            self._columns.indices.astype(np.int64),
            self._columns.data,
        )
        moves = self._moves(x, relaxed + 1e-6 * wished * touched * (problem.upper - problem.lower < 1e3))
        # First keep the projection's sums, which rounding loses: a hundred bits of 0.1 each are all 0.
        for lower, upper in ((matrix @ relaxed,) * 2, (self._lower[:count], self._upper[:count])):
            step_whole(x, moves, problem.lower, problem.upper, *columns, matrix @ x, lower, upper)
        return x

    def _searched(self, x: Floats, wished: Floats) -> Floats:
        """Change one whole number at a time, by ever larger steps, while that lessens the violation."""
        problem, tried = self._problem, 0
        worst, improved = self._excess(x, self._values(x)).sum(), True
        while improved and worst and tried < _MOST_MOVES:
            improved = False
            for move in self._moves(x, wished)[: _MOST_MOVES - tried]:
                j, step = move % len(x), 1 if move >= len(x) else -1
                while worst and tried < _MOST_MOVES and problem.lower[j] <= x[j] + step <= problem.upper[j]:
                    moved, tried = x.copy(), tried + 1
                    moved[j] += step
                    if (excess := self._excess(moved, self._values(moved)).sum()) < worst:
                        x, worst, improved = moved, excess, True
                        break
                    if excess > worst and not problem.categorical[j]:
                        break
                    step += np.sign(step)
        return x

    def _nearest(self, x: Floats) -> Floats:
        """Solve for the nearest point that meets the linear constraints, as a mixed-integer programme."""
        from scipy.optimize import Bounds, LinearConstraint, milp

        problem, count = self._problem, self._matrix.shape[0]
        room = np.r_[problem.upper - x, x - problem.lower].clip(max=1e15)
        cost = np.tile(1 / np.maximum(self._scale, 1e-300) * (self._scale > 0), 2)
        values, lower, upper = self._matrix @ x, self._lower[:count], self._upper[:count]
        margin = np.minimum(1e-7 * (self._sizes @ (self._scale * self._real)), (upper - lower) / 2)
        both = sparse.hstack([self._matrix, -self._matrix])
        rules = LinearConstraint(both, lower + margin - values, upper - margin - values)
        integrality, limits = np.tile(self._whole, 2), {"node_limit": 1000}
        found = milp(
            cost, integrality=integrality, bounds=Bounds(0, room), constraints=rules, options=limits
        ).x
        if found is None:
            return x
        moved = x + found[: len(x)] - found[len(x) :]
        return np.where(self._whole, np.rint(moved), moved).clip(problem.lower, problem.upper) + 0.0
