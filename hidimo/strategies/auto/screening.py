"""Group testing: which few variables stand out, in about log₂(n/k) evaluations for each of the k found."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hidimo.core.arrays import Flags, Floats, Ints
from hidimo.core.outcome import Outcome
from hidimo.strategies.auto.ledger import Ledger, Spending

_SURPRISE = 3.5  # deviations by which a group must stand out
_PROMISING = 1.2  # deviations by which it must do better than most, to be looked into
_ROUNDING = 1e-14


@dataclass(frozen=True, eq=False)
class Findings:
    """Variables that stood out.

    Attributes:
        effects: What each did to the objectives and the constraints, (k, n_obj + n_con). NaN for a failure.
        residue: The most that a group of the others did to each; 0 if none stood out, infinite if unknown.
    """

    variables: Ints
    effects: Floats
    residue: Floats

    @classmethod
    def none(cls, ledger: Ledger) -> "Findings":
        return cls(np.arange(0), np.empty((0, len(ledger.noise))), np.full(len(ledger.noise), np.inf))

    def __len__(self) -> int:
        return len(self.variables)

    def __getitem__(self, rows: Flags) -> "Findings":
        return Findings(self.variables[rows], self.effects[rows], self.residue)

    def trade(self, n_obj: int) -> Flags:
        """Which of them made one objective better and another worse."""
        effects = self.effects[:, :n_obj]
        return np.asarray((effects > 0).any(axis=1) & (effects < 0).any(axis=1))

    def __add__(self, later: "Findings") -> "Findings":
        later = later[~np.isin(later.variables, self.variables)]
        variables = np.append(self.variables, later.variables)
        return Findings(variables, np.vstack([self.effects, later.effects]), later.residue)


@dataclass(eq=False)
class Screen:
    """Moves groups of variables away from a base point, and measures what that does to each output.

    Attributes:
        moved: The value to which each variable is moved.
        mirrored: Measure half the difference between that move and its opposite, so that even terms cancel.
        drift, scatter: The mean and the deviation of what one ordinary variable does. 0 until `calibrate`.
    """

    ledger: Ledger
    base: Floats
    moved: Floats
    mirrored: bool = False
    drift: Floats | float = 0.0
    scatter: Floats | float = 0.0

    def begin(self) -> Spending[bool]:
        """Evaluate the base, and say whether that worked."""
        outcome = yield from self.ledger.average([self.base], 8 if self.ledger.noisy else 1)
        self.ledger.admit([self.base], outcome)
        self._level = _values(outcome)[0]
        size = np.abs(self._level) + 10 * np.pad(self.ledger.spread, (0, outcome.g.shape[1]))
        self._floor = (0.75 if self.mirrored else 1.1) * self.ledger.noise + _ROUNDING * size
        return not outcome.failed[0]

    def calibrate(self, groups: list[Ints], drifts: bool) -> Spending[Floats]:
        """Learn from groups of which most are ordinary. Returns their effects."""
        self.drift = 0.0
        effects, sizes = (yield from self._effects(groups)), _sizes(groups)
        fine = np.isfinite(effects).all(axis=1)
        if fine.any():
            self.drift = np.median((effects / sizes)[fine], axis=0) if drifts else 0.0
            effects -= self.drift * sizes
            typical = 1.5 * np.median(np.abs(effects[fine]), axis=0)
            self.scatter = np.where(typical > 4 * self._floor, typical / np.sqrt(sizes.mean()), 0)
        return effects

    def sift(self, groups: list[Ints], most: int, partial: bool = False) -> Spending[Findings]:
        """Halve the groups that stand out, down to single variables.

        Beyond `most` of them it gives up, or with `partial` keeps to those of most effect.
        """
        effects = yield from self._effects(groups)
        tolerance = _SURPRISE * np.maximum(self._floor, self.scatter * np.sqrt(len(groups[0])))
        tolerance += 0.5 * np.abs(self.drift) * len(groups[0]) * (np.asarray(self.scatter) > 0)

        def stand_out(effects: Floats) -> Flags:
            return ~(np.abs(effects) <= tolerance).all(axis=1)

        residue = np.nanmax(np.abs(effects), axis=0, initial=0)
        residue[residue <= _SURPRISE * self._floor] = 0
        while True:
            live = np.flatnonzero(stand_out(effects))
            if len(live) > most and not partial:
                return Findings.none(self.ledger)
            if len(live) > most:
                surprise = np.nan_to_num(np.abs(effects[live]) / np.maximum(tolerance, 1e-100)).max(axis=1)
                live, residue = live[surprise.argsort()[::-1][: max(most, 0)]], np.full(len(residue), np.inf)
            groups, effects = [groups[k] for k in live], effects[live]
            large = _sizes(groups)[:, 0] > 1
            if not large.any():
                variables = np.array([group[0] for group in groups], np.int64)
                return Findings(variables, np.where(np.abs(effects) <= tolerance, 0, effects), residue)
            lefts = [groups[k][: len(groups[k]) // 2] for k in np.flatnonzero(large)]
            rights = [groups[k][len(groups[k]) // 2 :] for k in np.flatnonzero(large)]
            left = yield from self._effects(lefts)
            right = effects[large] - left
            # Where one half has all of the effect or none of it, that tells the other half's too.
            unknown = (stand_out(left) & stand_out(right)) | np.isnan(right).any(axis=1) | self.ledger.noisy
            right[unknown] = yield from self._effects([rights[k] for k in np.flatnonzero(unknown)])
            groups = [groups[k] for k in np.flatnonzero(~large)] + lefts + rights
            effects = np.vstack([effects[~large], left, right])

    def shortlist(self, groups: list[Ints], most: int) -> Spending[Findings]:
        """Try singly up to `most` variables of the groups that did least harm, and keep those that help."""
        n_obj = self.ledger.task.space.n_obj
        effects = yield from self.calibrate(groups, drifts=True)
        scores = np.nan_to_num(effects / np.where(self.scatter, self.scatter, np.inf))[:, :n_obj].min(axis=1)
        order = scores.argsort()[: (scores < -_PROMISING * np.sqrt(len(groups[0]))).sum()]
        variables = np.concatenate([np.arange(0), *(groups[k] for k in order)])[:most]
        effects = (yield from self._effects(list(variables[:, None]))) + self.drift
        good = (effects < -self._floor)[:, :n_obj].any(axis=1)
        return Findings(variables, effects, np.full(effects.shape[1], np.inf))[good]

    def _effects(self, groups: list[Ints]) -> Spending[Floats]:
        values = _values((yield from self.ledger.evaluate(groups, self._decoder(self.moved))))
        if self.mirrored:
            opposite = self._decoder(np.clip(2 * self.base - self.moved, 0, 1))
            return (values - _values((yield from self.ledger.evaluate(groups, opposite)))) / 2
        return values - self._level - self.drift * _sizes(groups)

    def _decoder(self, values: Floats) -> Callable[[list[Ints]], Floats]:
        def decode(groups: list[Ints]) -> Floats:
            points = np.tile(self.base, (len(groups), 1))
            for point, group in zip(points, groups, strict=True):
                point[group] = values[group]
            return points

        return decode


def without(variables: Ints, known: Ints) -> Ints:
    return variables[~np.isin(variables, known)]  # `setdiff1d` takes a hundred times as long on a million


def _sizes(groups: list[Ints]) -> Ints:
    return np.array([len(group) for group in groups], np.int64)[:, None]


def _values(outcome: Outcome) -> Floats:
    return np.where(outcome.failed[:, None], np.nan, np.hstack([outcome.f, outcome.g]))
