"""Finding the few variables that matter among very many, by halving groups.

This is sequential bifurcation (Bettonvil and Kleijnen 1997) without its known signs: effects that cancel
between one pair of points show between the next, and fresh pairs measure what is still left out.
"""

from collections.abc import Generator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hidimo.core.arrays import Flags, Floats, Ints
from hidimo.core.outcome import Outcome
from hidimo.core.space import Encoded, Points
from hidimo.core.strategy import Task

MOST_VARIABLES = 200  # that an analysis takes on
LEFT_OUT = 0.002  # the share of a variance that screening may leave to the other variables
_PAIRS = 8  # in each test of those others
_CLEAN_TESTS = 3  # in a row, before they count as idle
_MOST_TRIES = 3  # to cut a group when evaluations fail


class Screened(NamedTuple):
    variables: Ints
    unseen: Floats  # the total index of all the others together, for each response


def responses(outcome: Outcome) -> Floats:
    """Objectives and then constraints, with NaN in failed rows."""
    return np.where(outcome.failed[:, None], np.nan, np.hstack([outcome.f, outcome.g]))


def screen(task: Task, until: int) -> Generator[Points, Outcome, Screened]:
    """Spend evaluations up to number `until` at most. If too many variables matter, `unseen` stays large."""
    kept = np.zeros(task.space.dim, bool)
    seen = gaps = np.empty((0, task.space.n_obj + task.space.n_con))
    unseen, faintest, growing = np.ones(seen.shape[1]), LEFT_OUT / 4, True
    while until - task.spent >= 2 * _PAIRS and not kept.all():
        pairs = _Pairs(kept.copy())
        codes = np.column_stack([task.rng.integers(2**62, size=_PAIRS).repeat(2), [0, 1] * _PAIRS])
        values = responses((yield Encoded(codes, pairs))).reshape(_PAIRS, 2, -1)
        fine = np.flatnonzero(np.isfinite(values).all(axis=(1, 2)))
        if not len(fine):
            continue
        seen = np.vstack([seen, *values[fine]])
        scale = np.sqrt(2) * deviations(seen)
        gaps = np.vstack([gaps, values[fine, 0] - values[fine, 1]])
        shares = (gaps / scale) ** 2  # Jansen's estimate of a total index is their mean
        unseen = np.minimum(shares.mean(axis=0), 1)
        if unseen.max() <= LEFT_OUT:
            if len(gaps) >= _CLEAN_TESTS * _PAIRS:
                break
            continue
        if not growing:
            break
        widest = fine[shares[-len(fine) :].max(axis=1).argmax()]
        path = _Path(pairs(codes[2 * widest : 2 * widest + 2]), task.rng.permutation(np.flatnonzero(~kept)))
        room = MOST_VARIABLES - int(kept.sum())
        found, growing = yield from _bisect(
            task, until - 2 * _PAIRS, path, values[widest], scale, faintest, room
        )
        if len(found):
            kept[found], gaps = True, gaps[:0]
        else:
            faintest /= 4
    return Screened(np.flatnonzero(kept), unseen * (not kept.all()))


def deviations(seen: Floats) -> Floats:
    """The standard deviation of each response, and infinity for one that only rounding moves."""
    size = np.maximum(np.abs(seen).max(axis=0), 1e-300)
    deviation = (seen / size).std(axis=0)
    return np.where(deviation > 1e-14, deviation * size, np.inf)


@dataclass(frozen=True, eq=False)
class _Pairs:
    """Decodes (seed, side): the two sides of a seed are random points that agree in the kept variables."""

    kept: Flags

    def __call__(self, codes: np.ndarray) -> Floats:
        u = np.empty((len(codes), len(self.kept)))
        for point, (seed, side) in zip(u, codes.tolist(), strict=True):
            both = np.random.default_rng(seed).random((1 + side, len(point)))
            point[:] = np.where(self.kept, both[0], both[side])
        return u


@dataclass(frozen=True, eq=False)
class _Path:
    """Decodes k: the first of two points, with the first k variables of `order` taken from the second."""

    ends: Floats
    order: Ints

    def __call__(self, cuts: np.ndarray) -> Floats:
        u = np.tile(self.ends[0], (len(cuts), 1))
        for point, (cut,) in zip(u, cuts.tolist(), strict=True):
            point[self.order[:cut]] = self.ends[1, self.order[:cut]]
        return u


def _bisect(
    task: Task, until: int, path: _Path, ends: Floats, scale: Floats, faintest: float, room: int
) -> Generator[Points, Outcome, tuple[Ints, bool]]:
    """The variables at whose step along the path a response moves, and whether there was room to go on."""
    values = {0: ends[0], len(path.order): ends[1]}
    groups, found = [(0, len(path.order), 0)], []
    while True:
        groups = [g for g in groups if (((values[g[0]] - values[g[1]]) / scale) ** 2).max() > faintest]
        found += [start for start, stop, _ in groups if stop - start == 1]
        groups = [(start, stop, tries) for start, stop, tries in groups if stop - start > 1]
        crowded = len(found) + len(groups) > room or len(groups) > until - task.spent
        if crowded or not groups:
            return path.order[found[:room]], not crowded
        cuts = [int(task.rng.integers(a + 1, b)) if tries else (a + b) // 2 for a, b, tries in groups]
        answers = responses((yield Encoded(np.array(cuts)[:, None], path)))
        halves = []
        for (start, stop, tries), cut, answer in zip(groups, cuts, answers, strict=True):
            if np.isfinite(answer).all():
                values[cut] = answer
                halves += [(start, cut, 0), (cut, stop, 0)]
            elif tries + 1 < _MOST_TRIES:
                halves.append((start, stop, tries + 1))
        groups = halves
