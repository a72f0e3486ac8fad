"""Between files and rows of cells, in both directions."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any, NamedTuple

from hidimo.core.errors import InputError
from hidimo.tables import formats, numerals
from hidimo.tables.decoding import FilePath, decoded, read_bytes, wrong_format
from hidimo.tables.workbooks import workbook_rows

Row = tuple[int, list[str]]  # the number of a line, from 1, and its cells

_SPACE = " \t\n\xa0\u2009\u200b\u202f\u3000"
_COMMENT = re.compile(r"\s*(#+( |$)|#TYPE )")  # the latter is PowerShell's
_REMARK = re.compile(r"\s*(#|%|//)")
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t ]*$', re.IGNORECASE)  # Excel's hint


class Cells(NamedTuple):
    """A file's rows that are not empty, of any widths and without empty cells at their ends.

    `comments` are the lines that begin with "# ", split likewise.
    """

    rows: list[Row]
    comments: list[Row]
    delimiter: str


def read_cells(path: FilePath) -> Cells:
    """Split delimited text or a workbook's sheet into cells. Any other format is refused by its name."""
    data = read_bytes(path)
    if formats.binary_format(data) == formats.WORKBOOK:
        return cells_of(path, workbook_rows(path, data))
    text = decoded(path, data)
    if name := formats.text_format(text):
        raise wrong_format(path, name)
    return _split_text(path, text)


def cells_of(path: FilePath, grid: list[list[str]]) -> Cells:
    """Take cells that need no splitting."""
    trimmed = ([_revived(cell) for cell in _trimmed(cells)] for cells in grid)
    if not (rows := [(number, cells) for number, cells in enumerate(trimmed, 1) if cells]):
        raise InputError(f"{path} is empty.")
    return Cells(rows, [], ",")


def _split_text(path: FilePath, text: str) -> Cells:
    lines = ["" if line.startswith("```") else line for line in text.split("\n")]  # from Markdown
    if declared := _DECLARED.match(lines[0]):
        lines[0] = ""
    delimiter = declared[1] if declared else _delimiter(lines)
    if delimiter == " ":
        lines = [line.replace("\t", " ") for line in lines]
    rows: list[Row] = []
    comments: list[Row] = []
    remaining = enumerate(lines, 1)
    for number, line in remaining:
        if _COMMENT.match(line):
            comments.append((number, _trimmed(line.split(delimiter))))
            continue
        try:
            cells = _split(line, (more for _, more in remaining), delimiter)
        except csv.Error:
            raise InputError(f"{path}, row {number} opens a quote and does not close it. Close it.") from None
        if cells:
            rows.append((number, cells))
    if not rows:
        raise InputError(f"{path} is empty.")
    return Cells(rows, comments, delimiter)


def _split(line: str, following: Iterable[str], delimiter: str) -> list[str]:
    """The cells of the row that begins with `line`. It takes `following` lines while a quote is open."""

    def lines() -> Iterable[str]:
        yield line + "\n"
        for more in following:
            yield more + "\n"
        raise csv.Error("the quote is never closed")

    if '"' in line:
        cells = next(csv.reader(lines(), delimiter=delimiter, skipinitialspace=True))
    else:
        cells = line.split(delimiter) if delimiter != " " else line.split()
    cells = _trimmed(cells)
    return [_revived(cell) for cell in cells] if "'" in line or '"' in line else cells


def _trimmed(cells: list[str]) -> list[str]:
    cells = [cell.strip(_SPACE) for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _delimiter(lines: list[str]) -> str:
    """Choose, among the delimiters that split many of the first rows, the one with most numbers."""
    sample = [line[:2000] for line in lines[:1000] if line.strip() and not _COMMENT.match(line)]
    sample = ([line for line in sample if not _REMARK.match(line)] or sample)[:60]
    sample = [re.sub(r'"[^"]*"', _stand_in, line) for line in sample]

    def reach(delimiter: str) -> int:
        return sum(delimiter in line.strip(" ") for line in sample)

    def numbers(delimiter: str) -> int:
        return sum(numerals.is_number(cell.strip()) for line in sample for cell in line.split(delimiter))

    widest = max(map(reach, "\t;,|"))
    if 2 * widest < len(sample) < 2 * reach(" ") and (not widest or numbers(" ") >= len(sample)):
        return " "
    spaced = [line.split() for line in sample if "\t" not in line and len(line.split()) > 1]
    if reach("\t") and any(all(map(numerals.is_number, cells)) for cells in spaced):
        return " "  # tabs in some rows and spaces in others
    # A comma may be a decimal mark, so it loses a tie with a tab or a semicolon.
    likely = [delimiter for delimiter in "\t;,|" if 2 * reach(delimiter) > widest]
    return max(likely, key=lambda delimiter: (numbers(delimiter), reach(delimiter)), default=",")


def _stand_in(quoted: re.Match[str]) -> str:
    """Return the line with its quoted parts replaced, so that their delimiters are not counted."""
    return "0" if numerals.is_number(quoted[0][1:-1]) else "x"


def inert(cell: Any) -> Any:
    """Prefix text that a spreadsheet would run as a formula with an apostrophe; the reader removes it."""
    return f"'{cell}" if isinstance(cell, str) and _is_formula(cell) else cell


def _revived(cell: str) -> str:
    return cell[1:] if cell[:1] == "'" and _is_formula(cell) else cell


def _is_formula(text: str) -> bool:
    return text.lstrip("'\r" + _SPACE).startswith(tuple("=+-@＝＋－＠"))


def csv_text(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """Format a table as CSV. Numbers keep every digit, and no text can become a formula."""
    text = io.StringIO()
    plain = csv.writer(text, lineterminator="\n")
    quoted = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    # Texts with a character that a reader might take for a delimiter, a line's end or a comment.
    doubtful: set[str] = set()
    formulas: set[str] = set()
    checked: set[str] = set()
    for row in chain([header], rows):
        texts = {cell for cell in row if isinstance(cell, str)}
        if new := texts - checked:
            doubtful.update(each for each in new if re.search(r"[;|#\t\r]", each))
            formulas.update(filter(_is_formula, new))
            checked |= new
        (quoted if texts & doubtful else plain).writerow(map(inert, row) if texts & formulas else row)
    return text.getvalue()
