"""From the sensitivity matrix to blocks: δ cuts the weak links, and what stays joined is a block."""

from bisect import bisect_left
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hidimo.core import checks
from hidimo.core.arrays import Floats, Ints
from hidimo.core.errors import InputError

RULES = ("variance_budget", "first_split")


class Block(NamedTuple):
    responses: Ints  # rows of the matrix: objectives, and then constraints
    variables: Ints  # its columns


@dataclass(frozen=True, eq=False)
class Structure:
    """The blocks at one threshold, in the order of their first objectives.

    Attributes:
        omega: The largest threshold that leaves every objective a variable.
        lost: For each response, the sum of its indices below δ: a bound on the variance that is ignored.
    """

    delta: float
    omega: float
    blocks: list[Block]
    lost: Floats


@dataclass
class DecompositionRule:
    """How δ is chosen and blocks are merged. `hidimo.strategies.Anova` documents the settings."""

    delta: float | None = None
    rule: str = "variance_budget"
    variance_budget: float = 0.01
    n_subproblems: int | None = None
    min_variables: int = 1

    def check_settings(self, prefix: str = "") -> "DecompositionRule":
        if self.delta is not None:
            self.delta = checks.number(f"{prefix}delta", checks.positive(f"{prefix}delta", self.delta), 0, 1)
        self.rule = checks.choice(f"{prefix}rule", self.rule, RULES)
        self.variance_budget = checks.number(f"{prefix}variance_budget", self.variance_budget, 0, 1)
        if self.n_subproblems is not None:
            self.n_subproblems = checks.whole(f"{prefix}n_subproblems", self.n_subproblems)
        self.min_variables = checks.whole(f"{prefix}min_variables", self.min_variables)
        return self

    def split(self, total: Floats, unseen: Floats | float = 0.0) -> Structure:
        """The structure of a matrix of total indices, in which a row of zeros is a constant.

        Args:
            unseen: The share of each response's variance that is owed to variables outside the matrix.

        Raises:
            InputError: If `delta` is above ω, or no δ gives `n_subproblems` blocks.
        """
        varying = total.any(axis=1)
        if not varying.any():
            return Structure(0.0, 0.0, [], np.zeros(len(total)) + unseen)
        omega = float(total[varying].max(axis=1).min())
        delta = self._choose(total, omega, unseen) if self.delta is None else self.delta
        if delta > omega:
            raise InputError(
                f"delta={delta:g} leaves an objective without a variable. Keep it at most ω = {omega:.6g}."
            )
        blocks = _components(total >= delta)
        if len(blocks) < (self.n_subproblems or 0):
            most = len(_components(total >= omega))
            raise InputError(
                f"n_subproblems={self.n_subproblems} cannot be had: delta={delta:.6g} gives {len(blocks)}, "
                f"and no delta gives more than {most}."
            )
        while len(blocks) > 1 and (
            len(blocks) > (self.n_subproblems or len(blocks))
            or min(len(block.variables) for block in blocks) < self.min_variables
        ):
            blocks = _merged(blocks, total)
        return Structure(delta, omega, blocks, _lost(total, delta) + unseen)

    def _choose(self, total: Floats, omega: float, unseen: Floats | float) -> float:
        """Choose δ by bisection. Raising δ only ever splits blocks, drops variables and loses variance."""
        candidates = np.unique(total[(total > 0) & (total <= omega)]).tolist()

        def splits(delta: float) -> bool:
            active = total >= delta
            return not active.any(axis=0).all() or len(_components(active)) > 1

        if self.n_subproblems is not None:
            found = bisect_left(candidates, self.n_subproblems, key=lambda at: len(_components(total >= at)))
        elif self.rule == "first_split":
            found = bisect_left(candidates, True, key=splits)
            found = found if found < len(candidates) else 0
        else:
            allowed = self.variance_budget - unseen
            found = max(bisect_left(candidates, True, key=lambda at: any(_lost(total, at) > allowed)) - 1, 0)
        return candidates[min(found, len(candidates) - 1)]


def _lost(total: Floats, delta: float) -> Floats:
    return np.where(total < delta, total, 0).sum(axis=1)


def _components(active: np.ndarray) -> list[Block]:
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    (count, dim), (rows, columns) = active.shape, np.nonzero(active)
    links = coo_array((np.ones(len(rows)), (rows, count + columns)), shape=(count + dim, count + dim))
    labels = connected_components(links, directed=False)[1]
    return [
        Block(np.flatnonzero(labels[:count] == label), np.flatnonzero(labels[count:] == label))
        for label in dict.fromkeys(labels[rows].tolist())
    ]


def _merged(blocks: list[Block], total: Floats) -> list[Block]:
    """The block with the fewest variables joins that with which it has the strongest cut links."""
    others = list(blocks)
    small = others.pop(int(np.argmin([len(block.variables) for block in blocks])))
    ties = [
        total[np.ix_(small.responses, other.variables)].sum()
        + total[np.ix_(other.responses, small.variables)].sum()
        for other in others
    ]
    host = others.pop(int(np.argmax(ties)))
    joined = Block(np.union1d(small.responses, host.responses), np.union1d(small.variables, host.variables))
    return sorted([*others, joined], key=lambda block: block.responses[0])
