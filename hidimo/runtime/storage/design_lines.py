"""Designs as lines of a CSV file. By columns, a million variables would take seconds for each design."""

from collections.abc import Iterable, Sequence
from typing import Any

from hidimo.core.arrays import Floats
from hidimo.runtime.history.labels import Labels
from hidimo.runtime.history.tables import joined
from hidimo.tables.table import csv_text


def header(labels: Labels, n_var: int, *others: Iterable[str]) -> str:
    """The variables' names, and then those of other groups of columns, made distinct as in any table."""
    names, rest = labels.variable_names(n_var), joined(*map(dict.fromkeys, others))
    if labels.variables or not rest.keys().isdisjoint(names):
        return cells(list(joined(dict.fromkeys(names), rest)))
    return ",".join([*names, cells(list(rest))])


def variables(labels: Labels, x: Floats) -> str:
    texts = list(map(repr, x.tolist()))
    for start, stop, options in labels.choices:
        spelled = spellings(options)
        texts[start:stop] = [spelled[int(k)] for k in x[start:stop]]
    return ",".join(texts)


def spellings(options: Sequence[Any]) -> list[str]:
    """Each option of a `Choice` as a cell."""
    return [cells([option, 0]).removesuffix(",0") for option in options]


def cells(values: Sequence[Any]) -> str:
    return csv_text(values, ()).removesuffix("\n")
