"""Known designs from a file, a data frame, a Series or dicts: by label wherever there are labels."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from hidimo.core import labels
from hidimo.core.arrays import Floats
from hidimo.core.errors import InputError
from hidimo.core.problem import Problem
from hidimo.tables import numerals
from hidimo.tables.sheets import Sheet, array_of, is_path, is_table_file, open_sheet


class Designs(NamedTuple):
    """Rows of a table. An option that a `Choice` does not have is -1, and so outside its bounds.

    Attributes:
        values: Objectives and constraints, if the table has them; NaN where it is blank.
        sheet, columns: Where each variable came from, for messages.
    """

    x: Floats
    values: Floats | None
    sheet: Sheet
    columns: list[int]
    note: str


def read_designs(data: Any, problem: Problem) -> Designs:
    """Read a design from each row, with its values if each objective and constraint has a column."""
    variables = [problem.variable_name(j) for j in range(problem.n_var)]
    results = problem.objective_names + problem.constraint_names
    sheet = _sheet(data, problem, variables)
    named = bool(sheet.header)
    if named and not is_table_file(data) and not any(sheet.find(name) is not None for name in variables):
        named = bool(problem.variable_names) and not all(map(str.isdecimal, sheet.header or ()))
    if not named and sheet.width != problem.n_var:
        raise InputError(
            f"{sheet.source} has {sheet.width} columns and no header that names the problem's "
            f"{problem.n_var} variables. Give a column for each, or add their names."
        )
    columns = [sheet.column(name) if named else j for j, name in enumerate(variables)]
    # A table that people write holds the options themselves, and an array their positions.
    spelled = problem.variables and (named or is_table_file(data) or not isinstance(data, np.ndarray))
    options = problem.variables.options if problem.variables and spelled else {}
    numeric = [j for j in range(problem.n_var) if j not in options]
    x = np.empty((len(sheet.rows), problem.n_var))
    x[:, numeric] = sheet.numbers([columns[j] for j in numeric])
    for j, own in options.items():
        x[:, j] = positions(sheet.texts(columns[j]), own, named or is_table_file(data))
    for row, j in np.argwhere(problem.discrete & (x != x.round()))[:1]:
        raise sheet.error(row, columns[j], "is not a whole number")
    given = named and not all(sheet.find(name) in (None, *columns) for name in results)
    answers = [sheet.column(name) for name in results] if given else []
    values = sheet.numbers(answers, blanks=True) if answers else None
    if values is not None and np.isnan(values).all():  # the columns are there, waiting to be filled in
        values, answers = None, []
    note = sheet.account({"variables": columns, "their values": answers}) if is_path(data) else ""
    return Designs(x, values, sheet, columns, note)


def _sheet(data: Any, problem: Problem, variables: list[str]) -> Sheet:
    if is_table_file(data):
        return open_sheet(data, variables)
    if hasattr(data, "iloc") and data.ndim == 2:
        across, down = (set(variables) <= set(map(str, each)) for each in (data.columns, data.index))
        return open_sheet(data.T if down and not across else data, setting="x0")
    listed = isinstance(data, list | tuple) and labels.fields_of(data) is None
    records = [labels.fields_of(each) for each in (data if listed else [data])]
    if records and all(each is not None for each in records):
        tables = [_columns(each, problem) for each in records if each is not None]
        for name in (name for table in tables for name in table.keys() ^ tables[0].keys()):
            raise InputError(f"Only some designs of x0 have {name!r}. Give them all the same keys.")
        return open_sheet(
            {name: np.concatenate([t[name] for t in tables]) for name in tables[0]}, setting="x0"
        )
    array = array_of(data, "x0")
    if not array.dtype.names and (
        array.ndim not in (1, 2) or array.shape[-1] != problem.n_var or not array.size
    ):
        raise InputError(
            f"{data if is_path(data) else 'x0'} has shape {array.shape}; "
            f"({problem.n_var},) or (n, {problem.n_var}) is expected."
        )
    sheet = open_sheet(array if array.dtype.names else np.atleast_2d(array), setting="x0")
    sheet.source = str(data) if is_path(data) else sheet.source
    return sheet


def _columns(record: Mapping[str, Any], problem: Problem) -> dict[str, np.ndarray]:
    """Spread one design, or lists of values by name, over a column for each variable."""
    columns: dict[str, np.ndarray] = {}
    for name, value in record.items():
        place = problem.variables.columns.get(name) if problem.variables else None
        if not isinstance(place, slice):
            options = (
                problem.variables.options.get(place, ()) if problem.variables and place is not None else ()
            )
            lone = np.ndim(value) == 0 if not isinstance(value, list | tuple) else value in options
            columns[name] = np.fromiter([value] if lone else value, object)
            continue
        array, size = np.asarray(value, object), place.stop - place.start
        if array.ndim > 2 or array.shape[-1:] not in ((), (size,)):
            raise InputError(f"In x0, {name!r} has shape {array.shape}, and its size is {size}.")
        array = np.broadcast_to(array, (len(np.atleast_2d(array)), size))
        columns |= {f"{name}[{k}]": array[:, k] for k in range(size)}
    if len(set(map(len, columns.values()))) > 1:
        raise InputError("The values in x0 differ in number. Give each variable one value for each design.")
    return columns


def positions(texts: list[str], options: Sequence[Any], named: bool) -> list[float]:
    """Find each text among the options: as it is, as a number, or in another letter case."""
    spellings = [labels.text_of(option) for option in options]

    def position(text: str) -> float:
        if not named and numerals.is_number(text):
            return float(text)
        for form in (str, _as_number, str.casefold):
            found = [k for k, each in enumerate(spellings) if form(each) == form(text or "None")]
            if len(found) == 1:
                return found[0]
        return -1

    known = {text: position(text) for text in set(texts)}
    return [known[text] for text in texts]


def _as_number(text: str) -> float | str:
    try:
        return numerals.parse(text, numerals.decimal_mark([text]) or ".")
    except ValueError:
        return text
