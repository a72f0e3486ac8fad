"""The table that `hidimo ask` wrote, as it comes back with its results filled in."""

import re
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from hidimo.core.arrays import Flags, Floats, Ints
from hidimo.core.errors import InputError
from hidimo.core.problem import Problem
from hidimo.tables import numerals
from hidimo.tables.decoding import FilePath
from hidimo.tables.designs import positions
from hidimo.tables.headers import folded
from hidimo.tables.table import Table, read_table

_FAILED = re.compile(r"fail(ed|ure)?|error|crash(ed)?|nan|[+-]?inf|#(div/0|num|value)!", re.I)
_ABANDONED = re.compile(r"abandon(ed)?|lost|cancell?ed", re.I)
_OPEN = re.compile(r"[-–—]+|pending|tbd|todo", re.I)

MANGLED = "If a spreadsheet has changed that column, delete it: the ids are enough."


class AnswerSheet(NamedTuple):
    """One entry for each row.

    Attributes:
        ids: -1 for a design of the user's own.
        x: NaN where the table has no column for a variable, or an empty cell.
        values: NaN where a cell holds no number.
        outputs: The cells of the other columns.
        columns: Those of the variables that the table has.
    """

    ids: Ints
    x: Floats
    values: Floats
    failed: Flags
    abandoned: Flags
    outputs: list[dict[str, Any]]
    table: Table
    columns: dict[int, int]


def id_column(problem: Problem) -> str:
    names = [*(problem.variable_names or ()), *problem.objective_names, *problem.constraint_names]
    return "trial id" if "id" in map(folded, names) else "id"


def read_answer_sheet(path: FilePath, problem: Problem) -> AnswerSheet:
    variables = [problem.variable_name(j) for j in range(problem.n_var)]
    results = problem.objective_names + problem.constraint_names
    table = read_table(path, [id_column(problem), *variables, *results])
    own, answers = table.column(id_column(problem)), [table.column(name) for name in results]
    columns = {j: found for j, name in enumerate(variables) if (found := table.find(name)) is not None}
    used = {own, *answers, *columns.values()}
    others = [(k, name) for k, name in enumerate(table.header or ()) if k not in used and name]
    if len(set(answers) | set(columns.values())) < len(answers) + len(columns):
        raise InputError(f"{path} has one column for a variable and a result. Give them different names.")

    def marked(word: re.Pattern[str]) -> Flags:
        return np.array([[bool(word.fullmatch(row[k])) for k in answers] for row in table.rows])

    failed, abandoned = marked(_FAILED), marked(_ABANDONED)
    cells = [list(row) for row in table.rows]
    for row, k in np.argwhere(failed | abandoned | marked(_OPEN)):
        cells[row][answers[k]] = ""
    try:
        values = replace(table, rows=cells).numbers(answers, blanks=True)
    except InputError as error:
        raise InputError(f"{error} A result is a number, `failed`, `abandoned`, or empty.") from None
    outputs = [{name: _output(table, row, k) for k, name in others if row[k]} for row in table.rows]
    marks = np.asarray(failed.any(axis=1)), np.asarray(abandoned.any(axis=1))
    x = _designs(table, problem, columns)
    return AnswerSheet(_ids(table, own), x, values, *marks, outputs, table, columns)


def agrees(shown: Floats, exact: Floats) -> Flags:
    """Whether each number may be the exact one, as a spreadsheet rounded it. A missing one may."""
    step = np.ones_like(shown)
    with np.errstate(all="ignore"):
        for row, j in np.argwhere(np.isfinite(shown) & (shown != exact) & (shown != 0)):
            digits, _, exponent = np.format_float_scientific(shown[row, j], trim="-").partition("e")
            last = int(exponent) - len(digits.partition(".")[2])
            step[row, j] = 10.0 ** min(last, max(int(exponent) - 2, 0))  # as in 1.20E+05
        return ~(np.abs(shown - exact) > 0.5 * step + 1e-13 * np.abs(exact))


def _ids(table: Table, column: int) -> Ints:
    ids = table.numbers([column], blanks=True)[:, 0]
    for row in np.flatnonzero((ids < 0) | (ids % 1 > 0) | (ids > 2**53))[:1]:
        raise table.error(int(row), column, "is not the id of a trial")
    return np.nan_to_num(ids, nan=-1).astype(np.int64)


def _designs(table: Table, problem: Problem, columns: dict[int, int]) -> Floats:
    options = problem.variables.options if problem.variables else {}
    x = np.full((len(table.rows), problem.n_var), np.nan)
    # One by one, since a spreadsheet leaves some columns as text, with the decimal mark that they had.
    for j in sorted(columns.keys() - options.keys()):
        try:
            x[:, j] = table.numbers([columns[j]], blanks=True)[:, 0]
        except InputError as error:
            raise InputError(f"{error} {MANGLED}") from None
    for j in columns.keys() & options.keys():
        texts = table.texts(columns[j])
        found = np.array(positions(texts, options[j], True), float)
        x[:, j] = np.where((found < 0) & (np.array(texts) == ""), np.nan, found)
    return x


def _output(table: Table, row: list[str], column: int) -> Any:
    cell = row[column]
    try:
        return numerals.parse(cell, numerals.decimal_mark(table.texts(column)) or ".")
    except ValueError:
        return cell
