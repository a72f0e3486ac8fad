"""The point of a block that comes closest to wished values: DIRECT, and then a local polish."""

from collections.abc import Callable

import numpy as np

from hidimo.core.arrays import Floats, Ints
from hidimo.core.outcome import Outcome
from hidimo.models.chaos.polynomials import snapped

_AUGMENTATION = 1e-6  # the weight of the sum, which rules out weakly optimal points
_POLISHES = 4
_MARGIN = 1e-9  # by which the polish stays inside the constraints


def achievement(f: Floats, wish: Floats, weights: Floats) -> Floats:
    """Wierzbicki's achievement function of each row: its largest weighted shortfall."""
    return (weights * (f - wish)).max(axis=-1)


def closest(
    evaluate: Callable[[Floats], Outcome], levels: Ints, wish: Floats, weights: Floats, calls: int
) -> tuple[Floats, Outcome]:
    """The point of the unit box of least achievement, feasible if any was, and its outcome.

    Args:
        evaluate: Gives the outcome of one point, (dim,).
        calls: For DIRECT. The polish adds its own.
    """
    from scipy.optimize import direct

    tried: dict[bytes, tuple[Floats, Outcome]] = {}

    def at(u: Floats) -> Outcome:
        u = snapped(np.clip(u, 0, 1), levels)
        if (key := u.tobytes()) not in tried:
            tried[key] = u, evaluate(u)
        return tried[key][1]

    def value(f: Floats) -> Floats:
        return achievement(f, wish, weights) + _AUGMENTATION * (weights * (f - wish)).sum(axis=-1)

    def merit(u: Floats) -> float:
        """Below 1 where feasible, so that no scale of the objectives can outweigh a violation."""
        outcome = at(u)
        if outcome.failed[0]:
            return 3.0
        if outcome.violation[0]:
            return 1 + outcome.violation[0] / (1 + outcome.violation[0])
        return 2 / np.pi * float(np.arctan((value(outcome.f[0]) - middle) / scale))

    def ranked() -> list[tuple[Floats, Outcome]]:
        fine = [each for each in tried.values() if not each[1].failed[0]]
        return sorted(fine, key=lambda each: (each[1].violation[0], value(each[1].f[0])))

    for u in np.linspace(1 / 6, 5 / 6, 3):
        at(np.full(len(levels), u))
    known = [float(value(outcome.f[0])) for _, outcome in ranked()] or [0.0]
    middle, scale = min(known), 10 * (np.ptp(known) or abs(known[0]) or 1.0)
    direct(merit, [(0, 1)] * len(levels), maxfun=calls, maxiter=calls, locally_biased=False, vol_tol=0)
    for start in _apart([u for u, _ in ranked()]) if not levels.all() else ():
        _polish(at, start, np.flatnonzero(levels == 0), wish, weights, scale / 10)
    return next(iter(ranked() or tried.values()))


def _apart(points: list[Floats]) -> list[Floats]:
    """The first few that lie well away from those before them."""
    chosen: list[Floats] = []
    for u in points:
        if len(chosen) < _POLISHES and all(np.abs(u - other).max() > 0.3 for other in chosen):
            chosen.append(u)
    return chosen


def _polish(
    at: Callable[[Floats], Outcome], start: Floats, real: Ints, wish: Floats, weights: Floats, scale: float
) -> None:
    """Minimise t with every weighted shortfall at most t, which is smooth. DIRECT never reaches a bound."""
    from scipy.optimize import minimize

    def shortfalls(z: Floats) -> tuple[Floats, Floats]:
        u = start.copy()
        u[real] = z[:-1]
        outcome = at(u)
        if outcome.failed[0]:
            return worst + 1, np.ones(outcome.g.shape[1])
        return (weights * (outcome.f[0] - wish) - level) / scale, outcome.g[0] + _MARGIN

    def room(z: Floats) -> Floats:
        gaps, g = shortfalls(z)
        return np.r_[z[-1] - gaps, -g]

    level, worst = achievement(at(start).f[0], wish, weights), np.zeros(len(wish))
    minimize(
        lambda z: z[-1] + _AUGMENTATION * shortfalls(z)[0].sum(),
        np.r_[start[real], 0.0],
        method="SLSQP",
        bounds=[(0, 1)] * len(real) + [(None, None)],
        constraints={"type": "ineq", "fun": room},
        options={"ftol": 1e-12, "maxiter": 60},
    )
