"""Samples with a class each: the user's, or a set that ships with scikit-learn."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from hidimo.core.arrays import Floats, Ints
from hidimo.core.errors import InputError
from hidimo.tables import numerals
from hidimo.tables.headers import folded
from hidimo.tables.sheets import Column, Columns, Sheet, abridged, distinct, unified, with_target

BUNDLED = ("breast_cancer", "digits", "iris", "wine")
_LABELS = ("label", "target", "labels", "class", "classes", "class_label")
_PERHAPS_LABELS = ("y", "outcome", "response", "diagnosis", "species", "category", "result", "survived")


@dataclass(frozen=True, eq=False)
class LabelledData:
    """Samples with a class each.

    Attributes:
        features: (samples, columns), finite and unscaled.
        labels: Each sample's index into `classes`, which are sorted: as numbers if all are, else as text.
        columns: The features' names, each different. Without a header, "column 1", "column 2", …
        rows: Each sample's row number in its file, from 1; or its index in an array, from 0.
        note: How the table was read.
    """

    features: Floats
    labels: Ints
    classes: list[str]
    columns: list[str]
    rows: list[int]
    note: str | None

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


def labelled(data: Any, label: Column | None = None, ignore: Columns = None) -> LabelledData:
    """Load samples, one to a row.

    Args:
        data: A file's path, an array, a data frame, a pair `(features, labels)`, or a name in `BUNDLED`.
        label: The column of classes, by name or by position from 1. By default the one called
            "label", "target" or "class", or else the last.
        ignore: Columns to leave out, such as identifiers.
    """
    bundled = isinstance(data, str) and data in BUNDLED
    sheet, columns, target = with_target(_bundled(data) if bundled else data, label, ignore, _LABELS)
    if label is None:
        _refuse_doubtful_label(sheet, columns, target)
    labels, classes = _classes(sheet, target)
    names = distinct([sheet.name(j) for j in columns])
    note = sheet.account({"features": columns, "label": [target]}, f"classes: {abridged(classes)}")
    return LabelledData(
        sheet.features(columns), labels, classes, names, sheet.rows, None if bundled else note
    )


def _refuse_doubtful_label(sheet: Sheet, columns: list[int], target: int) -> None:
    """The last column is the label by default, unless another one is as likely to be."""
    if folded(sheet.name(target)) in _LABELS + _PERHAPS_LABELS:
        return
    numbered = all(map(numerals.is_number, set(sheet.texts(target))))
    fractions = numbered and (sheet.numbers([target]) % 1).any()
    for j in columns:
        suspect = folded(sheet.name(j)) in _PERHAPS_LABELS or (fractions and j == columns[0])
        if numbered and suspect and 2 <= len(set(sheet.texts(j))) <= min(len(sheet.rows) // 4, 30):
            raise InputError(
                f"{sheet.source}: the label may be {sheet.name(j)!r} or the last column, "
                f"{sheet.name(target)!r}. Set problem.label to one of them."
            )


def _classes(sheet: Sheet, column: int) -> tuple[Ints, list[str]]:
    texts = sheet.texts(column)
    words = {text for text in set(texts) if not numerals.is_number(text)}
    among_numbers = len(words) == 1 and len(set(texts)) > 2
    missing = {
        word for word in words if numerals.is_missing(word) or (among_numbers and numerals.is_blank(word))
    }
    for row, text in enumerate(texts):
        if text in missing:
            cause = "is no label, since it marks a missing value; name the row's class, or remove the row"
            raise sheet.error(row, column, cause)
    if not words:
        values, labels = np.unique(sheet.numbers([column])[:, 0], return_inverse=True)
        classes = [f"{value:.15g}" for value in values]
    else:
        texts = unified(texts)
        classes = sorted(set(texts), key=lambda text: (text.casefold(), text))
        position = {text: k for k, text in enumerate(classes)}
        labels = np.array([position[text] for text in texts])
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


def _four_fifths(count: int) -> int:
    return -(-4 * count // 5)
