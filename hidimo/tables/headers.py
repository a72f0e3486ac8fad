"""Where a table begins below its title, and whether it begins with a header."""

import re
import unicodedata
from collections import Counter
from itertools import pairwise

from hidimo.tables import numerals

LOOK_AHEAD = 50  # rows


def folded(name: str) -> str:
    """Normalise a name by ignoring letter case and the kind of gap between its words."""
    return re.sub(r"[\s_-]+", "_", unicodedata.normalize("NFKC", name).strip().casefold())


def usual_width(rows: list[list[str]]) -> int:
    counts = Counter(map(len, rows))
    return max(counts, key=lambda width: (counts[width], width))


def find_start(top: list[list[str]], names: set[str], header: bool | None) -> tuple[int, bool]:
    """The index of the table's first row among the file's first rows, and whether that is a header."""
    if header is not False:
        matches = [(len(names.intersection(map(folded, cells))), len(cells)) for cells in top]
        if max(matches)[0]:
            return matches.index(max(matches)), True
    width = usual_width(top)
    body = next((k for k, cells in enumerate(top) if len(cells) >= width and _has_number(cells)), None)
    if width == 1:
        return (body - 1, True) if body and header is not False else (body or 0, bool(header))
    start = next((k for k, cells in enumerate(top) if _filled(cells) > 1 or _has_number(cells)), 0)
    if header is False or body is None:
        return start, bool(header)
    # The fullest row of text. A row of units below it stays, to be refused rather than lost.
    texts = [k for k in range(start, body) if _filled(top[k]) > 1 and not _has_number(top[k])]
    best = max(texts, key=lambda k: _filled(top[k]), default=None)
    if (best is None or len(top[best]) < width) and _names_columns(top[body], top[body + 1 :]):
        return body, True
    return (start, bool(header)) if best is None else (best, True)


def _names_columns(row: list[str], below: list[list[str]]) -> bool:
    """Whether a row with numbers is a header all the same."""
    columns = list(zip(*(_abridged(cells) for cells in below if len(cells) == len(row)), strict=True))
    if not columns:
        return False
    row = _abridged(row)
    words = [j for j, cell in enumerate(row) if not numerals.is_number(cell) and not numerals.is_blank(cell)]
    numeric = {j for j, column in enumerate(columns) if all(map(numerals.is_number, column))}
    if 2 * len(numeric.intersection(words)) > len(numeric):
        return True
    counted = row[not row[0] : 100]
    if counted == [str(j) for j in range(len(counted))] and (not row[0] or len(row) > 4):
        return True  # the names that pandas gives
    categorical = {
        j for j in words if row[j] not in columns[j] and 2 * len(set(columns[j])) <= len(columns[j])
    }
    return bool(categorical or numeric.intersection(words)) and _is_scale(row)


def _is_scale(row: list[str]) -> bool:
    """Whether numbers look like headings: a few in equal steps (years), or many in order."""
    numbers = [cell for cell in row if numerals.is_number(cell)]
    try:
        values = [numerals.parse(cell, numerals.decimal_mark([cell]) or ".") for cell in numbers]
    except ValueError:
        return False
    steps = {round(b - a, 6) for a, b in pairwise(values)}
    return len(values) > 2 and (min(steps) > 0 or max(steps) < 0) and (len(steps) == 1 or len(values) > 7)


def _abridged(cells: list[str]) -> list[str]:
    return cells[:200] + cells[200:][-1:]


def _filled(cells: list[str]) -> int:
    return sum(map(bool, cells))


def _has_number(cells: list[str]) -> bool:
    return any(map(numerals.is_number, cells))
