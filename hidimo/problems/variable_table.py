"""A problem's variables from a CSV file."""

import difflib
import os
from typing import Any

import numpy as np

from hidimo.core.errors import InputError
from hidimo.tables.headers import folded
from hidimo.tables.table import Table, read_table

_HEADINGS = {
    "name": ("name", "variable", "parameter", "variable_name", "parameter_name"),
    "lower": ("lower", "min", "minimum", "low", "lb", "lower_bound"),
    "upper": ("upper", "max", "maximum", "high", "ub", "upper_bound"),
    "kind": ("kind", "type"),
    "scale": ("scale", "log", "log_scale"),
}
_KINDS = {
    **dict.fromkeys(("real", "", "float", "continuous"), "real"),
    **dict.fromkeys(("integer", "int"), "integer"),
    **dict.fromkeys(("binary", "bool", "boolean"), "binary"),
}
_SCALES = {
    **dict.fromkeys(("linear", "", "lin", "false", "no", "0"), False),
    **dict.fromkeys(("log", "logarithmic", "true", "yes", "1"), True),
}


def read_variables(path: str | os.PathLike[str]) -> dict[str, Any]:
    """Arguments for `Problem`, from a table with a row per variable: name, lower, upper, kind and scale.

    Raises:
        InputError: Naming the row and the cause.
    """
    table = read_table(path, [heading for headings in _HEADINGS.values() for heading in headings])
    columns = {
        key: next((j for name in names if (j := table.find(name)) is not None), None)
        for key, names in _HEADINGS.items()
    }
    _refuse_misspelt(table, columns)
    kind = _words(table, columns["kind"], _KINDS, "real, integer or binary")
    log = _words(table, columns["scale"], _SCALES, "linear or log")
    if set(kind) == {"binary"} and columns["lower"] is columns["upper"] is None:
        lower, upper = np.zeros(len(kind)), np.ones(len(kind))
    else:
        at = [table.column(key) if (j := columns[key]) is None else j for key in ("lower", "upper")]
        lower, upper = table.numbers(at, blanks=True).T
    names = None if columns["name"] is None else table.texts(columns["name"])
    seen = set()
    for row, name in enumerate(names or ()):
        if not name or name in seen:
            raise table.error(
                row, columns["name"], "is empty or used above; give each variable a name of its own"
            )
        seen.add(name)
    for wrong, cause in (
        (
            np.isnan(lower + upper) & (np.array(kind) != "binary"),
            "a bound is missing; give two finite numbers",
        ),
        (lower > upper, "lower is above upper; swap them"),
        (np.array(log) & (lower <= 0), "a log scale needs bounds above 0"),
        ((np.array(kind) != "real") & (np.ceil(lower) > upper), "no whole number lies between the bounds"),
    ):
        if wrong.any():
            raise table.error(int(wrong.argmax()), None, cause)
    return {"lower": lower, "upper": upper, "kind": kind, "log": log, "variable_names": names}


def with_variables(path: str | os.PathLike[str] | None, settings: dict[str, Any]) -> dict[str, Any]:
    """Arguments for `Problem`, with those of the variables taken from a file if there is one."""
    if path is None:
        return settings
    for name, default in (
        ("lower", None),
        ("upper", None),
        ("kind", "real"),
        ("log", False),
        ("variable_names", None),
    ):
        if not np.array_equal(settings.get(name, default), default):  # type: ignore[arg-type]
            raise InputError(
                f"problem.{name} and problem.variables both describe the variables. Give only one."
            )
    return settings | read_variables(path)


def _refuse_misspelt(table: Table, columns: dict[str, int | None]) -> None:
    """Refuse a heading that resembles an optional one, which would be ignored unnoticed."""
    absent = {name: key for key, names in _HEADINGS.items() if columns[key] is None for name in names}
    for j, heading in enumerate(table.header or []):
        near = difflib.get_close_matches(folded(heading), absent, n=1, cutoff=0.75)
        near += [word for word in folded(heading).split("_") if word in absent]
        if near and j not in columns.values():
            raise InputError(
                f"{table.path} has a column {heading!r} and none called {absent[near[0]]!r}. "
                f"Rename it, or add a column {absent[near[0]]!r}."
            )


def _words(table: Table, column: int | None, meanings: dict[str, Any], expected: str) -> list[Any]:
    words = [""] * len(table.rows) if column is None else [text.lower() for text in table.texts(column)]
    for row, word in enumerate(words):
        if word not in meanings:
            raise table.error(row, column, f"is not {expected}")
    return [meanings[word] for word in words]
