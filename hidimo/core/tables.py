"""The one reader for every table that a user gives, and the writer for those they get."""

import codecs
import csv
import gzip
import io
import os
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from hidimo.core import checks, numerals
from hidimo.core.arrays import Floats
from hidimo.core.errors import InputError

Row = tuple[int, list[str]]  # the number of a line, from 1, and its cells

_BLANKS = frozenset({"", "nan", "na", "n/a", "#n/a", "null", "none", "-", "?"})
_SPACE = " \t\r\n\xa0\u200b\ufeff\x1a"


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
        columns = self._columns.get(_folded(name), [])
        columns = [j for j in columns if header[j] == name] or columns
        if len(columns) > 1:
            raise InputError(f"{self.path} has {len(columns)} columns called {name!r}. Rename all but one.")
        return columns[0] if columns else None

    def column(self, name: str) -> int:
        if (found := self.find(name)) is None:
            hint = checks.suggestion(name, self.header[:30]) if self.header else "Add a header row."
            raise InputError(f"{self.path} has no column {name!r}. {hint}")
        return found

    def texts(self, column: int) -> list[str]:
        return [row[column] for row in self.rows]

    def numbers(self, columns: Iterable[int] | None = None, blanks: bool = False) -> Floats:
        """Some columns, or all, as (rows, columns). With `blanks`, empty cells and "NaN" and its like are NaN."""
        columns = list(range(self.width) if columns is None else columns)
        values = np.empty((len(self.rows), len(columns)))
        for i, row in enumerate(self.rows):
            cells = [row[j] for j in columns]
            if self._decimal == "." and "_" not in "".join(cells):
                try:  # most files are clean, and some are large
                    values[i] = cells
                    if np.isfinite(values[i]).all():
                        continue
                except ValueError:
                    pass
            values[i] = [self._number(i, j, blanks) for j in columns]
        return values

    def error(self, row: int, column: int | None, cause: str) -> InputError:
        """An error that names the place. For a cell, `cause` completes the sentence "The cell …"."""
        place = f"{self.path}, row {self.lines[row]}"
        if column is None:
            return InputError(f"{place}: {cause}.")
        name = repr(self.header[column]) if self.header else column + 1
        return InputError(f"{place}, column {name}: {self.rows[row][column]!r:.60} {cause}.")

    @cached_property
    def _columns(self) -> dict[str, list[int]]:
        columns: dict[str, list[int]] = {}
        for j, name in enumerate(self.header or []):
            columns.setdefault(_folded(name), []).append(j)
        return columns

    @cached_property
    def _decimal(self) -> str | None:
        shown = numerals.decimal_mark(cell for row in self.rows for cell in row)
        commas = (
            self.delimiter == ";"
            or any("," in cell and numerals.is_number(cell) for row in self.rows for cell in row)
            if shown is None
            else False
        )
        return shown or (None if commas else ".")

    def _number(self, row: int, column: int, blanks: bool) -> float:
        cell = self.rows[row][column]
        if blanks and (cell.lower() in _BLANKS or cell.lower().lstrip("+-") in ("inf", "infinity")):
            return np.nan
        try:
            return numerals.parse(cell, self._decimal)
        except ValueError as error:
            raise self.error(
                row, column, str(error) if cell else "is empty, and a number is needed"
            ) from None


def read_table(path: str | os.PathLike[str], names: Iterable[str] = (), header: bool | None = None) -> Table:
    """Read a table however it was saved: any common encoding, delimiter and decimal mark, or gzipped.

    Args:
        names: Columns to be expected. The first row that has one of them is the header.
        header: Whether there is one. By default, a row of text above rows with numbers is.
    """
    path = Path(path)
    rows, delimiter = read_rows(path)
    start, has_header = _start(rows, {_folded(name) for name in names}, header)
    rows = rows[start:]
    width = len(rows[0][1]) if has_header else Counter(len(cells) for _, cells in rows).most_common(1)[0][0]
    for line, cells in rows:
        if len(cells) > width:
            raise InputError(
                f"{path}, row {line} has {len(cells)} cells, and {width} are expected. "
                f"Put quotes around text or numbers that hold {delimiter!r}."
            )
        cells += [""] * (width - len(cells))
    if not any(cells[0] for _, cells in rows):  # the table does not begin in the sheet's first column
        margin = next(j for j in range(width) if any(cells[j] for _, cells in rows))
        rows = [(line, cells[margin:]) for line, cells in rows]
    top = rows.pop(0)[1] if has_header else None
    rows = [row for row in rows if row[1] != top]  # files that were joined repeat their header
    if not rows:
        raise InputError(f"{path} has a header and no rows. Add at least one.")
    return Table(path, top, [cells for _, cells in rows], [line for line, _ in rows], delimiter)


