"""The user's tables as arrays: from a file, a NumPy array, a pandas frame, or a set that ships with scikit-learn."""

import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from hidimo.core import checks, numerals
from hidimo.core.arrays import Floats, Ints
from hidimo.core.errors import InputError
from hidimo.core.tables import Table, read_table

BUNDLED = ("breast_cancer", "digits", "iris", "wine")

Column = str | int  # a name, or a position from 1
Columns = Column | Sequence[Column] | None


@dataclass(frozen=True, eq=False)
class Labelled:
    """Samples with a class each.

    Attributes:
        features: (samples, columns), finite and unscaled.
        labels: Each sample's index into `classes`, which are sorted: as numbers if all are, else as text.
        columns: The features' names, each different. Without a header, "column 1", "column 2", …
        rows: Each sample's row number in its file, from 1; or its index in an array, from 0.
    """

    features: Floats
    labels: Ints
    classes: list[str]
    columns: list[str]
    rows: list[int]

    def min_max(self) -> Floats:
        """Each feature scaled to [0, 1]. A constant one becomes 0."""
        span = np.ptp(self.features, axis=0)
        return (self.features - self.features.min(axis=0)) / np.where(span > 0, span, 1)

    def split(self) -> tuple[Ints, Ints]:
        """The first 80% of the samples and the rest; of each class, if the samples are ordered by class."""
        first, rest = np.split(np.arange(len(self.labels)), [_four_fifths(len(self.labels))])
        if len(set(self.labels[rest])) > 1 and len(set(self.labels[first])) == len(self.classes):
            return first, rest
        members = [np.flatnonzero(self.labels == label) for label in range(len(self.classes))]
        rest = np.sort(np.concatenate([each[_four_fifths(len(each)) :] for each in members]))
        return np.delete(np.arange(len(self.labels)), rest), rest


def labelled(data: Any, label: Column | None = None, ignore: Columns = None) -> Labelled:
    """Load samples, one to a row.

    Args:
        data: A file's path, an array, a data frame, a pair `(features, labels)`, or a name in `BUNDLED`.
        label: The column of classes, by name or by position from 1. The last by default.
        ignore: Columns to leave out, such as identifiers.
    """
    if isinstance(data, str) and data in BUNDLED:
        data = _bundled(data)
    sheet, columns, target = with_target(data, label, ignore)
    labels, classes = _classes(sheet, target)
    names = distinct([sheet.name(j) for j in columns])
    return Labelled(sheet.features(columns), labels, classes, names, sheet.rows)


def with_target(data: Any, target: Column | None, ignore: Columns) -> tuple["Sheet", list[int], int]:
    """A table, its columns of features, and the column that they are to explain: the last by default."""
    data = _joined(*data) if isinstance(data, tuple) and len(data) == 2 else data
    sheet = open_sheet(data, names=[name for name in (target, *_listed(ignore)) if isinstance(name, str)])
    kept = sheet.without(ignore)
    last = kept[-1] if target is None else sheet.column(target)
    if kept == [last]:
        raise InputError(f"{sheet.source} has only the column {sheet.name(last)!r}. Add columns of features.")
    return sheet, [j for j in kept if j != last], last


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
        dropped = {self.column(each) for each in _listed(ignore)}
        dropped |= {0} if self.header and self.header[0] in ("", "Unnamed: 0") else set()
        if not (kept := [j for j in range(self.width) if j not in dropped]):
            raise InputError(f"No column of {self.source} is left. Shorten problem.ignore.")
        return kept

    def texts(self, column: int) -> list[str]:
        if isinstance(self._cells, Table):
            return self._cells.texts(column)
        return ["" if cell is None else str(cell).strip() for cell in self._cells[:, column].tolist()]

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
    """A name that occurs twice, as genes' names do, gets its position added."""
    counts = Counter(names)
    return [name if counts[name] == 1 else f"{name} ({k + 1})" for k, name in enumerate(names)]


def _classes(sheet: Sheet, column: int) -> tuple[Ints, list[str]]:
    texts = sheet.texts(column)
    for row, text in enumerate(texts):
        if text.lower() in ("", "nan", "<na>", "#n/a", "?"):
            raise sheet.error(row, column, "is no label; give the row its class, or remove the row")
    if all(map(numerals.is_number, set(texts))):
        values, labels = np.unique(sheet.numbers([column])[:, 0], return_inverse=True)
        classes = [f"{value:.15g}" for value in values]
    else:
        spellings = {text.casefold(): text for text in reversed(texts)}  # "Yes" and "yes" are one class
        values, labels = np.unique([text.casefold() for text in texts], return_inverse=True)
        classes = [spellings[value] for value in values]
    if len(classes) < 2 or len(classes) > max(2, len(texts) // 2):
        raise InputError(
            f"{sheet.source}: the label, {sheet.name(column)!r}, takes {len(classes)} different values in "
            f"{len(texts)} rows. Set problem.label to a column that sorts the rows into two or more classes."
        )
    return labels.astype(np.int64), classes


def _bundled(name: str) -> Any:
    from sklearn import datasets

    bunch = getattr(datasets, f"load_{name}")(as_frame=True)
    return bunch.data.assign(label=np.asarray(bunch.target_names)[bunch.target])


def _joined(features: Any, labels: Any) -> Any:
    import pandas as pd

    values, labels = array_of(features), array_of(labels)
    if values.ndim != 2 or labels.shape != (len(values),):
        raise InputError(
            f"problem.data needs one label for each row of features, got shapes {values.shape} and {labels.shape}."
        )
    names = getattr(features, "columns", [f"column {j + 1}" for j in range(values.shape[1])])
    return pd.concat([pd.DataFrame(values, columns=names), pd.Series(labels, name="label")], axis=1)


def _npy(path: Path) -> np.ndarray:
    try:
        return np.asarray(np.load(path, allow_pickle=False))
    except (OSError, ValueError, EOFError) as error:
        cause = getattr(error, "strerror", None) or "it is not an array saved by numpy.save"
        raise InputError(f"Cannot read {path}: {cause}.") from None


def _listed(columns: Columns) -> list[Column]:
    return [] if columns is None else [columns] if np.isscalar(columns) else list(columns)  # type: ignore[arg-type, list-item]


def _float_or_nan(cell: Any) -> float:
    try:
        return float(cell)
    except (TypeError, ValueError):
        return np.nan


def _four_fifths(count: int) -> int:
    return -(-4 * count // 5)
