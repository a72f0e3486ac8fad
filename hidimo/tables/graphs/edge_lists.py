"""Files with one edge to a row, as spreadsheets, pandas, Gephi, SNAP and NetworkX write them."""

import re
from collections import Counter
from itertools import combinations

from hidimo.core import checks
from hidimo.core.errors import InputError
from hidimo.tables import numerals
from hidimo.tables.cells import Row
from hidimo.tables.graphs.edges import Edges
from hidimo.tables.headers import LOOK_AHEAD, folded, usual_width
from hidimo.tables.sheets import Column, Columns, counted, listed, names_among

_NODE = r"(_?node)?(_?id)?"
_FROM = re.compile(rf"(source|src|from|start|origin|sender){_NODE}|(node|id|vertex)_?[1a]")
_TO = re.compile(rf"(target|dst|dest|destination|to|end|receiver|recipient){_NODE}|(node|id|vertex)_?[2b]")
_NO_NODE = re.compile(
    r"|#|unnamed:_0|\.\.\.1|id|idx|index|no\.?|nr\.?|row|key|(edge|link|row)_?(id|no|number)?"
    r"|w|weight|cost|length|distance|capacity|count|value|score|rating|type|relation|date|time(stamp)?|year"
)


def read_edge_list(source: str, rows: list[Row], header: bool | None, ends: Columns, certain: bool) -> Edges:
    """Read an edge from each row. Unless that layout is `certain`, rows that suggest another are refused."""
    wanted = listed(ends)
    if ends is not None and len(wanted) != 2:
        raise InputError(f"problem.ends must list two columns, as in [2,3], got {ends!r:.60}.")
    start = _start(source, rows, header, names_among(wanted))
    top = rows[start - 1][1] if start else []
    rows = [row for row in rows[start:] if row[1] != top]
    body = [cells for _, cells in rows]
    if len(top) > 1 and body and all(len(cells) == len(top) + 1 for cells in body) and _is_index(body):
        top = ["", *top]  # R's write.table leaves the row names without a heading
    width = len(top) if len(top) > 1 else max(2, usual_width(body or [[]]))
    top = top if len(top) > 1 else []
    for line, cells in rows:
        if len(cells) > width:
            raise InputError(
                f"{source}, row {line} has {len(cells)} cells, and {width} are expected. Give one edge to a "
                "row, with quotes around a name of several words, or set problem.layout=neighbours."
            )
    if not certain and not top:
        _refuse_other_layouts(source, body, width)
    body = [cells + [""] * (width - len(cells)) for cells in body]
    if wanted:
        first, second = (_position(source, which, top, width) for which in wanted)
    else:
        first, second = end_columns(top) or _likely_ends(source, top, body, width)
    pairs = [(cells[first], cells[second]) for cells in body]
    _refuse_strays(source, pairs, rows)
    columns = [top[j] if top and top[j] else f"column {j + 1}" for j in (first, second)]
    size = f"{counted(len(rows), 'row')} and {counted(width, 'column')}{' without a header' * (not top)}"
    return Edges(source, f"{size}; an edge's ends: {', '.join(columns)}", pairs)


def end_columns(header: list[str]) -> tuple[int, int] | None:
    """The columns called source and target, or the like."""
    names = [folded(name) for name in header]
    tail, head = (next(filter(word.fullmatch, names), None) for word in (_FROM, _TO))
    return (names.index(tail), names.index(head)) if tail and head else None


def _start(source: str, rows: list[Row], header: bool | None, names: list[str]) -> int:
    """The index of the first row of edges."""
    top = [cells for _, cells in rows[:LOOK_AHEAD]]

    def is_unique(row: list[str], names: list[str]) -> bool:
        return all(cells == row or set(names).isdisjoint(cells) for _, cells in rows)

    for k, cells in enumerate(top if header is not False else []):
        named = names and set(map(folded, names)) <= set(map(folded, cells))
        if named or ((ends := end_columns(cells)) and is_unique(cells, [cells[j] for j in ends])):
            return k + 1
    if header is not None or len(rows) < 2:
        return int(bool(header))
    if not top[0][0] and all(cells[0] for cells in top[1:]):  # the heading of a row index
        return 1
    numbered = [len(cells) > 1 and any(map(numerals.is_number, cells[:2])) for cells in top]
    doubtful = len(top[0]) > 1 and not numbered[0] and is_unique(top[0], top[0][:2])
    if any(numbered) and all(numbered[numbered.index(True) :]):
        if not numbered[0] or not _may_be_heading(rows):
            return numbered.index(True)
        doubtful = True
    if doubtful:
        raise InputError(
            f"{source}, row {rows[0][0]}: {top[0][:2]!r:.80} may be a header or an edge. "
            "Set problem.header to true or false, or call the columns source and target."
        )
    return 0


