"""Undirected graphs: the user's, or a generated network."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from hidimo.core import checks
from hidimo.core.arrays import Ints
from hidimo.core.errors import InputError
from hidimo.problems.benchmarks.subspace import instance_rng
from hidimo.tables import numerals
from hidimo.tables.graphs import read_graph
from hidimo.tables.graphs.edges import Edges
from hidimo.tables.sheets import Columns, abridged, account, counted

Node = int | str


@dataclass(frozen=True, eq=False)
class Graph:
    """Node i has `neighbours[starts[i]:starts[i + 1]]`. They are unsigned, which indexes faster."""

    nodes: Sequence[Node]
    starts: np.ndarray
    neighbours: np.ndarray
    note: str | None = None  # how it was read

    @classmethod
    def of(cls, nodes: Sequence[Node], tails: Ints, heads: Ints) -> "Graph":
        """Build a graph from pairs of nodes, dropping directions, loops and repeats."""
        tails, heads = tails[tails != heads], heads[tails != heads]
        if not len(tails):
            raise InputError("The graph has no edge between two different nodes. Give at least one.")
        ends = (np.r_[tails, heads], np.r_[heads, tails])
        matrix = sparse.csr_array((np.ones(2 * len(tails)), ends), shape=(len(nodes), len(nodes)))
        return cls(nodes, matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32))

    @property
    def names(self) -> list[str]:
        return [str(node) for node in self.nodes]

    def adjacency(self) -> sparse.csr_array:
        parts = np.ones(len(self.neighbours)), self.neighbours.astype(np.int32), self.starts.astype(np.int32)
        return sparse.csr_array(parts, shape=(len(self.nodes), len(self.nodes)))


def load_graph(data: Any, header: bool | None, layout: str | None, ends: Columns) -> Graph:
    """From a file, pairs of nodes, an adjacency matrix, or a NetworkX graph."""
    edges = read_graph(data, header, layout, ends)
    graph = _from_edges(edges)
    size = f"{counted(len(graph.nodes), 'node')} and {counted(len(graph.neighbours) // 2, 'edge')}"
    alike = len(graph.nodes) - len({name.casefold() for name in graph.names})
    remark = f"letter case alone tells {counted(alike, 'node')} from another" if alike else ""
    note = account(edges.source, edges.reading, size, f"nodes: {abridged(graph.nodes)}", remark)
    return replace(graph, note=note)


def generated_graph(n_var: int, seed: int, links: int) -> Graph:
    """Groups of about 25 nodes. A node joins `links` earlier ones, mostly of its group and mostly popular."""
    n_var, rng = checks.whole("problem.n_var", n_var, minimum=2), instance_rng(seed)
    checks.fits_in_memory(32 * links * n_var, f"A graph of {n_var:,} nodes", "Lower problem.n_var.")
    n_groups = max(1, n_var // 25)
    tails = np.repeat(np.arange(1, n_var), links)
    popular = rng.random(len(tails)) ** 2
    within = tails % n_groups + n_groups * (popular * (tails // n_groups)).astype(np.int64)
    anywhere = (rng.random(len(tails)) < 0.05) | (tails < n_groups)
    heads = np.where(anywhere, (popular * tails).astype(np.int64), within)
    shuffled = rng.permutation(n_var)
    return Graph.of(range(n_var), shuffled[tails], shuffled[heads])


def _whole(text: str) -> int | None:
    """Read a node's number, also as a spreadsheet or numpy.savetxt writes it. "007" is a name."""
    if re.fullmatch(r"-?[0-9]{1,18}", text):
        return int(text) if str(int(text)) == text else None
    try:
        value = numerals.parse(text, None)
    except ValueError:
        return None
    return int(value) if value.is_integer() and abs(value) < 2**53 else None


def _from_edges(edges: Edges) -> Graph:
    """Numbered nodes are sorted, and filled up to the declared count. Named ones keep their order."""
    pairs, count = edges.pairs, edges.declared
    texts = list(dict.fromkeys([*edges.nodes, *(end for pair in pairs for end in pair)]))
    numbers = [number for number in map(_whole, texts) if number is not None]
    spelled: Sequence[Node] = texts
    nodes: Sequence[Node] = texts
    if numbers and len(numbers) == len(texts):
        spelled, nodes = numbers, sorted(set(numbers))
        checks.fits_in_memory(16 * count, f"A graph of {count:,} nodes", "Correct the file's first line.")
        for first in (1, 0):
            if first <= min(numbers) and max(numbers) < first + count:
                nodes = range(first, first + count)
    position = {node: k for k, node in enumerate(nodes)}
    index = {text: position[node] for text, node in zip(texts, spelled, strict=True)}
    return Graph.of(nodes, *np.array([(index[a], index[b]) for a, b in pairs], np.int64).reshape(-1, 2).T)
