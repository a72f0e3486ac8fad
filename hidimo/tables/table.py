"""The one reader for every table that a user gives, and the writer for those they get."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from hidimo.core import checks
from hidimo.core.arrays import Floats
from hidimo.core.errors import InputError
from hidimo.tables import numerals
from hidimo.tables.cells import Cells, Row, csv_text, inert, read_cells
from hidimo.tables.decoding import FilePath
from hidimo.tables.headers import LOOK_AHEAD, find_start, folded, usual_width

__all__ = ["Table", "csv_text", "inert", "read_table", "tabulated"]


@dataclass(eq=False)
class Table:
    """Cells as trimmed text, every row of one width. `lines` has each row's number in the file."""

    path: Path
    header: list[str] | None
    rows: list[list[str]]
    lines: list[int]
    delimiter: str

    @property
    def width(self) -> int:
        return len(self.header or self.rows[0])

    def find(self, name: str) -> int | None:
        """The column of this name. Letter case counts only where it tells columns apart."""
        header = self.header or []
        columns = self._columns.get(folded(name), [])
        columns = [j for j in columns if header[j] == name] or columns
        if len(columns) > 1:
            raise InputError(f"{self.path} has {len(columns)} columns called {name!r}. Rename all but one.")
        return columns[0] if columns else None

    def column(self, name: str) -> int:
        if (found := self.find(name)) is None:
            hint = checks.suggestion(name, self.header[:30]) if self.header else "Add a header row."
            raise InputError(f"{self.path} has no column {name!r}. {' '.join(hint.split())}")
        return found

    def texts(self, column: int) -> list[str]:
        return [row[column] for row in self.rows]

    def numbers(self, columns: Iterable[int] | None = None, blanks: bool = False) -> Floats:
        """Some columns, or all, as (rows, columns). With `blanks`, empty cells and their like are NaN."""
        columns = list(range(self.width) if columns is None else columns)
        decimal = numerals.decimal_mark(row[j] for row in self.rows for j in columns) or self._decimal
        values = np.empty((len(self.rows), len(columns)))
        for i, row in enumerate(self.rows):
            plain = _plain_numbers([row[j] for j in columns], decimal)
            values[i] = [self._number(i, j, decimal, blanks) for j in columns] if plain is None else plain
        return values

    def error(self, row: int, column: int | None, cause: str) -> InputError:
        """An error that names the place. For a cell, `cause` completes the sentence "The cell …"."""
        place = f"{self.path}, row {self.lines[row]}"
        if column is None:
            return InputError(f"{place}: {cause}.")
        name = repr(self.header[column]) if self.header and self.header[column] else column + 1
        return InputError(f"{place}, column {name}: {self.rows[row][column][:60]!r} {cause}.")

    @cached_property
    def _columns(self) -> dict[str, list[int]]:
        columns: dict[str, list[int]] = {}
        for j, name in enumerate(self.header or []):
            columns.setdefault(folded(name), []).append(j)
        return columns

    @cached_property
    def _decimal(self) -> str | None:
        """The whole file's mark. It is a point unless a number or the delimiter raises a doubt."""
        marked = [cell for row in self.rows for cell in row if "." in cell or "," in cell]
        in_doubt = self.delimiter == ";" or any("," in cell and numerals.is_number(cell) for cell in marked)
        return numerals.decimal_mark(marked) or (None if in_doubt else ".")

    def _number(self, row: int, column: int, decimal: str | None, blanks: bool) -> float:
        cell = self.rows[row][column]
        if blanks and numerals.is_blank(cell):
            return np.nan
        try:
            return numerals.parse(cell, decimal)
        except ValueError as error:
            raise self.error(row, column, str(error)) from None


def _plain_numbers(cells: list[str], decimal: str | None) -> Floats | None:
    """A short cut for the rows that need no care, since some files hold millions of numbers."""
    joined = "".join(cells)
    if "_" in joined or (decimal != "." and "." in joined):
        return None
    try:
        values = np.array([cell.replace(",", ".") for cell in cells] if decimal == "," else cells, float)
    except ValueError:
        return None
    return values if np.isfinite(values).all() else None


