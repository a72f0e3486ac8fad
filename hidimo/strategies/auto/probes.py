"""Cheap questions to put to a black box. Their points join the front like any others."""

import numpy as np

from hidimo.core.arrays import Floats, Ints
from hidimo.core.outcome import Outcome
from hidimo.strategies.auto.ledger import Ledger, Spending
from hidimo.strategies.auto.screening import Findings, Screen, without

_PILOTS = 10  # small groups that show what an ordinary variable does
_FIRST_GROUPS = 6
_ROUNDS = 5
_ROUNDING = 1e-9  # of an output's spread: sums that are added up in another order differ by less
_FEWEST = 40  # variables, below which groups save nothing


def survey(ledger: Ledger) -> Spending[None]:
    """Zero, the centre and random points, for the objectives' scales; then repeats, for the noise."""
    task, space = ledger.task, ledger.task.space
    bits, count = space.levels == 2, int(np.clip(task.remaining // 50, 4, 20))

    def draw(densities: Floats) -> Floats:
        points = task.rng.random((len(densities), space.dim))
        points[:, bits] = np.where(points[:, bits] < densities[:, None], 0.75, 0.25)
        return points

    centre = np.where(bits, space.zero, 0.5)
    named = yield from ledger.evaluate([space.zero] if (centre == space.zero).all() else [space.zero, centre])
    drawn = yield from ledger.evaluate(np.geomspace(0.9, 1 / (space.dim + 1), count), draw)
    while drawn.failed.all() and not ledger.points:  # nothing can be learned until something works
        drawn = yield from ledger.evaluate(task.rng.random(count), draw)
    seen = Outcome.join(named, drawn, ledger.outcome)
    ledger.spread = np.array([_spread(column) for column in seen.f[~seen.failed].T])
    yield from ledger.average([ledger.points[0]], 3)
    spreads = np.append(ledger.spread, np.ptp(seen.g[~seen.failed], axis=0))
    ledger.noisy = bool((ledger.noise > _ROUNDING * spreads).any())


def _spread(values: Floats) -> float:
    """From the least value to the upper quartile. A huge constant that marks bad designs is left out."""
    lower = values[values < values.max()]
    if 0 < len(lower) < len(values) - 1 and 0 < 1e3 * np.ptp(lower) < values.max() - lower.max():
        values = lower
    return float(np.quantile(values, 0.75) - values.min() or np.ptp(values) or 1.0)


def variables_that_matter(ledger: Ledger, allowance: int) -> Spending[Findings]:
    """Variables that move an output far more than the others. One can be idle at a point, so try several."""
    dim, rng = ledger.task.space.dim, ledger.task.rng
    singly, most = dim <= min(64, allowance // 2), _affordable(ledger, dim, allowance)
    found, first, background = Findings.none(ledger), True, not singly
    for _ in range(_ROUNDS if singly or most else 0):
        screen, others = _far_moves(ledger, rng.random(dim)), without(np.arange(dim), found.variables)
        if not len(others) or not (yield from screen.begin()):
            continue
        if background:
            yield from screen.calibrate(_pilots(ledger, others, most), drifts=False)
            background = bool(np.any(screen.scatter))
        count = dim if first and singly else _FIRST_GROUPS if first or background else 2
        more = yield from screen.sift(_dealt(ledger, others, count), dim if singly else most - len(found))
        found, first = found + more, False
        if not len(more):
            break
    return found


def overlooked(ledger: Ledger, point: Floats, known: Ints) -> Spending[Findings]:
    """Variables other than the known ones that move an output at this point."""
    screen, others = _far_moves(ledger, point), without(np.arange(len(point)), known)
    if not len(others) or not (yield from screen.begin()):
        return Findings(known[:0], np.empty((0, len(ledger.noise))), np.zeros(len(ledger.noise)))
    return (yield from screen.sift(_dealt(ledger, others, 2), len(known) + 10))


def variables_that_leave_zero(ledger: Ledger, allowance: int) -> Spending[Findings]:
    """Variables whose slope at zero stands out. One that is best there has none, or the common one."""
    space, found = ledger.task.space, Findings.none(ledger)
    # An integer's least move is far larger than a real's, and would drown it.
    for pool in (np.flatnonzero(space.levels == 0), np.flatnonzero(space.levels)):
        if len(pool) >= _FEWEST:
            found += yield from _leave_zero(ledger, pool, allowance * len(pool) // space.dim)
    return found


def _leave_zero(ledger: Ledger, pool: Ints, allowance: int) -> Spending[Findings]:
    screen, until = _moves_from_zero(ledger), ledger.task.spent + allowance
    most, found = _affordable(ledger, len(pool), allowance // (1 + screen.mirrored)), Findings.none(ledger)
    if not most or not (yield from screen.begin()):
        return found
    yield from screen.calibrate(_pilots(ledger, pool, most), drifts=not screen.mirrored)
    if screen.mirrored and np.any(screen.scatter):
        return found
    for _ in range(_ROUNDS):
        pool = without(pool, found.variables)
        more = yield from screen.sift(_dealt(ledger, pool, _FIRST_GROUPS), most - len(found), partial=True)
        found += more
        if not len(more) or ledger.task.spent > until:
            break
    return found + (yield from _hidden_exceptions(screen, found, pool, until - ledger.task.spent))


def _hidden_exceptions(screen: Screen, found: Findings, pool: Ints, allowance: int) -> Spending[Findings]:
    """If every variable is worse off zero by an amount of its own, an exception shows only in a small group.

    There is no need to look if those already found stand far above that amount.
    """
    ledger, typical = screen.ledger, np.zeros(1)
    if len(found) > ledger.task.space.n_obj:
        typical = np.median(np.abs(np.nan_to_num(found.effects)), axis=0)
    uneven = (np.asarray(screen.scatter) > 0) & (screen.drift > np.maximum(screen.scatter, 0.02 * typical))
    if not uneven.any() or allowance <= _FEWEST:
        return found
    size = np.clip((screen.drift / np.where(uneven, screen.scatter, np.inf)).max() ** 2, 4, 32)
    count = int(min(len(pool) / size, 0.6 * allowance)) + 1
    groups = _dealt(ledger, without(pool, found.variables), count)
    return (yield from screen.shortlist(groups, allowance - len(groups)))


def curved_directions(ledger: Ledger, held: Ints) -> Spending[float]:
    """In how many directions the objectives curve: (tr H)² / tr H², for a Hessian H. Infinite if in none.

    The curvature along a direction of random signs has mean tr H, and a variance of twice the squares of H
    off its diagonal (Hutchinson 1989). So variables that merely differ in scale do not pass for a low rank.
    """
    task, space = ledger.task, ledger.task.space
    pairs, centre = int(np.clip(task.remaining // 100, 6, 24)), np.full(space.dim, 0.5)

    def mirrored(seeds: Ints) -> Floats:
        steps = np.array([np.random.default_rng(seed // 2).choice([-1.0, 1.0], space.dim) for seed in seeds])
        steps[:, held] = 0
        return np.clip(centre + 0.2 * (-1.0) ** seeds[:, None] * steps, 0, 1)

    middle = yield from ledger.average([centre], 4 if ledger.noisy else 1)
    outcome = yield from ledger.evaluate(2 * task.rng.integers(2**40) + np.arange(2 * pairs), mirrored)
    f = outcome.f.reshape(pairs, 2, -1)[~outcome.failed.reshape(pairs, 2).any(axis=1)]
    if len(f) < 4 or middle.failed[0]:
        return np.inf
    even, odd = f.mean(axis=1) - middle.f, (f[:, 0] - f[:, 1]) / 2
    faint = np.maximum(0.01 * np.abs(odd).mean(axis=0), 1.5 * ledger.noise[: space.n_obj])
    even = even[:, np.sqrt((even**2).mean(axis=0)) > faint + 1e-12 * np.abs(middle.f[0])]
    if not even.size or not even.var(axis=0).all():
        return np.inf
    return float((2 * even.mean(axis=0) ** 2 / even.var(axis=0, ddof=1)).max())


def _far_moves(ledger: Ledger, base: Floats) -> Screen:
    return Screen(ledger, base, (base + 0.5) % 1)


def _moves_from_zero(ledger: Ledger) -> Screen:
    """Both ways if there is room, by unequal widths so that two slopes do not cancel; else all inwards."""
    space, rng = ledger.task.space, ledger.task.rng
    zero, cell = space.zero, (space.levels > 0) / np.maximum(space.levels, 1)
    room, inwards = np.minimum(zero, 1 - zero), np.where(zero <= 0.5, 1, -1)
    roomy = room > np.maximum(cell, 0.01)
    if roomy.mean() < 0.9:
        return Screen(ledger, zero, zero + inwards * np.maximum(0.3 if ledger.noisy else 1e-5, cell))
    widths = np.where(roomy, room, 0.3) if ledger.noisy else 0.002
    widths = np.maximum(widths * rng.uniform(0.8, 1, space.dim), cell)
    widths = np.where(cell > 0, cell * (widths // np.where(cell > 0, cell, 1)), widths)
    signs = np.where(roomy, rng.choice([-1, 1], space.dim), inwards)
    return Screen(ledger, zero, zero + widths * signs, mirrored=True)


def _affordable(ledger: Ledger, dim: int, allowance: int) -> int:
    """How many variables a screen can find with so many evaluations."""
    most = (allowance - 2 * _PILOTS) / (np.log2(dim / 8 + 2) * (1.5 if ledger.noisy else 1))
    return int(min(most, dim / 6, 60 if ledger.noisy else 200)) if most >= 2 and dim >= _FEWEST else 0


def _pilots(ledger: Ledger, variables: Ints, most: int) -> list[Ints]:
    """Groups so small that few hold one of `most` special variables."""
    return _dealt(ledger, variables, max(5 * most, _PILOTS))[:_PILOTS]


def _dealt(ledger: Ledger, variables: Ints, count: int) -> list[Ints]:
    return np.array_split(ledger.task.rng.permutation(variables), min(count, len(variables)))
