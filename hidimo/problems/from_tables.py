"""Variables and known designs from CSV files."""

import difflib
import os
from typing import Any

import numpy as np

from hidimo.core.arrays import Floats
from hidimo.core.errors import InputError
from hidimo.core.headers import folded
from hidimo.core.problem import Problem
from hidimo.core.tables import Table, read_table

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


def read_designs(path: str | os.PathLike[str], problem: Problem) -> tuple[Floats, Any]:
    """A design per row, and their values as `f0` if each objective and constraint has a column."""
    variables = [problem.variable_name(j) for j in range(problem.n_var)]
    table = read_table(path, variables)
    if table.header is None and table.width != problem.n_var:
        raise InputError(
            f"{path} has {table.width} columns and no header, and the problem has {problem.n_var} variables. "
            "Add a header row with their names."
        )
    columns = [table.column(name) if table.header else j for j, name in enumerate(variables)]
    x = table.numbers(columns)
    for row, j in np.argwhere((x < problem.lower) | (x > problem.upper))[:1]:
        cause = f"is outside the bounds, {problem.lower[j]:g} to {problem.upper[j]:g}"
        raise table.error(row, columns[j], cause)
    for row, j in np.argwhere(problem.discrete & (x != x.round()))[:1]:
        raise table.error(row, columns[j], "is not a whole number")
    results = [*problem.objective_names, *(f"g{k}" for k in range(problem.n_con))]
    if all(table.find(name) in (None, *columns) for name in results):
        return x, None
    values = table.numbers((table.column(name) for name in results), blanks=True)
    if np.isnan(values).all():  # the columns are there, waiting to be filled in
        return x, None
    f, g = values[:, : problem.n_obj], values[:, problem.n_obj :]
    return x, (f, g) if problem.n_con else f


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
    """Other columns are ignored, so a slip in an optional one would change the problem unnoticed."""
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