def read_table(path: FilePath, names: Iterable[str] = (), header: bool | None = None) -> Table:
    """Read a table however it was saved: any common encoding, delimiter and decimal mark, or a workbook.

    Args:
        names: Columns to be expected. The row near the top that has the most of them is the header.
        header: Whether there is one. By default, a row of text above rows with numbers is.

    Raises:
        InputError: Naming the row and the cause.
    """
    return tabulated(path, read_cells(path), names, header)


def tabulated(path: FilePath, cells: Cells, names: Iterable[str] = (), header: bool | None = None) -> Table:
    """Find the table among a file's cells. The arguments are those of `read_table`."""
    rows, comments, delimiter = cells
    expected = set(map(folded, names))
    start, has_header = find_start([cells for _, cells in rows[:LOOK_AHEAD]], expected, header)
    rows = rows[start:]
    if not has_header and header is None and (commented := _commented_header(rows, comments, expected)):
        rows, has_header = [commented, *rows], True
    width = len(rows[0][1]) if has_header else usual_width([cells for _, cells in rows])
    if delimiter != " ":
        _refuse_commented_rows(
            path, [row for row in comments if row[0] > rows[0][0] or not has_header], width
        )
    rows = _squared(path, rows, width, delimiter)
    top = rows.pop(0)[1] if has_header else None
    rows = [row for row in rows if row[1] != top]  # files that were joined repeat their header
    if not rows:
        raise InputError(f"{path} has a header and no rows. Add at least one.")
    table = Table(Path(path), top, [cells for _, cells in rows], [line for line, _ in rows], delimiter)
    _refuse_totals(table)
    return table


def _refuse_totals(table: Table) -> None:
    """Refuse a last row called "Total" if it does hold the sum of a column."""
    *rows, last = table.rows
    if len(rows) < 2 or not {"total", "totals", "sum", "grand_total"}.intersection(map(folded, last)):
        return
    if any(_sums_up(table, column) for column in range(table.width)):
        raise table.error(len(rows), None, "this row sums up the others. Remove it")


def _sums_up(table: Table, column: int) -> bool:
    try:
        *values, total = np.nan_to_num(table.numbers([column], blanks=True)[:, 0]).tolist()
    except InputError:
        return False
    return total != 0 and sum(map(bool, values)) > 1 and math.isclose(sum(values), total, rel_tol=1e-4)


def _commented_header(rows: list[Row], comments: list[Row], expected: set[str]) -> Row | None:
    """Find a header that is written as a comment, as numpy.savetxt does."""
    for line, cells in comments:
        if line == rows[0][0] - 1 and not any(map(numerals.is_number, cells)):
            first = cells[0] if folded(cells[0]) in expected else cells[0].lstrip("# ")
            names = [first, *cells[1:]] if cells[0] != "#" else [cell for cell in cells[1:] if cell]
            if len(names) == len(rows[0][1]) and (len(names) > 1 or folded(first) in expected):
                return line, names
    return None


def _refuse_commented_rows(path: FilePath, comments: list[Row], width: int) -> None:
    """Refuse a row such as "# of blades,2,8", which may be data or may be a comment."""
    for line, cells in comments:
        if 1 < len(cells) <= width and 2 * len(cells) > width and any(map(numerals.is_number, cells)):
            raise InputError(
                f"{path}, row {line} may be a comment or data. Remove it, or put its first cell in quotes."
            )


def _squared(path: FilePath, rows: list[Row], width: int, delimiter: str) -> list[Row]:
    """Short rows are filled up, and columns with neither a name nor a value are dropped."""
    for line, cells in rows:
        if len(cells) > width:
            raise InputError(
                f"{path}, row {line} has {len(cells)} cells, and {width} are expected. "
                f"Give every column a name, and put quotes around text or numbers that hold {delimiter!r}."
            )
    rows = [(line, cells + [""] * (width - len(cells))) for line, cells in rows]
    used = [j for j in range(width) if any(cells[j] for _, cells in rows)]
    return rows if len(used) == width else [(line, [cells[j] for j in used]) for line, cells in rows]
