"""LMEA's probes: which variables serve convergence, and which of those interact."""

import warnings
from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from hidimo.core.arrays import Flags, Floats, Ints
from hidimo.core.outcome import Outcome
from hidimo.core.space import Encoded, Points
from hidimo.core.strategy import Task
from hidimo.strategies.baselines.stages import EvaluatedPoints

_STRAIGHT = 0.01  # the most that a convergence variable's scaled values stray from a line


@dataclass(frozen=True, eq=False)
class _Changed:
    """Decodes (member, variable, value, …): a row of x with some variables changed."""

    x: Floats

    def __call__(self, codes: Floats) -> Floats:
        x = self.x[codes[:, 0].astype(np.int64)]
        x[np.arange(len(x))[:, None], codes[:, 1::2].astype(np.int64)] = codes[:, 2::2]
        return x


def classify(
    task: Task, members: EvaluatedPoints, samples: int, perturbations: int
) -> Generator[Points, Outcome, Flags]:
    """Whether each variable moves the objectives along a line that points towards the front."""
    dim, n_obj = task.space.dim, task.space.n_obj
    chosen = task.rng.integers(len(members.x), size=samples)
    variable, sample, _ = np.indices((dim, samples, perturbations)).reshape(3, -1)
    codes = np.column_stack([sample, variable, task.rng.random(len(sample))])
    outcome = yield Encoded(codes, _Changed(members.x[chosen]))

    span = np.ptp(members.front(len(members.x)).outcome.penalized(), axis=0)
    usable = ~outcome.failed.reshape(dim, samples, perturbations, 1)
    f = np.where(usable, outcome.f.reshape(dim, samples, perturbations, n_obj), 0) / (
        span if span.all() else 1
    )
    centred = usable * (f - f.sum(axis=2, keepdims=True) / np.maximum(usable.sum(axis=2, keepdims=True), 1))
    _, singular, axes = np.linalg.svd(centred, full_matrices=False)
    angles = np.arccos(np.minimum(np.abs(axes[:, :, 0].sum(axis=2)) / np.sqrt(n_obj), 1))
    straight = np.linalg.norm(singular[:, :, 1:], axis=2).mean(axis=1) < _STRAIGHT

    cluster = _two_means(angles)
    sides = [side for side in (straight & cluster, straight & ~cluster) if side.any()]
    return min(sides, key=lambda side: angles[side].mean(), default=straight)


def _two_means(angles: Floats) -> Flags:
    from scipy.cluster.vq import kmeans2

    total = angles.sum(axis=1)
    with warnings.catch_warnings(action="ignore"):  # one cluster is empty when all angles are alike
        return kmeans2(angles, angles[[total.argmin(), total.argmax()]], minit="matrix")[1] == 1


def group(
    task: Task, members: EvaluatedPoints, variables: Ints, trials: int, end: int
) -> Generator[Points, Outcome, tuple[list[Ints], Ints]]:
    """The groups of interacting variables found by evaluation `end`, and the variables not reached.

    Each variable is tried against all groups at once, so that the probes come in batches.
    """
    decode = _Changed(members.x.copy())
    groups: list[list[int]] = []
    for done, variable in enumerate(variables.tolist()):
        linked = np.zeros(len(groups), bool)
        for place in range(max(map(len, groups), default=0)):
            for _ in range(trials):
                tried = np.flatnonzero(~linked & [len(each) > place for each in groups])
                if task.spent + 3 * len(tried) > end:
                    return [np.array(each) for each in groups], variables[done:]
                if len(tried):
                    others = np.array([groups[k][place] for k in tried])
                    linked[tried] = yield from _interact(task, members.outcome, decode, variable, others)
        merged = [each for k in np.flatnonzero(linked) for each in groups[k]]
        groups = [*(groups[k] for k in np.flatnonzero(~linked)), [*merged, variable]]
    return [np.array(each) for each in groups], variables[:0]


def _interact(
    task: Task, values: Outcome, decode: _Changed, variable: int, others: Ints
) -> Generator[Points, Outcome, Flags]:
    """One trial against each of the others: does changing it turn the variable's effect round?"""
    member = task.rng.integers(len(values), size=len(others))
    own = np.column_stack([np.full(len(others), variable), task.rng.random(len(others))])
    other = np.column_stack([others, task.rng.random(len(others))])
    codes = np.vstack(
        [np.column_stack([member, a, b]) for a, b in ((own, own), (other, other), (own, other))]
    )
    with_own, with_other, with_both = np.split((yield Encoded(codes, decode)).f, 3)
    with np.errstate(invalid="ignore"):  # a failed probe shows nothing
        effects = np.array([with_own - values.f[member], with_both - with_other])
    return (np.isfinite(effects).all(axis=0) & (np.sign(effects).prod(axis=0) < 0)).any(axis=1)
