"""Carrying good points from one formulation to another: by a fitted linear map, or by lifting."""

import numpy as np

from hidimo.core.arrays import Flags, Floats, Ints
from hidimo.core.outcome import Outcome
from hidimo.strategies.multiform.formulation import Brood, Formulation


class LinearMap:
    """The W that minimises ‖W P - T‖² + λ‖W‖², for Q paired points: the columns of P and T, centred.

    W = T (PᵀP + λI)⁻¹ Pᵀ is never formed, as only the Q × Q system is small. λ is `ridge` times the
    mean squared length of P's columns. The points are given as rows, and are overwritten.
    """

    def __init__(self, source: Floats, target: Floats, ridge: float) -> None:
        self._source_mean, self._target_mean = source.mean(axis=0), target.mean(axis=0)
        source -= self._source_mean
        target -= self._target_mean
        self._source, self._target, self._gram = source, target, source @ source.T
        self._gram.flat[:: len(source) + 1] += ridge * self._gram.trace() / len(source) or 1.0

    def __call__(self, point: Floats) -> Floats:
        weights = np.linalg.solve(self._gram, self._source @ (point - self._source_mean))
        return self._target_mean + weights @ self._target


class Transfers:
    """Maps are fitted before a generation is selected, and applied to their sources' best points after.

    Args:
        rate: Points to map for each point bred, on average over the run.
    """

    def __init__(self, forms: list[Formulation], rate: float, ridge: float, rng: np.random.Generator) -> None:
        self._forms, self._rate, self._ridge, self._rng = forms, rate, ridge, rng
        self._sources, self._targets = np.nonzero(~np.eye(len(forms), dtype=bool))
        self._maps: list[tuple[Formulation, Formulation, LinearMap]] = []
        self._credit = 0.0

    def fit(self, shares: Floats) -> None:
        """Draw the pairs that earlier generations paid for. A target's chance follows its share."""
        count, self._maps = int(self._credit), []
        self._credit -= count
        if not count:
            return
        for pair in (self._rng.exponential(size=len(self._targets)) / shares[self._targets]).argsort()[
            :count
        ]:
            source, target = self._forms[self._sources[pair]], self._forms[self._targets[pair]]
            (p, p_outcome), (t, t_outcome) = source.solver.members(), target.solver.members()
            if paired := min(len(p), len(t)):
                p, t = p[by_rank(p_outcome, paired)], t[by_rank(t_outcome, paired)]
                self._maps.append((source, target, LinearMap(p, t, self._ridge)))

    def migrants(self, bred: int, progress: float) -> list[Brood]:
        """The image of each source's best member, or of one on its front, once so many points were bred."""
        # Mapped points draw a population together, which is harmful early and wanted by the end.
        self._credit += self._rate * bred * (0.3 + 1.4 * progress)
        broods = []
        for source, target, carry in self._maps:
            members, outcome = source.solver.members()
            best = members[self._rng.integers((outcome.ranks() == 0).sum())]
            broods.append(Brood(target, carry(best).clip(0, 1)[None], source))
        return broods


def by_rank(outcome: Outcome, count: int) -> Ints:
    """So many members, evenly from the best to the worst. Within a front they go by the first objective."""
    order = np.lexsort((outcome.f[:, 0], outcome.ranks()))
    return order[np.arange(count) * (len(order) - 1) // max(count - 1, 1)]


def lifted(broods: list[Brood], joined: Flags, original: Formulation) -> list[Brood]:
    """The embeddings' additions to the shared front, as points of the original problem. They cost nothing."""
    lifts = []
    for brood in broods:
        if brood.form is not original and (rows := joined[brood.rows]).any():
            lift = Brood(original, brood.form.decode(brood.y[rows]), brood.form)
            lift.outcome = brood.outcome[rows]
            lifts.append(lift)
    return lifts
