"""Finding the few variables that hold nearly all of the variance, among very many.

Sequential bifurcation needs the effects' signs. Without them, effects that cancel between one pair of points
show between the next, and fresh pairs measure what is still left out.
"""

from collections.abc import Generator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hidimo.core.arrays import Flags, Floats, Ints
from hidimo.core.outcome import Outcome
from hidimo.core.space import Encoded, Points
from hidimo.core.strategy import Task
from hidimo.models.bifurcation import Path, bifurcate, responses

MOST_VARIABLES = 200  # that an analysis takes on
LEFT_OUT = 0.002  # the share of a variance that screening may leave to the other variables
_PAIRS = 8  # in each test of those others
_CLEAN_TESTS = 3  # in a row, before they count as idle


class Screened(NamedTuple):
    variables: Ints
    unseen: Floats  # the total index of all the others together, for each response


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
        path = Path(pairs(codes[2 * widest : 2 * widest + 2]), task.rng.permutation(np.flatnonzero(~kept)))
        room = MOST_VARIABLES - int(kept.sum())
        found, growing = yield from _sift(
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


def _sift(
    task: Task, until: int, path: Path, ends: Floats, scale: Floats, faintest: float, room: int
) -> Generator[Points, Outcome, tuple[Ints, bool]]:
    """The variables at whose step along the path a response moves, and whether there was room to go on."""

    def measure(cuts: Ints) -> Generator[Points, Outcome, Floats]:
        return responses((yield Encoded(np.column_stack([0 * cuts, cuts]), path)))

    places, _, whole = yield from bifurcate(
        measure,
        {0: ends[0], len(path.order): ends[1]},
        lambda effects: ((effects / scale) ** 2).max(axis=1) > faintest,
        lambda found, groups: found + groups > room or groups > until - task.spent,
        task.rng,
    )
    return path.order[places[:room]], whole
