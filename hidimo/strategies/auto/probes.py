"""Cheap questions to put to a black box. Their points join the front like any others."""

from collections.abc import Callable

import numpy as np

from hidimo.core.arrays import Floats, Ints
from hidimo.core.outcome import Outcome
from hidimo.strategies.auto.ledger import Ledger, Spending
from hidimo.strategies.auto.screening import Screen, Sifted

_PILOTS = 10  # small groups that show what an ordinary variable does
_ROUNDS = 5


def survey(ledger: Ledger) -> Spending[None]:
    """The centre, zero, and random points, for the objectives' scales; then repeats, for the noise."""
    task, space = ledger.task, ledger.task.space
    bits, count = space.levels == 2, int(np.clip(task.remaining // 50, 4, 20))

    def draw(densities: Floats) -> Floats:
        points = task.rng.random((len(densities), space.dim))
        points[:, bits] = np.where(points[:, bits] < densities[:, None], 0.75, 0.25)
        return points

    centre = np.where(bits, space.zero, 0.5)
    seen = yield from ledger.evaluate(
        np.unique([centre, space.zero], axis=0)
        if space.dim < 100
        else [centre, space.zero][: 1 + (centre != space.zero).any()]
    )
    seen = Outcome.join(
        seen, (yield from ledger.evaluate(np.geomspace(0.9, 1 / (space.dim + 1), count), draw))
    )
    while not ledger.points:  # nothing can be learned until something works
        seen = yield from ledger.evaluate(task.rng.random(count), draw)
    f = np.vstack([seen.f[~seen.failed], ledger.outcome.f])
    spread = np.quantile(f, 0.75, axis=0) - f.min(axis=0)
    ledger.spread = np.where(spread > 0, spread, np.where(np.ptp(f, axis=0) > 0, np.ptp(f, axis=0), 1.0))
    yield from ledger.average([ledger.points[0]], 3)


def variables_that_matter(ledger: Ledger, allowance: int) -> Spending[tuple[Sifted, Floats]]:
    """Variables that move an output far more than the others do, and what all those others do together."""
    dim, rng = ledger.task.space.dim, ledger.task.rng
    found, most = _nothing(ledger), _affordable(ledger, allowance)
    screen = yield from _begun(lambda: _far_moves(ledger, rng.random(dim)))
    if dim <= min(64, allowance // 2):
        found, most = (yield from screen.sift(list(np.arange(dim)[:, None]), dim)), dim
    elif most:
        yield from screen.calibrate(_pilots(ledger, most), drifts=False)
        found = yield from screen.sift(_dealt(ledger, np.arange(dim), 6), most)
    else:
        return found, np.zeros(1)
    # A variable can be idle at one point and not at another, so look again from elsewhere.
    for _ in range(0 if np.any(screen.scatter) else _ROUNDS):
        if not found.complete or len(found.variables) == dim:
            break
        more = yield from overlooked(ledger, rng.random(dim), found.variables, most - len(found.variables))
        found += more
        if not len(more.variables):
            break
    return found, np.sqrt(dim) * np.atleast_1d(screen.scatter)


def overlooked(ledger: Ledger, base: Floats, known: Ints, most: int) -> Spending[Sifted]:
    """Variables other than the known ones that move an output at this point."""
    screen = _far_moves(ledger, base)
    if not (yield from screen.begin()):
        return _nothing(ledger)
    return (yield from screen.sift(_dealt(ledger, np.setdiff1d(np.arange(len(base)), known), 2), most))


def variables_that_leave_zero(ledger: Ledger, allowance: int) -> Spending[Sifted]:
    """Variables whose slope at zero stands out. One that is best at zero has none, or one like all the others."""
    space, rng = ledger.task.space, ledger.task.rng
    zero, cell = space.zero, (space.levels > 0) / np.maximum(space.levels, 1)
    room = np.minimum(zero, 1 - zero)
    mirrored = bool(np.mean(room > np.maximum(cell, 0.01)) > 0.9)
    width = 0.25 if ledger.noisy else 0.002
    if mirrored:  # widths differ, so that two slopes do not cancel
        widths = np.maximum(np.minimum(width * rng.uniform(0.5, 1, space.dim), room), cell)
        moved = zero + widths * np.where(
            room < np.maximum(cell, 0.01), np.sign(0.5 - zero), rng.choice([-1, 1], space.dim)
        )
    else:
        moved = zero + np.maximum(width, cell) * np.where(zero <= 0.5, 1, -1)
    screen = Screen(ledger, zero, moved.clip(0, 1), mirrored)
    most = _affordable(ledger, allowance // (1 + mirrored))
    if not most or not (yield from screen.begin()):
        return _nothing(ledger)
    yield from screen.calibrate(_pilots(ledger, most), drifts=not mirrored)
    if mirrored or not (np.any(screen.drift) or np.any(screen.scatter)):
        return (
            (yield from screen.sift(_dealt(ledger, np.arange(space.dim), 6), most))
            if not np.any(screen.scatter)
            else _nothing(ledger)
        )
    # One variable stands out against the pull of its companions only if they are few.
    screen.drift, groups = 0.0, _dealt(ledger, np.arange(space.dim), min(3 * most, space.dim // 4))
    return (yield from screen.sift(groups, most, (yield from screen.calibrate(groups, drifts=True))))


def curved_directions(ledger: Ledger, held: Ints) -> Spending[float]:
    """About how many directions the objectives curve in: (tr H)² / tr H², for a Hessian H. Infinite if in none.

    The curvature along a Gaussian direction has mean tr H and variance 2 tr H² (Hutchinson 1989).
    """
    task, space = ledger.task, ledger.task.space
    pairs, centre = int(np.clip(task.remaining // 100, 6, 24)), np.full(space.dim, 0.5)

    def mirrored(seeds: Ints) -> Floats:
        points = np.array([np.random.default_rng(seed // 2).standard_normal(space.dim) for seed in seeds])
        points[:, held] = 0
        return np.clip(centre + 0.15 * (-1.0) ** seeds[:, None] * points, 0, 1)

    middle = yield from ledger.average([centre], 4 if ledger.noisy else 1)
    outcome = yield from ledger.evaluate(2 * task.rng.integers(2**40) + np.arange(2 * pairs), mirrored)
    f = outcome.f.reshape(pairs, 2, -1)[~outcome.failed.reshape(pairs, 2).any(axis=1)]
    if len(f) < 4 or middle.failed[0]:
        return np.inf
    even, odd = f.mean(axis=1) - middle.f, (f[:, 0] - f[:, 1]) / 2
    curved = even.std(axis=0) > np.maximum(0.01 * np.abs(odd).mean(axis=0), 1.5 * ledger.noise[: space.n_obj])
    return (
        float((2 * even.mean(axis=0)[curved] ** 2 / even.var(axis=0, ddof=1)[curved]).max())
        if curved.any()
        else np.inf
    )


def _far_moves(ledger: Ledger, base: Floats) -> Screen:
    return Screen(ledger, base, (base + 0.5) % 1)


def _begun(make: Callable[[], Screen]) -> Spending[Screen]:
    for _ in range(_ROUNDS):
        if (yield from (screen := make()).begin()):
            return screen
    screen = _far_moves(screen.ledger, screen.ledger.points[0])
    yield from screen.begin()
    return screen


def _affordable(ledger: Ledger, allowance: int) -> int:
    """How many variables a screen can find with so many evaluations."""
    dim = ledger.task.space.dim
    most = (allowance - 2 * _PILOTS) / (np.log2(dim + 1) * (2 if ledger.noisy else 1))
    return int(min(most, dim / 6, 60 if ledger.noisy else 200)) if most >= 2 and dim >= 40 else 0


def _pilots(ledger: Ledger, most: int) -> list[Ints]:
    dim = ledger.task.space.dim
    return _dealt(ledger, np.arange(dim), min(max(4 * most, _PILOTS), dim))[:_PILOTS]


def _dealt(ledger: Ledger, variables: Ints, count: int) -> list[Ints]:
    return np.array_split(ledger.task.rng.permutation(variables), min(count, len(variables)))


def _nothing(ledger: Ledger) -> Sifted:
    return Sifted(np.arange(0), np.empty((0, len(ledger.noise))), complete=False)
