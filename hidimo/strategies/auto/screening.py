"""Group testing: which few variables stand out, in about log₂(n/k) evaluations for each of the k found."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hidimo.core.arrays import Flags, Floats, Ints
from hidimo.core.outcome import Outcome
from hidimo.strategies.auto.ledger import Ledger, Spending

_SURPRISE = 4  # deviations by which a group must stand out
_ROUNDING = 1e-14


@dataclass(eq=False)
class Screen:
    """Moves groups of variables away from a base point, and measures what that does to each output.

    Attributes:
        moved: The value to which each variable is moved.
        mirrored: Measure only the difference between that move and its opposite, so that even terms cancel.
        drift, scatter: The mean and the deviation of what one ordinary variable does. Zero until `calibrate`.
    """

    ledger: Ledger
    base: Floats
    moved: Floats
    mirrored: bool = False
    drift: Floats | float = 0.0
    scatter: Floats | float = 0.0

    def begin(self) -> Spending[bool]:
        """Evaluate the base, and say whether that worked."""
        outcome = yield from self.ledger.average([self.base], 6 if self.ledger.noisy else 1)
        self.ledger.admit([self.base], outcome)
        self._level = np.hstack([outcome.f, outcome.g])[0]
        self._floor = 1.2 * self.ledger.noise + _ROUNDING * np.abs(self._level)
        return not outcome.failed[0]

    def calibrate(self, groups: list[Ints], drifts: bool) -> Spending[Floats]:
        """Learn from groups that are mostly ordinary. Returns their effects."""
        effects = yield from self.effects(groups)
        sizes = np.array([len(group) for group in groups])[:, None]
        fine = np.isfinite(effects).all(axis=1)
        if fine.any():
            self.drift = np.median((effects / sizes)[fine], axis=0) if drifts else 0.0
            effects -= self.drift * sizes
            typical = 1.5 * np.median(np.abs(effects[fine]), axis=0)
            self.scatter = np.where(typical > 2 * self._floor, typical / np.sqrt(sizes.mean()), 0)
        return effects

    def effects(self, groups: list[Ints]) -> Spending[Floats]:
        """One row for each group, less the drift. NaN where the evaluation failed."""
        values = _values((yield from self.ledger.evaluate(groups, self._decoder(self.moved))))
        if self.mirrored:
            opposite = self._decoder(np.clip(2 * self.base - self.moved, 0, 1))
            values = (values - _values((yield from self.ledger.evaluate(groups, opposite)))) / 2
        else:
            values -= self._level
        return values - self.drift * np.array([len(group) for group in groups])[:, None]

    def sift(self, groups: list[Ints], most: int, effects: Floats | None = None) -> Spending["Sifted"]:
        """Halve the groups that stand out, down to single variables. Gives up beyond `most` of them."""
        effects = (yield from self.effects(groups)) if effects is None else effects
        tolerance = _SURPRISE * np.maximum(self._floor, self.scatter * np.sqrt(len(groups[0])))
        exact = not (self.ledger.noisy or np.any(self.scatter) or np.any(self.drift))

        def stands_out(effects: Floats) -> Flags:
            return ~(np.abs(effects) <= tolerance).all(axis=1)

        silent = not stands_out(effects).any()
        while True:
            live = np.flatnonzero(stands_out(effects))
            groups, effects = [groups[k] for k in live], effects[live]
            large = np.array([len(group) > 1 for group in groups], bool)
            if len(groups) > most:
                return Sifted(np.arange(0), effects[:0], complete=False, silent=False)
            if not large.any():
                variables = np.array([group[0] for group in groups], np.int64)
                return Sifted(variables, np.where(np.abs(effects) <= tolerance, 0, effects), True, silent)
            lefts, rights = map(
                list, zip(*(np.array_split(groups[k], 2) for k in np.flatnonzero(large)), strict=True)
            )
            left = yield from self.effects(lefts)
            right = effects[large] - left
            # Where one half has all the effect or none, that tells the other half's too.
            unknown = (stands_out(left) & stands_out(right)) | np.isnan(right).any(axis=1) | (not exact)
            right[unknown] = yield from self.effects([rights[k] for k in np.flatnonzero(unknown)])
            groups = [groups[k] for k in np.flatnonzero(~large)] + lefts + rights
            effects = np.vstack([effects[~large], left, right])

    def _decoder(self, values: Floats) -> Callable[[list[Ints]], Floats]:
        def decode(groups: list[Ints]) -> Floats:
            points = np.tile(self.base, (len(groups), 1))
            for point, group in zip(points, groups, strict=True):
                point[group] = values[group]
            return points

        return decode


@dataclass(frozen=True, eq=False)
class Sifted:
    """Variables that stood out, with their effects, (k, n_obj + n_con).

    Attributes:
        complete: False if too many stood out, and the search gave up.
        silent: Whether not even one of the first groups stood out.
    """

    variables: Ints
    effects: Floats
    complete: bool = True
    silent: bool = False

    def __add__(self, later: "Sifted") -> "Sifted":
        variables, effects = (
            np.append(self.variables, later.variables),
            np.vstack([self.effects, later.effects]),
        )
        return Sifted(variables, effects, later.complete, later.silent)


def _values(outcome: Outcome) -> Floats:
    return np.where(outcome.failed[:, None], np.nan, np.hstack([outcome.f, outcome.g]))
