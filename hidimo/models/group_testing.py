"""Group testing under noise: which few variables stand out, in about log₂(n/k) evaluations for each of k."""

from collections.abc import Callable, Generator
from dataclasses import dataclass

import numpy as np

from hidimo.core.arrays import Flags, Floats, Ints
from hidimo.core.outcome import Outcome
from hidimo.models.bifurcation import Path, bifurcate

_SURPRISE = 3.5  # deviations by which a group must stand out: one false alarm in 2,000 tests


@dataclass(frozen=True, eq=False)
class Findings:
    """Variables that stood out.

    Attributes:
        effects: What each did to the objectives and the constraints, (k, outputs).
        residue: The most that a group of the others can have done to each: 0 if nothing, infinite if too
            many variables stood out, and NaN if evaluations failed.
    """

    variables: Ints
    effects: Floats
    residue: Floats

    @classmethod
    def none(cls, outputs: int) -> "Findings":
        return cls(np.arange(0), np.empty((0, outputs)), np.full(outputs, np.inf))

    def __len__(self) -> int:
        return len(self.variables)

    def __getitem__(self, rows: Flags) -> "Findings":
        return Findings(self.variables[rows], self.effects[rows], self.residue)

    def __add__(self, later: "Findings") -> "Findings":
        later = later[~np.isin(later.variables, self.variables)]
        variables = np.append(self.variables, later.variables)
        return Findings(variables, np.vstack([self.effects, later.effects]), later.residue)

    def trade(self, n_obj: int) -> Flags:
        """Which of them made one objective better and another worse."""
        effects = self.effects[:, :n_obj]
        return np.asarray((effects > 0).any(axis=1) & (effects < 0).any(axis=1))

    def others(self, variables: Ints) -> Ints:
        return variables[~np.isin(variables, self.variables)]  # `setdiff1d` is a hundred times slower


@dataclass(eq=False)
class Screen:
    """Moves groups of variables away from a base point, and measures what that does to each output.

    Attributes:
        respond: Evaluates the stretches of a path, and returns the outputs; NaN for a failure.
        ends: The base point, and the value to which each variable is moved.
        level: The outputs at the base.
        error: The deviation of a measured effect, from noise or rounding.
        noisy: Where that is more than a double's rounding, so that an unseen effect need not be none.
        mirrored: Measure half the difference between a move and its opposite, so that even terms cancel.
        drift, scatter: The mean and the deviation of what one ordinary variable does. 0 until `calibrate`.
    """

    respond: Callable[[np.ndarray, Path], Generator[Floats, Outcome, Floats]]
    ends: Floats
    level: Floats
    error: Floats
    noisy: Flags
    mirrored: bool

    def __post_init__(self) -> None:
        self.drift = self.scatter = np.zeros(len(self.level))

    def effects(self, groups: list[Ints]) -> Generator[Floats, Outcome, Floats]:
        """Of each group alone. Those too faint to see are 0."""
        cuts = np.cumsum([0, *map(len, groups)])
        effects = yield from self._measure(np.concatenate([np.arange(0), *groups]), cuts[:-1], cuts[1:], 0)
        return np.where(np.abs(effects) <= _SURPRISE * self.error, 0, effects)

    def calibrate(self, groups: list[Ints], effects: Floats, drifts: bool) -> Floats:
        """Learn from groups of which most are ordinary. Returns their effects beyond the drift."""
        sizes, fine = np.array([[len(group)] for group in groups]), np.isfinite(effects).all(axis=1)
        if fine.any():
            self.drift = np.median((effects / sizes)[fine], axis=0) * drifts
            effects = effects - self.drift * sizes
            typical = 1.5 * np.median(np.abs(effects[fine]), axis=0)
            self.scatter = np.where(typical > 4 * self.error, typical / np.sqrt(sizes.mean()), 0)
        return effects

    def sift(
        self, variables: Ints, count: int, most: int, rng: np.random.Generator, partial: bool = False
    ) -> Generator[Floats, Outcome, Findings]:
        """Deal the variables into `count` groups, and halve those that stand out, down to single variables.

        Beyond `most` of them it gives up, or with `partial` keeps to those of most effect.
        """
        order, size = rng.permutation(variables), -(-len(variables) // count)
        tolerance = _SURPRISE * np.maximum(self.error, self.scatter * np.sqrt(size))
        tolerance += 0.5 * np.abs(self.drift) * size * (self.scatter > 0)
        # Each first group has a path of its own, so that neither its failures nor its effects reach the next.
        ends = np.unique(np.linspace(0, len(order), count + 1).astype(np.int64))
        firsts = yield from self._measure(order, ends[:-1], ends[1:], self.drift)
        before = np.cumsum([0 * self.level, *np.nan_to_num(firsts)], axis=0)

        def measure(cuts: Ints) -> Generator[Floats, Outcome, Floats]:
            group = ends.searchsorted(cuts) - 1
            return before[group] + (yield from self._measure(order, ends[group], cuts, self.drift))

        def stand_out(effects: Floats) -> Flags:
            surprise = (np.abs(effects) / np.maximum(tolerance, 1e-100)).max(axis=1)
            return (surprise > 1) & ((-surprise).argsort().argsort() < (most if partial else np.inf))

        values = dict(zip(ends.tolist(), before, strict=True))
        places, effects, whole = yield from bifurcate(
            measure, values, stand_out, lambda a, b: a + b > most, rng
        )
        if not whole:
            return Findings.none(len(self.level))
        residue, unseen = np.abs(firsts).max(axis=0), _SURPRISE * self.error
        residue = np.where(residue <= unseen, unseen * self.noisy, residue)
        residue[:] = np.inf if partial and len(places) >= most else residue
        return Findings(order[places], np.where(np.abs(effects) <= tolerance, 0, effects), residue)

    def _measure(
        self, order: Ints, starts: Ints, stops: Ints, drift: Floats | float
    ) -> Generator[Floats, Outcome, Floats]:
        stretches, (base, moved) = np.column_stack([starts, stops]), self.ends
        values = yield from self.respond(stretches, Path(self.ends, order))
        if not self.mirrored:
            return values - self.level - drift * np.diff(stretches)
        opposite = Path(np.array([base, np.clip(2 * base - moved, 0, 1)]), order)
        return (values - (yield from self.respond(stretches, opposite))) / 2
