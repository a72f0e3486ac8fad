"""New points from those of the front. They spread what the climbers found at one place over all of it."""

from abc import abstractmethod

import numpy as np

from hidimo.core.arrays import Floats, Ints, rows_per_chunk
from hidimo.strategies.auto.goal import Attempt
from hidimo.strategies.auto.ledger import Ledger, Spending
from hidimo.strategies.auto.race import Runner
from hidimo.strategies.auto.screening import Findings

_BATCH = 100
_NEWEST = 0.35  # the share of parents that are the best point for the latest goal
_KINDS = ((1, 0), (0, 1), (1, 1))  # of toggle: on, off, and both


class Move(Runner):
    """Changes parents drawn from the leaders of the front, the goal's best point often among them."""

    def __init__(self, ledger: Ledger) -> None:
        self.ledger, self.rng, self.space = ledger, ledger.task.rng, ledger.task.space

    @abstractmethod
    def change(self, points: Floats, rows: Ints) -> Floats:
        """Children of these copies of the front's rows."""

    def learn(self, change: Floats) -> None:
        """Be told how each child differs from its parent in the scaled objectives; infinite if infeasible."""

    def turn(self, attempt: Attempt, count: int) -> Spending[None]:
        ledger = self.ledger
        size = min(_BATCH, max(count // 2, 8), rows_per_chunk(self.space.dim))
        for _ in range(max(count // size, 1)):
            self._leaders, self._extent = ledger.leaders(), ledger.frame()[1]
            newest = attempt.goal(ledger.outcome).order()[0]
            rows = np.where(self.rng.random(size) < _NEWEST, newest, self.rng.choice(self._leaders, size))
            parents = ledger.outcome[rows]
            outcome = yield from ledger.evaluate(self.change(self.gather(rows), rows).clip(0, 1))
            worse = outcome.violation > parents.violation
            self.learn(np.where(worse[:, None], np.inf, (outcome.f - parents.f) / self._extent))

    def gather(self, rows: Ints) -> Floats:
        return np.array([self.ledger.points[row] for row in rows])

    def partners(self, rows: Ints) -> Ints:
        """Another leader for each row. Every scale of distance is as likely as any other."""
        others = np.unique(self._leaders)
        f = self.ledger.outcome.f / self._extent
        nearest = np.argsort(sum((column[rows, None] - column[others]) ** 2 for column in f.T), axis=1)
        place = (len(others) ** self.rng.random(len(rows))).astype(int).clip(max=len(others) - 1)
        return others[nearest[np.arange(len(rows)), place]]


class Blend(Move):
    """Along the line to another point, and beyond: a Pareto set is nearly straight from close by."""

    name = "blending points of the front"

    def change(self, points: Floats, rows: Ints) -> Floats:
        n = len(rows)
        share = np.where(
            self.rng.random(n) < 0.6, self.rng.random(n), -(10 ** self.rng.uniform(-1.3, 0.8, n))
        )
        return points + share[:, None] * (self.gather(self.partners(rows)) - points)


class Shift(Move):
    """By the difference of two other points, which carries a point's gains along the front undiluted."""

    name = "shifting points along the front"

    def change(self, points: Floats, rows: Ints) -> Floats:
        near = self.partners(rows)
        far = self.rng.choice(self._leaders, len(rows))
        return points + self.rng.uniform(0.2, 1.2, (len(rows), 1)) * (self.gather(far) - self.gather(near))


class Mix(Move):
    """Takes some variables from another point; whole blocks, if there are any."""

    name = "mixing points of the front"

    def __init__(self, ledger: Ledger, blocks: list[Ints]) -> None:
        super().__init__(ledger)
        self._block = np.zeros(self.space.dim, np.int64) if blocks else np.arange(self.space.dim)
        for number, block in enumerate(blocks):
            self._block[block] = number

    def change(self, points: Floats, rows: Ints) -> Floats:
        draws = self.rng.random((len(rows), self._block.max() + 1), np.float32)
        taken = (draws < self.rng.uniform(0.1, 0.6, (len(rows), 1)))[:, self._block]
        return np.where(taken, self.gather(self.partners(rows)), points)


class Slide(Move):
    """Redraws variables that trade one objective for another, and learns which those are."""

    name = "sliding variables that trade objectives"

    def __init__(self, ledger: Ledger, found: Findings) -> None:
        super().__init__(ledger)
        self._trade = np.full(self.space.dim, 0.01 / self.space.dim)
        self._trade[found.variables] = np.where(found.trade(self.space.n_obj), 0.3, 0.02)

    def change(self, points: Floats, rows: Ints) -> Floats:
        n, most = len(rows), self.space.n_obj - 1
        chosen = self.rng.choice(self.space.dim, (n, most), p=self._trade / self._trade.sum())
        self._alone = (self.rng.random(n) < 0.5) | (most == 1)
        self._chosen = chosen = np.where(self._alone[:, None], chosen[:, :1], chosen)
        points[np.arange(n)[:, None], chosen] = self.rng.uniform(-0.05, 1.05, (n, most))
        return points

    def learn(self, change: Floats) -> None:
        trade = np.minimum(change.max(axis=1), -change.min(axis=1)).clip(0, 1)[self._alone]
        variables = self._chosen[self._alone, 0]
        self._trade[variables] += 0.3 * (trade + 0.01 / self.space.dim - self._trade[variables])


class Toggle(Move):
    """Switches variables off (to zero), on, or both. Those that helped go on first and off last."""

    name = "switching variables on and off"

    def __init__(self, ledger: Ledger) -> None:
        super().__init__(ledger)
        self._worth, self._trials = np.zeros(self.space.dim), np.zeros(self.space.dim)

    def change(self, points: Floats, rows: Ints) -> Floats:
        rng, zero, bits = self.rng, self.space.zero, self.space.levels == 2
        self._changes = []
        for point in points:
            # Now and then from nothing: among many non-zeros, what one of them is worth may never show.
            afresh = not bits.any() and rng.random() < 0.2
            if afresh:
                point[:] = zero
            lit = np.where(bits, (point >= 0.5) != (zero >= 0.5), point != zero)
            on, off = np.flatnonzero(lit), np.flatnonzero(~lit)
            count = 1 if rng.random() < 0.6 else int((2 + len(on) / 4) ** rng.random())
            adding, dropping = _KINDS[rng.integers(3) if len(on) and len(off) else int(len(on) > 0)]
            added, dropped = self._pick(off, count * adding, 1), self._pick(on, count * dropping, -1)
            towards = rng.integers(2, size=len(added)) - zero[added]  # one bound or the other
            values = zero[added] + towards * 10 ** rng.uniform(-1.3, 0.5, len(added))
            point[added], point[dropped] = np.where(bits[added], 1 - zero[added], values), zero[dropped]
            self._changes.append((added[:0], dropped) if afresh else (added, dropped))
        return points

    def learn(self, change: Floats) -> None:
        for (added, dropped), total in zip(self._changes, change.sum(axis=1), strict=True):
            if np.isfinite(total) and (count := len(added) + len(dropped)):
                for variables, sign in ((added, -1), (dropped, 1)):
                    self._trials[variables] += 1 / count**2
                    rate = 1 / (count**2 * self._trials[variables].clip(1, 3))
                    self._worth[variables] += rate * (sign * total / count - self._worth[variables])

    def _pick(self, variables: Ints, count: int, sign: int) -> Ints:
        """The best of a sample whose size is random, so that picks range from greedy to blind."""
        count = min(count, len(variables))
        if not count:
            return variables[:0]
        size = int(count * (len(variables) / count) ** (0.8 * self.rng.random()))
        sample = variables[self.rng.integers(len(variables), size=size)]
        return sample[np.argsort(-sign * self._worth[sample])[:count]]
