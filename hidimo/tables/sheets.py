"""One face for the user's tables, whether they come as a file, a NumPy array or a pandas frame."""

import os
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from hidimo.core import checks
from hidimo.core.arrays import Floats
from hidimo.core.errors import InputError
from hidimo.tables.headers import folded
from hidimo.tables.table import Table, read_table

Column = str | int  # a name, or a position from 1
Columns = Column | Sequence[Column] | None


class Sheet:
    """A table of the user's, wherever it came from. Errors name the row as its owner sees it."""

    def __init__(self, source: str, header: list[str] | None, cells: Table | np.ndarray) -> None:
        self.source, self.header, self._cells = source, header, cells
        self.width = cells.width if isinstance(cells, Table) else cells.shape[1]
        self.rows = cells.lines if isinstance(cells, Table) else list(range(len(cells)))

    @classmethod
    def of(cls, table: Table) -> "Sheet":
        return cls(str(table.path), table.header, table)

    def name(self, column: int) -> str:
        return (self.header and self.header[column]) or f"column {column + 1}"

    def column(self, which: Column) -> int:
        names = self.header or []
        if isinstance(which, str) and isinstance(self._cells, Table):
            return self._cells.column(which)
        if isinstance(which, str):
            return names.index(checks.choice("column", which, names))
        if checks.whole("A column's position", which) > self.width:
            raise InputError(f"{self.source} has {self.width} columns, and column {which} was asked for.")
        return int(which) - 1

    def without(self, ignore: Columns) -> list[int]:
        """The other columns. A first one with no name is the index that pandas and R write, and goes too."""
        dropped = {self.column(each) for each in listed(ignore)}
        dropped |= {0} if self.header and self.header[0] in ("", "Unnamed: 0") else set()
        if not (kept := [j for j in range(self.width) if j not in dropped]):
            raise InputError(f"No column of {self.source} is left. Shorten problem.ignore.")
        return kept

    def texts(self, column: int) -> list[str]:
        if isinstance(self._cells, Table):
            return self._cells.texts(column)
        texts = (str(cell).strip() for cell in self._cells[:, column].tolist())
        return ["" if text in ("None", "nan", "<NA>", "NaT") else text for text in texts]

    def features(self, columns: Sequence[int]) -> Floats:
        return self.numbers(columns, fix="; correct it, or name its column in problem.ignore")

    def numbers(self, columns: Sequence[int], fix: str = "") -> Floats:
        if isinstance(self._cells, Table):
            try:
                return self._cells.numbers(columns)
            except InputError as error:
                raise InputError(f"{str(error).removesuffix('.')}{fix}.") from None
        cells = self._cells[:, list(columns)]
        try:
            values = cells.astype(float)
        except (TypeError, ValueError):
            values = np.vectorize(_float_or_nan, otypes=[float])(cells)
        for row, k in np.argwhere(~np.isfinite(values))[:1]:
            raise self.error(row, columns[k], f"is not a finite number{fix}")
        return np.ascontiguousarray(values)

    def error(self, row: int, column: int, cause: str) -> InputError:
        if isinstance(self._cells, Table):
            return self._cells.error(row, column, cause)
        cell = self.texts(column)[row]
        return InputError(f"{self.source}, row index {row}, {self.name(column)}: {cell!r:.60} {cause}.")


def open_sheet(data: Any, names: Sequence[str] = ()) -> Sheet:
    """`data` is the path of a text table or a .npy file, an array, or a data frame."""
    if is_text_file(data):
        return Sheet.of(read_table(data, names))
    source, cells = str(data) if is_path(data) else "problem.data", array_of(data)
    if cells.ndim != 2 or not cells.size:
        raise InputError(f"{source} must be a table with rows and columns, got shape {cells.shape}.")
    return Sheet(source, [str(name) for name in data.columns] if hasattr(data, "columns") else None, cells)


def is_path(data: Any) -> bool:
    return isinstance(data, str | os.PathLike)


def is_text_file(data: Any) -> bool:
    return is_path(data) and Path(data).suffix.lower() != ".npy"


def array_of(data: Any) -> np.ndarray:
    if is_path(data):
        return _npy(Path(data))
    try:
        return np.asarray(data.toarray() if hasattr(data, "toarray") else data)
    except ValueError:
        raise InputError("The rows of problem.data differ in length. Give a rectangular table.") from None


def distinct(names: Sequence[str]) -> list[str]:
    """Make names unique, by adding its position to each that occurs twice."""
    counts = Counter(names)
    return [name if counts[name] == 1 else f"{name} ({k + 1})" for k, name in enumerate(names)]


def with_target(
    data: Any, target: Column | None, ignore: Columns, usual: Sequence[str]
) -> tuple[Sheet, list[int], int]:
    """A table, its columns of features, and the column that they are to explain.

    By default that is the one with a `usual` name, or else the last.
    """
    data = _joined(*data) if isinstance(data, tuple) and len(data) == 2 else data
    sheet = open_sheet(data, names_among([target, *listed(ignore)]))
    kept = sheet.without(ignore)
    named = [j for j in kept if folded(sheet.name(j)) in usual]
    last = (named or kept)[-1] if target is None else sheet.column(target)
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


def _joined(features: Any, labels: Any) -> Any:
    import pandas as pd

    values, labels = array_of(features), array_of(labels)
    if values.ndim != 2 or labels.shape != (len(values),):
        raise InputError(
            f"problem.data needs one value for each row of features, and the shapes are {labels.shape} and "
            f"{values.shape}."
        )
    names = getattr(features, "columns", [f"column {j + 1}" for j in range(values.shape[1])])
    return pd.concat([pd.DataFrame(values, columns=names), pd.Series(labels, name="label")], axis=1)


def _npy(path: Path) -> np.ndarray:
    try:
        return np.asarray(np.load(path.expanduser(), allow_pickle=False))
    except (OSError, ValueError, EOFError) as error:
        cause = getattr(error, "strerror", None) or "it is not an array saved by numpy.save"
        raise InputError(f"Cannot read {path}: {cause}.") from None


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
