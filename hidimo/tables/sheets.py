"""One face for the user's tables, whether they come as a file, a NumPy array or a pandas frame."""

import io
import os
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from hidimo.core import checks, labels
from hidimo.core.arrays import Floats
from hidimo.core.errors import InputError
from hidimo.tables import formats, numerals
from hidimo.tables.decoding import FilePath, library_errors, read_bytes
from hidimo.tables.headers import folded
from hidimo.tables.table import Table, read_table

Column = str | int  # a name, or a position from 1
Columns = Column | Sequence[Column] | None

# What pandas and R call a row index that they have read back, and what people call one.
_UNNAMED = re.compile(r"|unnamed:_0(\.\d)?|\.\.\.1")
_INDEX = re.compile(r"#|id|idx|index|level_0|no\.?|nr\.?|row(_?(id|names?|number))?")


class Sheet:
    """A table of the user's, wherever it came from. Errors name the row as its owner sees it."""

    def __init__(self, source: str, header: list[str] | None, cells: Table | np.ndarray) -> None:
        self.source, self.header, self._cells = source, header, cells
        self.width = cells.width if isinstance(cells, Table) else cells.shape[1]
        self.rows = cells.lines if isinstance(cells, Table) else list(range(len(cells)))
        self._headings = cells if isinstance(cells, Table) else Table(Path(source), header, [], [], ",")

    @classmethod
    def of(cls, table: Table) -> "Sheet":
        return cls(str(table.path), table.header, table)

    def name(self, column: int) -> str:
        return (self.header and self.header[column]) or f"column {column + 1}"

    def find(self, name: str) -> int | None:
        return self._headings.find(name)

    def column(self, which: Column) -> int:
        if isinstance(which, str):
            return self._headings.column(which)
        if isinstance(which, bool):
            raise InputError(f"A column is called {which}. YAML reads words such as NO so; put it in quotes.")
        if checks.whole("A column's position", which) > self.width:
            raise InputError(f"{self.source} has {self.width} columns, and column {which} was asked for.")
        return int(which) - 1

    def without(self, ignore: Columns) -> list[int]:
        """The other columns, but for a row index."""
        dropped = {self.column(each) for each in listed(ignore)}
        dropped |= {j for j in range(min(self.width, 2)) if self._is_index(j)}
        if not (kept := [j for j in range(self.width) if j not in dropped]):
            raise InputError(f"No column of {self.source} is left. Shorten problem.ignore.")
        return kept

    def account(self, roles: Mapping[str, Sequence[int]], *remarks: str) -> str:
        """Say how the table was read: its size, the columns in each role, and those left out."""
        used = {j for columns in roles.values() for j in columns}
        roles = {**roles, "left out": [j for j in range(self.width) if j not in used]}
        parts = [f"{role}: {abridged([self.name(j) for j in js])}" for role, js in roles.items() if js]
        size = f"{counted(len(self.rows), 'row')} and {counted(self.width, 'column')}"
        return account(self.source, size + " without a header" * (not self.header), *parts, *remarks)

    def _is_index(self, column: int) -> bool:
        if not self.header:
            return False
        name, texts = folded(self.header[column]), self.texts(column)
        if _UNNAMED.fullmatch(name):
            return column == 0 or bool(name)
        whole = all(text.removesuffix(".0").isdecimal() for text in texts)
        return bool(_INDEX.fullmatch(name)) and whole and len(set(texts)) == len(texts) > 2

    def texts(self, column: int) -> list[str]:
        if isinstance(self._cells, Table):
            return self._cells.texts(column)
        texts = (labels.text_of(cell).strip() for cell in self._cells[:, column].tolist())
        return ["" if text in ("None", "nan", "<NA>", "NaT") else text for text in texts]

    def features(self, columns: Sequence[int]) -> Floats:
        return self.numbers(columns, fix="; correct it, or name its column in problem.ignore")

    def numbers(self, columns: Sequence[int], fix: str = "", blanks: bool = False) -> Floats:
        """Some columns, as (rows, columns). With `blanks`, empty cells and their like are NaN."""
        if isinstance(self._cells, Table):
            try:
                return self._cells.numbers(columns, blanks)
            except InputError as error:
                raise InputError(f"{str(error).removesuffix('.')}{fix}.") from None
        cells = self._cells[:, list(columns)]
        try:
            values = cells.astype(float)
        except (TypeError, ValueError):
            values = np.vectorize(_float_or_nan, otypes=[float])(cells)
        wrong = ~np.isfinite(values)
        for k in np.flatnonzero(wrong.any(axis=0) & blanks).tolist():
            wrong[:, k] &= [not numerals.is_blank(text) for text in self.texts(columns[k])]
        for row, k in np.argwhere(wrong)[:1]:
            raise self.error(row, columns[k], f"is not a finite number{fix}")
        return np.ascontiguousarray(values)

    def error(self, row: int, column: int, cause: str) -> InputError:
        if isinstance(self._cells, Table):
            return self._cells.error(row, column, cause)
        cell = self.texts(column)[row]
        return InputError(f"{self.source}, row index {row}, {self.name(column)}: {cell!r:.60} {cause}.")


