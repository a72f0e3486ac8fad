"""The tree of one iteration, and the bandit rules that choose one of its leaves."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import moocore
import numpy as np

from hidimo.core.arrays import Flags, Floats, Ints
from hidimo.core.outcome import Outcome
from hidimo.evaluation.indicators import hypervolume
from hidimo.operators.selection import dominance
from hidimo.strategies.lamoo.regions import Boundary, Cell

_DYNAMIC_CP = 0.1  # of the hypervolume so far


@dataclass(eq=False)
class Node:
    """A cell with the samples that lie in it. `hypervolume` and `ucb` are None unless a rule needed them."""

    name: str
    cell: Cell
    rows: Ints
    parent_size: int
    boundary: Boundary | None = None
    children: list["Node"] = field(default_factory=list)  # the good one first
    hypervolume: float | None = None
    ucb: float | None = None

    def walk(self) -> Iterator["Node"]:
        """Depth first, good before bad. A node may be split when it is met."""
        waiting = [self]
        while waiting:
            node = waiting.pop()
            yield node
            waiting += node.children[::-1]


def better_half(dominators: Ints) -> Flags:
    """The samples up to that dominance number which brings their count nearest to half."""
    values, counts = np.unique(dominators, return_counts=True)
    return dominators <= values[np.abs(2 * counts.cumsum()[:-1] - len(dominators)).argmin()]


class Tree:
    """Starts as a root that holds every sample; a rule splits only the nodes that it must look into."""

    def __init__(self, x: Floats, outcome: Outcome, reference: Floats, kernel: str, leaf_size: int) -> None:
        self.x, self.outcome, self.reference = x, outcome, reference
        self.kernel, self.leaf_size = kernel, leaf_size
        self.root = Node("root", Cell(), np.arange(len(x)), len(x))
        self._dominates = dominance(outcome.penalized())

    def split(self, node: Node) -> list[Node]:
        """Give the node its two children, unless it is small or nothing tells its samples apart."""
        rows = node.rows
        if len(rows) <= self.leaf_size:
            return []
        dominators = self._dominates[rows].sum(axis=0)[rows]
        if not dominators.any():
            return []
        boundary = Boundary.fit(self.kernel, self.x, rows, better_half(dominators))
        good = boundary.is_good(self.x[rows])
        if good.any() and not good.all():
            node.boundary = boundary
            node.children = [
                Node(f"{node.name}/{name}", node.cell.side(boundary, side), rows[good == side], len(rows))
                for name, side in (("good", True), ("bad", False))
            ]
        return node.children

    def choose(self, selection: str, cp: float | None) -> Node:
        """The leaf to sample. The good side wins ties, and always while no sample has any volume."""
        total = self._measure(self.root)
        weight = 0.0 if not total else _DYNAMIC_CP * total if cp is None else cp

        def ucb(node: Node) -> float:
            bonus = 2 * weight * np.sqrt(2 * np.log(node.parent_size) / len(node.rows))
            node.ucb = self._measure(node) + float(bonus)
            return node.ucb

        if selection == "leaf":
            return max((node for node in self.root.walk() if not self.split(node)), key=ucb)
        node = self.root
        while children := self.split(node):
            node = max(children, key=ucb)
        return node

    def _measure(self, node: Node) -> float:
        if node.hypervolume is None:
            f = self.outcome.f[node.rows[self.outcome.feasible[node.rows]]]
            front = moocore.filter_dominated(f) if len(f) and f.shape[1] > 1 else f
            node.hypervolume = hypervolume(front, self.reference)
        return node.hypervolume
