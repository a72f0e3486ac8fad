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
from hidimo.core.tables import Row, read_rows, read_text
from hidimo.problems.applications.data import array_of, is_text_file
from hidimo.problems.subspace import instance_rng

_FROM = re.compile(r"(source|src|from|start)([ _]?node)?([ _]?id)?|(node|id|vertex)[ _]?[1a]", re.IGNORECASE)
_TO = re.compile(
    r"(target|dst|destination|to|end)([ _]?node)?([ _]?id)?|(node|id|vertex)[ _]?[2b]", re.IGNORECASE
)
_WHOLE = re.compile(r"(0|-?[1-9][0-9]{0,17})([.,]0+)?")
_DECLARED = re.compile(r"^\W*#\s*nodes:?\s*([0-9]+)", re.IGNORECASE | re.MULTILINE)

Node = int | str


@dataclass(frozen=True, eq=False)
class Graph:
    """The neighbours of node i are `neighbours[starts[i]:starts[i + 1]]`. Unsigned indices compile to less."""

    nodes: Sequence[Node]
    starts: np.ndarray
    neighbours: np.ndarray

    @classmethod
    def of(cls, nodes: Sequence[Node], tails: Ints, heads: Ints) -> "Graph":
        """Directions, loops and repeats are dropped."""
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
        return _from_file(data, header)
    if hasattr(data, "edges") and hasattr(data, "nodes"):
        return _from_pairs([(str(a), str(b)) for a, b in data.edges()], [str(node) for node in data.nodes()])
    cells = data if sparse.issparse(data) else array_of(data)
    if cells.ndim != 2 or cells.shape[1] < 2 or not cells.shape[0]:
        raise InputError(
            f"problem.data must be pairs of nodes or an adjacency matrix, got shape {cells.shape}."
        )
    if cells.shape[0] == cells.shape[1] > 2 and cells.dtype.kind in "biuf":
        return Graph.of(
            [str(name) for name in getattr(data, "columns", [])] or range(cells.shape[0]), *cells.nonzero()
        )
    if sparse.issparse(cells) or cells.shape[1] > 3:
        raise InputError(
            f"problem.data must have two columns of nodes or be square, got shape {cells.shape}."
        )
    pairs = [(str(a), str(b)) for a, b in cells[:, :2].tolist()]
    for index, pair in enumerate(pairs):
        if {"", "nan", "None", "<NA>"}.intersection(pair):
            raise InputError(f"problem.data, row index {index}: an edge needs two nodes, got {pair}.")
    return _from_pairs(pairs)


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


def _from_file(path: Any, header: bool | None) -> Graph:
    rows = [row for row in read_rows(path)[0] if not row[1][0].startswith("%")]  # KONECT's comments
    start, first, second = _start(path, rows, header)
    rows = [row for row in rows[start:] if not start or row[1] != rows[start - 1][1]]
    widths = [len(cells) for _, cells in rows]
    usual = max(set(widths), key=widths.count, default=2)
    for line, cells in rows:
        if len(cells) <= max(first, second) or not (cells[first] and cells[second]):
            raise InputError(f"{path}, row {line}: an edge needs two nodes, got {cells!r:.80}.")
        if len(cells) > usual and not start:
            raise InputError(
                f"{path}, row {line} has {len(cells)} cells, and others have {usual}. "
                "Give one edge to a row, with quotes around a name of several words."
            )
    pairs = [(cells[first], cells[second]) for _, cells in rows]
    if usual > 3 and {cells[second] for _, cells in rows} <= {"0", "1"}:
        raise InputError(f"{path} looks like an adjacency matrix. Give one edge to a row, or a .npy file.")
    declared = _DECLARED.search(read_text(path)[:2000])
    return _from_pairs(pairs, count=int(declared[1]) if declared else 0)


def _start(path: Any, rows: list[Row], header: bool | None) -> tuple[int, int, int]:
    """The first row of edges, and the two columns that hold their ends."""
    top = [cells for _, cells in rows[:30]]
    for k, cells in enumerate(top if header is not False else []):
        ends = [[j for j, cell in enumerate(cells) if word.fullmatch(cell)] for word in (_FROM, _TO)]
        if all(ends):
            return k + 1, ends[0][0], ends[1][0]
    if header is not None or len(rows) < 2:
        return int(bool(header)), 0, 1
    numbered = [all(map(_WHOLE.fullmatch, cells[:2])) for _, cells in rows]
    if numbered[-1] and all(numbered[(start := numbered.index(True)) :]) and start < 30:
        if not any(_WHOLE.fullmatch(cell) for cells in top[:start] for cell in cells[:2]):
            return start, 0, 1
    elif len(top[0]) > 1 and set(top[0][:2]).isdisjoint(cell for _, cells in rows[1:] for cell in cells[:2]):
        raise InputError(
            f"{path}, row {rows[0][0]}: {top[0][:2]!r:.80} may be a header or an edge. "
            "Set problem.header to true or false, or call the columns source and target."
        )
    return 0, 0, 1


def _from_pairs(pairs: Sequence[tuple[str, str]], known: Sequence[str] = (), count: int = 0) -> Graph:
    """Numbered nodes are sorted, and filled up to `count`. Named ones keep the order they appear in."""
    texts = list(dict.fromkeys([*known, *(end for pair in pairs for end in pair)]))
    numbers = [int(match[1]) for match in map(_WHOLE.fullmatch, texts) if match]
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
