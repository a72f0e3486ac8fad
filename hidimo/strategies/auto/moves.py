"""New points from those of the front. They spread what the climbers found at one place over all of it."""

from abc import abstractmethod

import numpy as np

from hidimo.core.arrays import Floats, Ints, rows_per_chunk
from hidimo.core.outcome import Outcome
from hidimo.strategies.auto.goal import Attempt
from hidimo.strategies.auto.ledger import Ledger, Spending
from hidimo.strategies.auto.race import Runner

_BATCH = 100


class Move(Runner):
    """Changes parents that are drawn from the leaders of the front, the goal's best point often among them."""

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
            rows = np.where(self.rng.random(size) < 0.35, newest, self.rng.choice(self._leaders, size))
            parents: Outcome = ledger.outcome[rows]
            outcome = yield from ledger.evaluate(self.change(self.gather(rows), rows).clip(0, 1))
            worse = outcome.violation > parents.violation
            self.learn(np.where(worse[:, None], np.inf, (outcome.f - parents.f) / self._extent))

    def gather(self, rows: Ints) -> Floats:
        return np.array([self.ledger.points[row] for row in rows])

    def partners(self, rows: Ints) -> Ints:
        """Another leader for each row. Every scale of distance is as likely as any other."""
        others = np.unique(self._leaders)
        f = self.ledger.outcome.f / self._extent
        nearest = sum((column[rows, None] - column[others]) ** 2 for column in f.T).argsort(axis=1)
        place = (len(others) ** self.rng.random(len(rows))).astype(int).clip(max=len(others) - 1)
        return others[nearest[np.arange(len(rows)), place]]


class Blend(Move):
    """Along the line to another point of the front, and beyond: a Pareto set is nearly straight from close by."""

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

    def __init__(self, ledger: Ledger, suspects: Ints, effects: Floats) -> None:
        super().__init__(ledger)
        self._trade = np.full(self.space.dim, 0.01 / self.space.dim)
        effects = effects[:, : self.space.n_obj]
        self._trade[suspects] = np.where((effects > 0).any(axis=1) & (effects < 0).any(axis=1), 0.3, 0.02)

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
    """Switches variables off (to zero), on, or both. Those that helped before are switched on first and off last."""

    name = "switching variables on and off"

    def __init__(self, ledger: Ledger) -> None:
        super().__init__(ledger)
        self._worth, self._trials = np.zeros(self.space.dim), np.zeros(self.space.dim)

    def change(self, points: Floats, rows: Ints) -> Floats:
        rng, zero, bits = self.rng, self.space.zero, self.space.levels == 2
        self._changes = []
        for point in points:
            lit = np.where(bits, (point >= 0.5) != (zero >= 0.5), point != zero)
            on, off = np.flatnonzero(lit), np.flatnonzero(~lit)
            count = 1 if rng.random() < 0.6 else int((2 + len(on) / 4) ** rng.random())
            kind = rng.integers(3) if len(on) and len(off) else int(len(on) > 0)
            added = self._pick(off, count * (kind != 1), 1)
            dropped = self._pick(on, count * (kind != 0), -1)
            values = rng.random(len(added))
            values = (
                zero[added] + (values - zero[added]) * 0.05 ** rng.random(len(added)).round() ** rng.random()
            )
            point[added], point[dropped] = np.where(bits[added], 1 - zero[added], values), zero[dropped]
            self._changes.append((added, dropped))
        return points

    def learn(self, change: Floats) -> None:
        for (added, dropped), total in zip(self._changes, change.sum(axis=1), strict=True):
            if np.isfinite(total):
                count = len(added) + len(dropped)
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
