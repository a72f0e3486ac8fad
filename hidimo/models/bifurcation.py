"""Sequential bifurcation (Bettonvil and Kleijnen 1997): finding the variables that matter by halving groups.

Variables are switched from one point to another in a fixed order. The effect of a group is the difference
between the values before and after its stretch of that path, so halving a group costs one evaluation.
"""

from collections.abc import Callable, Generator
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeVar

import numpy as np

from hidimo.core.arrays import Flags, Floats, Ints
from hidimo.core.outcome import Outcome

Batch = TypeVar("Batch")

_MOST_TRIES = 3  # to cut a group when evaluations fail


@dataclass(frozen=True, eq=False)
class Path:
    """Decodes (start, stop): the first of two points, with that stretch of `order` taken from the second."""

    ends: Floats
    order: Ints

    def __call__(self, stretches: np.ndarray) -> Floats:
        u = np.tile(self.ends[0], (len(stretches), 1))
        for point, (start, stop) in zip(u, stretches.tolist(), strict=True):
            point[self.order[start:stop]] = self.ends[1, self.order[start:stop]]
        return u


def responses(outcome: Outcome) -> Floats:
    """Objectives and then constraints, with NaN in failed rows."""
    return np.where(outcome.failed[:, None], np.nan, np.hstack([outcome.f, outcome.g]))


def bifurcate(
    measure: Callable[[Ints], Generator[Batch, Outcome, Floats]],
    values: dict[int, Floats],
    stand_out: Callable[[Floats], Flags],
    crowded: Callable[[int, int], bool],
    rng: np.random.Generator,
) -> Generator[Batch, Outcome, tuple[Ints, Floats, bool]]:
    """Halve the groups that stand out, down to single variables.

    Args:
        measure: Gives the responses at some cuts of the path; NaN for a failure.
        values: The responses at the cuts between the first groups, in their order.
        stand_out: Says which of some groups to keep, given their effects.
        crowded: Says whether to give up, given the numbers of variables found and of groups still to halve.

    Returns:
        The places in the order of the variables found, their effects, and whether it came to an end.
    """
    groups = [(start, stop, 0) for start, stop in pairwise(values)]
    outputs = len(next(iter(values.values())))

    def effects(chosen: list[tuple[int, int, int]]) -> Floats:
        return np.array([values[stop] - values[start] for start, stop, _ in chosen]).reshape(-1, outputs)

    while True:
        groups = [group for group, kept in zip(groups, stand_out(effects(groups)), strict=True) if kept]
        found, large = ([g for g in groups if (g[1] - g[0] == 1) == single] for single in (True, False))
        if (giving_up := crowded(len(found), len(large))) or not large:
            return np.array([start for start, _, _ in found], np.int64), effects(found), not giving_up
        cuts = [int(rng.integers(a + 1, b)) if tries else (a + b) // 2 for a, b, tries in large]
        groups, answers = found, (yield from measure(np.array(cuts)))
        for (start, stop, tries), cut, answer in zip(large, cuts, answers, strict=True):
            if np.isfinite(answer).all():
                values[cut] = answer
                groups += [(start, cut, 0), (cut, stop, 0)]
            elif tries + 1 < _MOST_TRIES:
                groups.append((start, stop, tries + 1))