def open_sheet(data: Any, names: Sequence[str] = (), setting: str = "problem.data") -> Sheet:
    """`data` is the path of a table or a .npy file, an array, a data frame or a dict of columns."""
    if is_table_file(data):
        return Sheet.of(read_table(data, names))
    source = str(data) if is_path(data) else setting
    if isinstance(data, Mapping):
        header, cells = (
            list(data),
            array_of([array_of(each, source).astype(object) for each in data.values()]).T,
        )
    else:
        header, cells = list(getattr(data, "columns", ())), array_of(data, source)
    if cells.dtype.names:
        header, cells = list(cells.dtype.names), np.array(cells.ravel().tolist(), object)
    if cells.ndim != 2 or not cells.size:
        raise InputError(f"{source} must be a table with rows and columns, got shape {cells.shape}.")
    return Sheet(source, [str(name) for name in header] or None, cells)


def is_path(data: Any) -> bool:
    return isinstance(data, str | os.PathLike)


def is_table_file(data: Any) -> bool:
    """Whether this is the path of text or of a workbook, and not that of a NumPy array."""
    return is_path(data) and not {".npy", ".npz"}.intersection(Path(str(data).lower()).suffixes[-2:])


def array_of(data: Any, source: str = "problem.data") -> np.ndarray:
    if is_path(data):
        data = _npy(data)
    if np.ma.isMaskedArray(data):
        data = np.where(np.ma.getmaskarray(data), np.array(None), data.data)
    try:
        array = np.asarray(data.toarray() if hasattr(data, "toarray") else data)
    except ValueError:
        raise InputError(f"The rows of {source} differ in length. Give a rectangular table.") from None
    if array.dtype.kind == "c":
        raise InputError(f"{source} holds complex numbers. Give real ones.")
    return array


def account(source: FilePath, *parts: str) -> str:
    """The sentence of a run's summary that says how a file was read."""
    return f"Read {source}: {'; '.join(filter(None, parts))}."


def abridged(names: Sequence[Any]) -> str:
    shown = [f"{name!s:.40}" for name in (names if len(names) < 7 else [*names[:3], "…", names[-1]])]
    return ", ".join(shown) + f" ({len(names):,})" * (len(names) > 6)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def distinct(names: Sequence[str]) -> list[str]:
    """Make names unique, by adding its position to each that occurs twice."""
    counts = Counter(names)
    return [name if counts[name] == 1 else f"{name} ({k + 1})" for k, name in enumerate(names)]


def with_target(
    data: Any, target: Column | None, ignore: Columns, usual: Sequence[str]
) -> tuple[Sheet, list[int], int]:
    """A table, its columns of features, and the column that they are to explain.

    By default that is the one with the first of the `usual` names that occurs, or else the last.
    """
    data = _joined(*data, usual[0]) if isinstance(data, tuple) and len(data) == 2 else data
    sheet = open_sheet(data, names_among([target, *listed(ignore)]))
    kept = sheet.without(ignore)
    by_name = {folded(sheet.name(j)): j for j in kept}
    named = [by_name[name] for name in usual if name in by_name]
    last = (named or kept[-1:])[0] if target is None else sheet.column(target)
    if kept == [last]:
        raise InputError(f"{sheet.source} has only the column {sheet.name(last)!r}. Add columns of features.")
    return sheet, [j for j in kept if j != last], last


def unified(texts: Sequence[str]) -> list[str]:
    """Give words such as "Yes", "yes" and "yes." the one spelling that comes first."""
    spellings: dict[str, str] = {}
    first = {text: spellings.setdefault(_plain(text), text) for text in dict.fromkeys(texts)}
    return [first[text] for text in texts]


def _plain(text: str) -> str:
    """Normalise a word's spelling. Single letters keep their case, since they are usually codes."""
    return text if len(text) < 2 else unicodedata.normalize("NFKC", text).casefold().removesuffix(".")


def _joined(features: Any, targets: Any, name: str) -> Any:
    import pandas as pd

    if isinstance(features, pd.DataFrame) and isinstance(targets, pd.Series):
        reordered = targets.index.is_unique and set(targets.index) == set(features.index)
        targets = targets.loc[features.index] if reordered else targets
    values, targets = array_of(features), array_of(targets)
    if values.ndim != 2 or targets.shape != (len(values),):
        raise InputError(
            f"problem.data needs one value for each row of features, and the shapes are {targets.shape} and "
            f"{values.shape}."
        )
    names = getattr(features, "columns", [f"column {j + 1}" for j in range(values.shape[1])])
    return pd.concat([pd.DataFrame(values, columns=names), pd.Series(targets, name=name)], axis=1)


def _npy(path: FilePath) -> np.ndarray:
    data = read_bytes(path)
    if (name := formats.binary_format(data)) != formats.NUMPY:
        raise InputError(f"{path} is {name or 'no NumPy array'}. Save one array with numpy.save.")
    with library_errors(path, formats.NUMPY):
        return np.load(io.BytesIO(data), allow_pickle=False)


def names_among(columns: Sequence[Column | None]) -> list[str]:
    return [column for column in columns if isinstance(column, str)]


def listed(columns: Columns) -> list[Column]:
    if isinstance(columns, Iterable) and not isinstance(columns, str):
        return list(columns)
    return [] if columns is None else [columns]


def _float_or_nan(cell: Any) -> float:
    try:
        return float(cell)
    except (TypeError, ValueError):
        return np.nan
