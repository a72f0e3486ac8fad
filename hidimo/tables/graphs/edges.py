"""What every reader of graphs returns."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from hidimo.core import checks
from hidimo.core.errors import InputError


class Edges(NamedTuple):
    """Pairs of nodes as their file spells them.

    Attributes:
        reading: How the file was read, for the summary.
        nodes: Those that the file lists, with or without edges.
        declared: The number of nodes that a comment states, or 0.
    """

    source: str
    reading: str
    pairs: Sequence[tuple[str, str]]
    nodes: Sequence[str] = ()
    declared: int = 0

    @classmethod
    def of_matrix(
        cls, source: str, matrix: Any, names: Sequence[str] | None = None, first: int = 0
    ) -> "Edges":
        """An edge for each entry that is not 0. Nodes without names are numbered from `first`."""
        if len(matrix.shape) != 2 or (n := matrix.shape[0]) != matrix.shape[1]:
            raise InputError(f"{source}: an adjacency matrix must be square, got shape {matrix.shape}.")
        checks.fits_in_memory(40 * n, f"A graph of {n:,} nodes", "Use a part of it.")
        names = names or [str(first + k) for k in range(n)]
        pairs = [
            (names[i], names[j]) for i, j in zip(*(each.tolist() for each in matrix.nonzero()), strict=True)
        ]
        return cls(source, "an adjacency matrix", pairs, names)

    @classmethod
    def of_networkx(cls, source: str, reading: str, graph: Any) -> "Edges":
        pairs = [(str(a), str(b)) for a, b in graph.edges()]
        return cls(source, reading, pairs, [str(node) for node in graph.nodes()])