def read_rows(path: str | os.PathLike[str]) -> tuple[list[Row], str]:
    """The rows that are not empty, of any widths and without empty cells at their ends; and the delimiter."""
    text = read_text(path)
    if declared := re.match(r'"?sep=(.)"?[^\S\r\n]*(?=[\r\n])', text, re.IGNORECASE):
        text, delimiter = text[declared.end() :], declared[1]
    else:
        delimiter = _delimiter(text)
    try:
        rows = _split(text, delimiter)
    except csv.Error as error:
        raise InputError(
            f"{path} cannot be split into cells ({error}). Look for an unclosed quote."
        ) from None
    if not rows:
        raise InputError(f"{path} is empty.")
    return rows, delimiter


def read_text(path: str | os.PathLike[str]) -> str:
    try:
        data = Path(path).read_bytes()
        data = gzip.decompress(data) if data[:2] == b"\x1f\x8b" else data
    except (OSError, EOFError) as error:
        raise InputError(f"Cannot read {path}: {getattr(error, 'strerror', None) or error}.") from None
    if data[:4] in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is a workbook or an archive. Save the sheet as CSV.")
    if data[:4] in (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE):
        encodings = ["utf-32"]
    elif data[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
        encodings = ["utf-16"]
    elif b"\0" in data[:100]:
        encodings = ["utf-16-le" if data[1:100:2].count(0) > data[:100:2].count(0) else "utf-16-be"]
    else:
        encodings = ["utf-8-sig", "cp1252"]
    for encoding in encodings:
        try:
            return unicodedata.normalize("NFC", data.decode(encoding))
        except UnicodeDecodeError:
            continue
    raise InputError(f"{path} is not text in a known encoding. Save it as CSV in UTF-8.")


def _delimiter(text: str) -> str:
    """That which splits the most of the first rows alike. A comma may be a decimal mark, so it loses ties."""
    sample = "\n".join([line for line in re.split(r"[\r\n]+", text[: 2**21]) if line.strip()][:50])

    def agreement(delimiter: str) -> int:
        try:
            widths = Counter(
                len(cells) for _, cells in _split(sample, delimiter, trim=False) if len(cells) > 1
            )
        except csv.Error:
            return 0
        # Commas inside numbers can split rows alike too, but never more rows than the true delimiter splits.
        return sum(widths.values()) if delimiter in "\t;" else max(widths.values(), default=0)

    lines = sample.count("\n") + 1
    best = max("\t;,|", key=agreement)
    return (
        " "
        if 2 * agreement(best) < lines and 2 * agreement(" ") > lines
        else best
        if agreement(best)
        else ","
    )


def _split(text: str, delimiter: str, trim: bool = True) -> list[Row]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    rows = []
    for cells in reader:
        cells = [_revived(cell.strip(_SPACE)) for cell in cells]
        while trim and cells and not cells[-1]:
            cells.pop()
        if (
            any(cells)
            and not (cells[0].startswith("# ") and (delimiter == " " or len(cells) == 1))
            and cells[0] != "#"
        ):
            rows.append((reader.line_num, cells))
    return rows


def _start(rows: list[Row], names: set[str], header: bool | None) -> tuple[int, bool]:
    """Where the table begins below any title, and whether with a header."""
    top = [cells for _, cells in rows[:30]]
    matches = [len(names.intersection(map(_folded, cells))) for cells in top]
    if any(matches):
        return matches.index(max(matches)), True
    usual = Counter(len(cells) for cells in top[::-1]).most_common(1)[0][0]
    start = next(
        (k for k, cells in enumerate(top) if len(cells) >= usual and sum(map(bool, cells)) >= min(usual, 2)),
        0,
    )
    numeric = [any(map(numerals.is_number, cells)) for cells in top[start:]]
    if header is False or not any(numeric):
        return start, bool(header)
    above = numeric.index(True)
    return (start + above - 1, True) if above else (start, bool(header))


def _folded(name: str) -> str:
    return re.sub(r"[\s_-]+", "_", name.strip().casefold())


def inert(cell: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe, which the reader removes."""
    return f"'{cell}" if isinstance(cell, str) and _is_formula(cell) else cell


def _revived(cell: str) -> str:
    return cell[1:] if cell[:1] == "'" and _is_formula(cell) else cell


def _is_formula(text: str) -> bool:
    return text.lstrip("' \t\r\n")[:1] in ("=", "+", "-", "@")


def csv_text(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """Numbers keep every digit."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(inert, header))
    writer.writerows(map(inert, row) for row in rows)
    return text.getvalue()
