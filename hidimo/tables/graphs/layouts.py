"""Whether the rows of a table are edges, a matrix or lists of neighbours."""

import re
from typing import Any

import numpy as np

from hidimo.core import checks
from hidimo.core.errors import InputError
from hidimo.tables import numerals
from hidimo.tables.cells import Cells, Row, read_cells
from hidimo.tables.graphs.edge_lists import end_columns, read_edge_list
from hidimo.tables.graphs.edges import Edges
from hidimo.tables.graphs.libraries import read_graph_format
from hidimo.tables.sheets import Columns, distinct, is_path, is_table_file, open_sheet

_DECLARED = re.compile(r"\W*nodes:?\s*([0-9]{1,18})", re.IGNORECASE)
_FLAGS = {"": 0.0, "-": 0.0, "false": 0.0, "true": 1.0, "x": 1.0}


def read_graph(data: Any, header: bool | None, layout: str | None, ends: Columns) -> Edges:
    """Read a graph. The arguments are those of `problems.critical_nodes`."""
    header = header if header is None else checks.flag("problem.header", header)
    if layout is not None:
        checks.choice("problem.layout", layout, ("edges", "matrix", "neighbours"))
    layout = layout or ("edges" if ends is not None else None)
    if is_path(data) and (edges := read_graph_format(data)):
        return edges
    if hasattr(data, "edges") and hasattr(data, "nodes"):
        return Edges.of_networkx("problem.data", "a NetworkX graph", data)
    if hasattr(data, "toarray"):
        return Edges.of_matrix("problem.data", data)
    if not is_table_file(data):
        return _from_array(data, layout, ends)
    cells = read_cells(data)
    counts = (_DECLARED.match(" ".join(words)) for _, words in cells.comments[:50])
    declared = next((int(count[1]) for count in counts if count), 0)
    return _from_rows(str(data), _uncommented(str(data), cells), header, layout, ends)._replace(
        declared=declared
    )


def _from_array(data: Any, layout: str | None, ends: Columns) -> Edges:
    sheet = open_sheet(data)
    n, header = sheet.width, sheet.header
    # Three edges with weights are square too, but have no diagonal of zeros.
    square = not end_columns(header or []) and n == len(sheet.rows) > 2
    hollow = square and all(sheet.texts(j)[j] in ("0", "0.0", "False") for j in range(n))
    numeric = square and all(numerals.is_number(sheet.texts(j)[0]) for j in range(min(n, 4)))
    if layout == "matrix" or (not layout and (hollow or (n > 3 and (numeric or n > 4)))):
        matrix = sheet.numbers(range(n))
        index = [str(each) for each in getattr(data, "index", ())] if header else []
        if header and sorted(index) == sorted(set(header)):
            matrix = matrix[np.argsort(index)][np.argsort(np.argsort(header))]
        return Edges.of_matrix(sheet.source, matrix, header and distinct(header))
    body = list(zip(sheet.rows, map(list, zip(*map(sheet.texts, range(n)), strict=True)), strict=True))
    if header and numerals.counts_rows(header):
        header = None
    rows = [(-1, header), *body] if header else body
    return _from_rows(sheet.source, rows, bool(header), layout or ("edges" if n < 4 else None), ends)


def _from_rows(source: str, rows: list[Row], header: bool | None, layout: str | None, ends: Columns) -> Edges:
    if layout == "neighbours":
        lists = [[cell.removesuffix(":") for cell in cells if cell] for _, cells in rows[bool(header) :]]
        pairs = [(cells[0], other) for cells in lists for other in cells[1:] if other]
        return Edges(source, "a node and its neighbours to a row", pairs, [each[0] for each in lists if each])
    if layout != "edges" and (edges := _matrix(source, [cells for _, cells in rows], certain=bool(layout))):
        return edges
    if not layout and _is_headed_by_nodes([cells for _, cells in rows]):
        raise InputError(
            f"{source} is headed like an adjacency matrix, and is none: its rows and columns differ, or a "
            "cell is no number. Correct it, or set problem.layout."
        )
    if layout == "matrix":
        raise InputError(f"{source} is no square table of numbers, so it is no adjacency matrix. Correct it.")
    return read_edge_list(source, rows, header, ends, certain=bool(layout))


