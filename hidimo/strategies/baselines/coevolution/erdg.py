"""Efficient recursive differential grouping (Yang, Zhou, Li and Yao, IEEE TEVC 25(1), 2021).

Two sets of variables interact if the effect of raising one from its lower to its upper bounds changes
when the other moves to the middle. The paper halves the second set depth first; here a whole level of
that tree is one batch, which takes the same probes and keeps parallel workers busy.
"""

from collections.abc import Generator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hidimo.core.arrays import Flags, Floats, Ints
from hidimo.core.outcome import Outcome
from hidimo.core.space import Encoded, Points
from hidimo.core.strategy import Task

_CUT_SHORT = (
    "Differential grouping reached strategy.probe_share, so the variables still in doubt are searched "
    "together. It needs at least 3 evaluations for each variable."
)


class Grouping(NamedTuple):
    groups: list[Ints]  # a separable variable is a group of one
    untested: Ints


def differential_groups(task: Task, evaluations: int) -> Generator[Points, Outcome, Grouping]:
    """Takes 3 evaluations for each separable variable and 4 or more for each other, up to about so many."""
    dim, end = task.space.dim, task.spent + evaluations
    groups: list[Ints] = []
    group, rest = np.arange(1), np.arange(1, dim)
    corner = None
    while len(rest):
        if task.spent + 4 > end:
            task.note(_CUT_SHORT)
            return Grouping(groups, np.concatenate([group, rest]))
        if corner is None:
            corner = _values((yield np.zeros((1, dim))))
        partners = yield from _partners(task, _Probes(dim, group, rest), corner, end)
        if partners.any():
            group, rest = np.concatenate([group, rest[partners]]), rest[~partners]
        else:
            groups.append(group)
            group, rest = rest[:1], rest[1:]
    return Grouping([*groups, group], rest)


@dataclass(frozen=True, eq=False)
class _Probes:
    """Decodes (level, start, stop): the lowest corner, with `group` at level and a span of `rest` at ½."""

    dim: int
    group: Ints
    rest: Ints

    def __call__(self, codes: np.ndarray) -> Floats:
        x = np.zeros((len(codes), self.dim))
        for row, (level, start, stop) in zip(x, codes, strict=True):
            row[self.group], row[self.rest[start:stop]] = level, 0.5
        return x


def _partners(task: Task, probes: _Probes, corner: Floats, end: int) -> Generator[Points, Outcome, Flags]:
    """Which of the rest interact with the group. Spans still in doubt at evaluation `end` do."""
    raised = _values((yield Encoded(np.array([[1, 0, 0]]), probes)))
    rounding = (np.sqrt(probes.dim) + 2) * 2.0**-53

    def test(spans: Ints) -> Generator[Points, Outcome, tuple[Floats, Floats]]:
        """By how much each span changes the group's effect, and how much of that rounding could explain."""
        codes = np.column_stack([np.repeat([0, 1], len(spans)), np.tile(spans, (2, 1))])
        low, high = np.split(_values((yield Encoded(codes, probes))), 2)
        return (raised - corner) - (high - low), rounding * sum(map(np.abs, (corner, raised, low, high)))

    partners = np.zeros(len(probes.rest), bool)
    spans = np.array([[0, len(partners)]])
    change, noise = yield from test(spans)
    linked = _exceeds(change, noise)
    spans, change = spans[linked], change[linked]
    while len(spans):
        last = spans[:, 1] - spans[:, 0] == 1
        if task.spent + 4 * (~last).sum() > end:
            task.note(_CUT_SHORT)
            last[:] = True
        for start, stop in spans[last]:
            partners[start:stop] = True
        spans, change = spans[~last], change[~last]
        middle = spans.sum(axis=1) // 2
        first, second = np.column_stack([spans[:, 0], middle]), np.column_stack([middle, spans[:, 1]])
        first_change, noise = yield from test(first)
        first_linked = _exceeds(first_change, noise)
        # ERDG's saving: the second half needs no probe if the first explains all of the change, or none.
        doubtful = first_linked & _exceeds(change - first_change, noise)
        second_change, second_linked = change.copy(), ~first_linked
        second_change[doubtful], noise = yield from test(second[doubtful])
        second_linked[doubtful] = _exceeds(second_change[doubtful], noise)
        spans = np.vstack([first[first_linked], second[second_linked]])
        change = np.vstack([first_change[first_linked], second_change[second_linked]])
    return partners


def _values(outcome: Outcome) -> Floats:
    """Objective and constraints, since either can tie variables together; NaN for a failure."""
    return np.where(outcome.failed[:, None], np.nan, np.hstack([outcome.f, outcome.g]))


def _exceeds(change: Floats, noise: Floats) -> Flags:
    """Whether an interaction exceeds rounding. A failed probe counts as one."""
    return np.logical_not(np.all(np.abs(change) <= noise, axis=1))
