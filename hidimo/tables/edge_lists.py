"""Files with one edge to a row, as spreadsheets, Gephi, SNAP and NetworkX write them."""

import re
from collections import Counter

from hidimo.core.errors import InputError
from hidimo.tables import numerals
from hidimo.tables.decoding import FilePath
from hidimo.tables.headers import LOOK_AHEAD, usual_width
from hidimo.tables.table import Row, read_rows, read_text

_FROM = re.compile(r"(source|src|from|start)([ _]?node)?([ _]?id)?|(node|id|vertex)[ _]?[1a]", re.IGNORECASE)
_TO = re.compile(
    r"(target|dst|destination|to|end)([ _]?node)?([ _]?id)?|(node|id|vertex)[ _]?[2b]", re.IGNORECASE
)
_DECLARED = re.compile(r"^\W*#\s*nodes:?\s*([0-9]+)", re.IGNORECASE | re.MULTILINE)


def read_edges(path: FilePath, header: bool | None) -> tuple[list[tuple[str, str]], int]:
    """The ends of each edge, and the number of nodes that a comment declares, or 0."""
    rows = [row for row in read_rows(path)[0] if not row[1][0].startswith("%")]  # KONECT's comments
    if not rows:
        raise InputError(f"{path} holds only comments. Add the edges.")
    start, first, second = _start(path, rows, header)
    top = rows[start - 1][1] if start else []
    rows = [row for row in rows[start:] if row[1] != top]
    width = len(top) if len(top) > 1 else max(2, usual_width([cells for _, cells in rows] or [[]]))
    for line, cells in rows:
        if len(cells) <= max(first, second) or not (cells[first] and cells[second]):
            raise InputError(f"{path}, row {line}: an edge needs two nodes, got {cells!r:.80}.")
        if len(cells) > width:
            raise InputError(
                f"{path}, row {line} has {len(cells)} cells, and {width} are expected. "
                "Give one edge to a row, with quotes around a name of several words."
            )
    pairs = [(cells[first], cells[second]) for _, cells in rows]
    if len(rows) > 2 and width - len(rows) in (0, 1) and all(b in ("0", "1", "0.0", "1.0") for _, b in pairs):
        raise InputError(f"{path} looks like an adjacency matrix. Give one edge to a row, or a .npy file.")
    _refuse_strays(path, pairs, [line for line, _ in rows])
    declared = _DECLARED.search(read_text(path)[:2000])
    return pairs, int(declared[1]) if declared else 0


def end_columns(header: list[str]) -> tuple[int, int] | None:
    """The columns called source and target, or the like."""
    tail, head = (next(filter(word.fullmatch, header), None) for word in (_FROM, _TO))
    return (header.index(tail), header.index(head)) if tail and head else None


def _start(path: FilePath, rows: list[Row], header: bool | None) -> tuple[int, int, int]:
    """The first row of edges, and the two columns that hold their ends."""
    top = [cells for _, cells in rows[:LOOK_AHEAD]]

    def is_unique(row: list[str], names: list[str]) -> bool:
        return all(cells == row or set(names).isdisjoint(cells) for _, cells in rows)

    for k, cells in enumerate(top if header is not False else []):
        if (ends := end_columns(cells)) and is_unique(cells, [cells[j] for j in ends]):
            return k + 1, *ends
    if header is not None or len(rows) < 2:
        return int(bool(header)), 0, 1
    numbered = [len(cells) > 1 and any(map(numerals.is_number, cells[:2])) for cells in top]
    if any(numbered) and all(numbered[numbered.index(True) :]):
        return numbered.index(True), 0, 1
    if len(top[0]) > 1 and not numbered[0] and is_unique(top[0], top[0][:2]):
        raise InputError(
            f"{path}, row {rows[0][0]}: {top[0][:2]!r:.80} may be a header or an edge. "
            "Set problem.header to true or false, or call the columns source and target."
        )
    return 0, 0, 1


def _refuse_strays(path: FilePath, pairs: list[tuple[str, str]], lines: list[int]) -> None:
    """Refuse a word that occurs once among numbered nodes: it is a typo or a missing value."""
    counts = Counter(end for pair in pairs for end in pair)
    words = {text for text in counts if not numerals.is_number(text)}
    if 4 * len(words) > len(counts):
        return
    strays = {word for word in words if counts[word] == 1 or numerals.is_blank(word)}
    for line, pair in zip(lines, pairs, strict=True):
        for stray in strays.intersection(pair):
            raise InputError(
                f"{path}, row {line}: the nodes are numbered, and {stray!r:.60} is not a number."
            )
