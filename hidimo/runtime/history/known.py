"""What a search is told of the history when it starts."""

import numpy as np

from hidimo.core.arrays import Floats, Ints, rows_per_chunk
from hidimo.core.measurements import outcome_of
from hidimo.core.outcome import Outcome
from hidimo.core.problem import Problem
from hidimo.operators.pareto import ParetoArchive
from hidimo.runtime.history.trials import COMPLETE, FAILED, History

MOST_KNOWN = 10_000
_MOST_RANKED = 50_000  # ranking many objectives is quadratic


def best_trials(history: History, problem: Problem) -> tuple[Floats, Outcome, Floats]:
    """The points and outcome of the sound trials, best first, and the points of the latest failures.

    Each kind is cut to 10,000 trials, and to what fits in 256 MiB.
    """
    most = min(MOST_KNOWN, 2 * rows_per_chunk(problem.n_var))
    ids = history.having(COMPLETE, FAILED)
    ids = ids[history.usable(ids)]
    failed = outcome_of(problem, history.values[ids]).failed
    sound = ids[~failed]
    if len(sound) > _MOST_RANKED and problem.n_obj > 2:
        front = front_of(sound, outcome_of(problem, history.values[sound])).items
        sound = np.union1d(front, sound[-_MOST_RANKED:])
    if len(sound):
        sound = sound[outcome_of(problem, history.values[sound]).order()[:most]]
    sound, x = _readable(history, sound)
    return x, outcome_of(problem, history.values[sound]), _readable(history, ids[failed][-most:])[1]


def front_of(ids: Ints, outcome: Outcome, start: ParetoArchive | None = None) -> ParetoArchive:
    """The front of these trials and of `start`, with ids as its items."""
    front = start or ParetoArchive.empty(outcome.f.shape[1], outcome.g.shape[1], np.arange(0))
    for first in range(0, len(ids), MOST_KNOWN):
        part = slice(first, first + MOST_KNOWN)
        front = front.add(outcome[part], ids[part].take)[0]
        front = front.thinned(MOST_KNOWN) if len(front) > 2 * MOST_KNOWN else front
    return front


def _readable(history: History, ids: Ints) -> tuple[Ints, Floats]:
    x = history.points(ids)
    damaged = np.isnan(x[:, 0])
    return (ids[~damaged], x[~damaged]) if damaged.any() else (ids, x)