def _uncommented(source: str, cells: Cells) -> list[Row]:
    """Drop comments in any of the usual styles. A row that begins with # may also be an edge of hashtags."""
    rows = [row for row in cells.rows if not row[1][0].startswith(("%", "//"))]
    plain = [words for _, words in rows if not words[0].startswith("#")]
    numbered = bool(plain) and all(numerals.is_number(words[0]) for words in plain[1:] or plain)
    if numbered or not any(words[1].startswith("#") for _, words in rows if len(words) > 1):
        for k, (line, words) in enumerate(rows):
            if words[0].startswith("#") and (words[0] == "#" or end_columns([words[0][1:], *words[1:]])):
                rows[k] = line, [words[0][1:], *words[1:]]
            elif words[0].startswith("#") and not numbered and len(words) == len((plain or [words])[-1]):
                raise InputError(
                    f"{source}, row {line} may be a comment or an edge. "
                    "Put a space after its #, or remove the #."
                )
        rows = [row for row in rows if not row[1][0].startswith("#")]
    if not rows:
        raise InputError(f"{source} holds only comments. Add the edges.")
    return [(line, _before_remark(words)) for line, words in rows]


def _before_remark(cells: list[str]) -> list[str]:
    """Cut off a comment, or the attributes that NetworkX writes after an edge."""
    return next((cells[:j] for j in range(2, len(cells)) if cells[j].startswith(("#", "{"))), cells)


def _is_headed_by_nodes(rows: list[list[str]]) -> bool:
    """Whether a row of words names most of the rows below it, which hold numbers."""
    for k, top in enumerate(rows[:3]):
        names = {cell.casefold() for cell in top[1:] if not numerals.is_number(cell)}
        labels = {cells[0].casefold() for cells in rows[k + 1 :] if any(map(numerals.is_number, cells[1:2]))}
        if len(top) > 2 and 2 * len(names & labels) >= len(top) - 1:
            return True
    return False


def _labelled(rows: list[list[str]]) -> tuple[list[str], list[list[str]]] | None:
    """The nodes and the values of a table whose rows and columns have the same labels, in any order."""
    top, by_name = rows[0], {cells[0]: cells[1:] for cells in rows[1:]}
    cornered = len(top) == len(rows) and not numerals.is_number(top[0])  # R leaves the corner out
    names = top[cornered:]
    if len(rows) > 2 and len(names) == len(rows) - 1 and sorted(names) == sorted(by_name):
        wider = max(map(len, rows[1:])) > len(top)
        return (names, [by_name[name] for name in names]) if cornered or wider else None
    return None


def _unlabelled(rows: list[list[str]]) -> tuple[list[str] | None, list[list[str]]]:
    """The nodes, if a header or a first column alone names them, and the values."""
    top, first = rows[0], [cells[0] for cells in rows]
    words = not any(map(numerals.is_number, top[:2])) and _value(top[-1]) is None
    if len(top) == len(rows) - 1 and (words or (numerals.counts_rows(top) and len(top) > 3)):
        return distinct(top), rows[1:]
    if all(len(cells) == len(rows) + 1 and _value(cells[0]) is None for cells in rows):
        return distinct(first), [cells[1:] for cells in rows]
    if not top[0] and len(top) == len(rows) and numerals.counts_rows(first[1:]):
        return distinct(top[1:]), [cells[1:] for cells in rows[1:]]
    return None, rows


def _matrix(source: str, rows: list[list[str]], certain: bool) -> Edges | None:
    """Read the rows as an adjacency matrix, if they are one. Refuse them if they may be."""
    while len(rows) > 2 and len(rows[0]) == 1 < len(rows[1]):  # a title, or the number of nodes
        rows = rows[1:]
    labelled = _labelled(rows)
    (names, body), certain = labelled or _unlabelled(rows), certain or bool(labelled)
    n = len(body)
    if any(len(cells) > n for cells in body) or (not certain and (n < 3 or any(len(c) < n for c in body))):
        return None
    values = [[_value(cell) for cell in cells] + [0.0] * (n - len(cells)) for cells in body]
    if any(None in row for row in values):
        return None
    matrix = np.array(values, float)
    hollow, symmetric = not matrix.diagonal().any(), (matrix == matrix.T).all()
    if certain or np.isin(matrix, (0, 1)).all() or (hollow and (symmetric or n > 3)) or (symmetric and n > 3):
        return Edges.of_matrix(source, matrix, names)
    if (n > 3 or hollow) and not end_columns(rows[0]):
        raise InputError(
            f"{source} is square: an adjacency matrix, or {n} edges? Set problem.layout to matrix or edges."
        )
    return None


def _value(cell: str) -> float | None:
    try:
        return numerals.parse(cell, numerals.decimal_mark([cell]) or ".")
    except ValueError:
        return 0.0 if numerals.is_missing(cell) else _FLAGS.get(cell.lower())