def _may_be_heading(rows: list[Row]) -> bool:
    """Whether a first row of numbers is the counts of nodes and edges, or the 0, 1 that pandas writes."""
    top, ends = rows[0][1], {cell for _, cells in rows[1:] for cell in cells[:2]}
    if top == ["0", "1", "2"][: len(top)] and ends.isdisjoint(top[:2]):
        return True
    if not all(cell.isdecimal() and len(cell) < 19 for cell in (*top, *ends)):
        return False
    return int(top[-1]) == len(rows) - 1 > 1 and max(len(ends), *map(int, ends)) <= int(top[0])


def _refuse_other_layouts(source: str, body: list[list[str]], width: int) -> None:
    nodes = {cell for cells in body for cell in cells[:2]}
    further = [cell for cells in body for cell in cells[2:]]
    ragged = len(set(map(len, body))) > 1 and 2 * sum(cell in nodes for cell in further) > len(further)
    listing = bool(body) and all(cells[0].endswith(":") for cells in body)
    flags = len(body) > 2 and width > 2 and len(nodes) <= 2
    transposed = len(body) == 2 and width > 3
    if ragged or listing or flags or transposed or width > 4:
        raise InputError(
            f"The rows of {source} have up to {width} cells, and may not be edges. "
            "Set problem.layout to edges, matrix or neighbours."
        )


def _likely_ends(source: str, top: list[str], body: list[list[str]], width: int) -> tuple[int, int]:
    """The first two columns that are not headed as something else, unless their values speak against it."""
    kept = [j for j in range(width) if not (top and _NO_NODE.fullmatch(folded(top[j])))]
    if len(kept) < 2:
        if width == 2 and kept != [0] and _is_index(body):
            raise InputError(
                f"The first column of {source} counts its rows, and an edge needs two nodes. "
                "If it does hold nodes, set problem.ends=[1,2]."
            )
        kept = list(range(width > 2 and not top[0], width))
    values = {j: {cells[j] for cells in body} for j in kept[:6]}
    rivals = [j for j in kept[2:6] if len(values[j]) > 1 and not any(map(_is_fraction, values[j]))]
    if rivals:
        a, b, c = values[kept[0]], values[kept[1]], values[rivals[0]]
        shared = any(values[i] & values[j] for i, j in combinations([*kept[:2], *rivals], 2))
        # In a path or a tree the first ends count the rows too, and the weights are unlike the nodes.
        tree = len(b - a) <= 1 and len(c - a) > 1 and 2 * len(c & b) <= len(c)
        indexed = _is_index([[cells[kept[0]]] for cells in body]) and not tree
        worded = any(map(numerals.is_number, a)) and not any(map(numerals.is_number, b | c))
        if indexed or (not a & b and (shared or worded)):
            raise InputError(
                f"{source}: which two of its {width} columns hold the nodes? "
                "Set problem.ends, as in [1,2] or [2,3], or call them source and target."
            )
    for j in kept[:2]:
        if all(map(numerals.is_number, values[j])) and any(map(_is_fraction, values[j])):
            raise InputError(
                f"{source}: column {j + 1} holds fractions, which may be weights and not nodes. "
                "Set problem.ends to the two columns of nodes."
            )
    return kept[0], kept[1]


def _is_index(body: list[list[str]]) -> bool:
    return numerals.counts_rows([cells[0] for cells in body])


def _is_fraction(cell: str) -> bool:
    return numerals.is_number(cell) and bool(re.search(r"[.,]\d*[1-9]", cell)) and "e+" not in cell


def _position(source: str, which: Column, top: list[str], width: int) -> int:
    if isinstance(which, str):
        names = [folded(name) for name in top]
        return names.index(checks.choice("column in problem.ends", folded(which), names))
    if checks.whole("A position in problem.ends", which) > width:
        raise InputError(f"{source} has {width} columns, and problem.ends asks for column {which}.")
    return int(which) - 1


def _refuse_strays(source: str, pairs: list[tuple[str, str]], rows: list[Row]) -> None:
    """Refuse a missing value, and a word that occurs once among numbered nodes: it is a typo."""
    counts = Counter(end for pair in pairs for end in pair)
    words = {text for text in counts if not numerals.is_number(text)}
    numbered = 4 * len(words) <= len(counts)
    strays = {word for word in words if numbered and (counts[word] == 1 or numerals.is_blank(word))}
    strays |= set(filter(numerals.is_missing, words))
    for (line, cells), pair in zip(rows, pairs, strict=True) if strays else ():
        for stray in strays.intersection(pair):
            if numerals.is_missing(stray):
                raise InputError(f"{source}, row {line}: an edge needs two nodes, got {cells!r:.80}.")
            raise InputError(
                f"{source}, row {line}: the nodes are numbered, and {stray!r:.60} is not a number."
            )
