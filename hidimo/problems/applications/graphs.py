"""Undirected graphs: the user's edge list, or a generated network."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from hidimo.core import checks
from hidimo.core.arrays import Ints
from hidimo.core.errors import InputError
from hidimo.problems.benchmarks.subspace import instance_rng
from hidimo.tables import numerals
from hidimo.tables.edge_lists import end_columns, read_edges
from hidimo.tables.sheets import Sheet, is_text_file, open_sheet

Node = int | str


@dataclass(frozen=True, eq=False)
class Graph:
    """Node i has `neighbours[starts[i]:starts[i + 1]]`. They are unsigned, which indexes faster."""

    nodes: Sequence[Node]
    starts: np.ndarray
    neighbours: np.ndarray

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


def load_graph(data: Any, header: bool | None) -> Graph:
    """From a file of edges, pairs of nodes, an adjacency matrix, or a NetworkX graph."""
    header = header if header is None else checks.flag("problem.header", header)
    if is_text_file(data):
        pairs, count = read_edges(data, header)
        return _from_pairs(pairs, count=count)
    if hasattr(data, "edges") and hasattr(data, "nodes"):
        return _from_pairs([(str(a), str(b)) for a, b in data.edges()], [str(node) for node in data.nodes()])
    if not sparse.issparse(data):
        return _from_sheet(open_sheet(data))
    if data.shape[0] != data.shape[-1]:
        raise InputError(f"An adjacency matrix must be square, got shape {data.shape}.")
    return Graph.of(range(data.shape[0]), *data.nonzero())


def _from_sheet(sheet: Sheet) -> Graph:
    ends, n = end_columns(sheet.header or []), sheet.width
    square = not ends and n == len(sheet.rows) > 2
    # Three edges with weights are square too, but have no diagonal of zeros.
    if square and (n > 3 or all(sheet.texts(j)[j] in ("0", "0.0", "False") for j in range(n))):
        return Graph.of(sheet.header or range(n), *sheet.numbers(range(n)).nonzero())
    if not ends and n not in (2, 3):
        raise InputError(f"{sheet.source} must have two columns of nodes or be square. It has {n} columns.")
    columns = ends or (0, 1)
    tails, heads = map(sheet.texts, columns)
    for column, texts in zip(columns, (tails, heads), strict=True):
        if "" in texts:
            raise sheet.error(texts.index(""), column, "is empty, and an edge needs two nodes")
    return _from_pairs(list(zip(tails, heads, strict=True)))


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


def _from_pairs(pairs: Sequence[tuple[str, str]], known: Sequence[str] = (), count: int = 0) -> Graph:
    """Numbered nodes are sorted, and filled up to `count`. Named ones keep the order they appear in."""
    texts = list(dict.fromkeys([*known, *(end for pair in pairs for end in pair)]))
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
