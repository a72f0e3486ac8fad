"""Known designs from a CSV file."""

import os
from typing import Any

import numpy as np

from hidimo.core.arrays import Floats
from hidimo.core.errors import InputError
from hidimo.core.problem import Problem
from hidimo.tables.table import read_table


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
