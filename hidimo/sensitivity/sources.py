"""Where the evaluations of an analysis come from: a run of the one loop, or a table."""

import os
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from hidimo.core import checks
from hidimo.core.arrays import Floats
from hidimo.core.errors import InputError
from hidimo.core.outcome import Outcome
from hidimo.core.problem import Problem
from hidimo.core.solver import Solver
from hidimo.core.space import Space
from hidimo.core.strategy import Search, Strategy, Task
from hidimo.runtime.initial import InitialDesigns
from hidimo.runtime.scaling import Scaling
from hidimo.solvers.random_search import RandomSearch
from hidimo.strategies.anova.estimation import FEWEST_POINTS, SensitivityEstimator
from hidimo.strategies.anova.sensitivities import Sensitivities
from hidimo.strategies.anova.structure import DecompositionRule
from hidimo.tables import numerals
from hidimo.tables.sheets import Sheet, open_sheet
from hidimo.tables.table import read_table

Names = str | Sequence[str] | None


@dataclass
class SensitivityAnalysis(Strategy):
    """The analysis as a run of its own, which ends with it. Unlike other strategies, it keeps state."""

    estimation: SensitivityEstimator

    restarts = False
    separates_variables = True

    def __post_init__(self) -> None:
        self.sensitivities: Sensitivities | None = None

    def default_solver(self, space: Space) -> Solver:
        return RandomSearch()  # a plan must have one; it is never started

    def check(self, space: Space, solver: Solver, budget: int) -> None:
        self.estimation.check(space)

    def search(self, task: Task, solver: Solver) -> Search:
        self.sensitivities = sensitivities = yield from self.estimation.run(
            task, np.full(task.space.dim, 0.5)
        )
        if sensitivities:
            sensitivities.record(task, DecompositionRule().split(sensitivities.total, sensitivities.unseen))


def refuse_unsuitable(problem: Problem, start: InitialDesigns | None) -> None:
    """An analysis varies each variable freely, over its whole range."""
    if problem.known_constraints or problem.n_eq:
        raise InputError(
            "An analysis varies each variable freely, which known_constraints and equalities rule out. "
            "Analyse the problem without them."
        )
    if start and not Scaling(problem, start.x).is_plain:
        raise InputError("An analysis covers each variable's whole range, and some are huge. Narrow them.")


def sensitivities_of(
    problem: Problem, start: InitialDesigns, estimation: SensitivityEstimator, seed: int
) -> Sensitivities:
    """From evaluations that are already paid for."""
    assert start.values is not None
    fine = np.isfinite(start.values).all(axis=1)
    if fine.sum() < FEWEST_POINTS:
        raise InputError(
            f"An analysis needs at least {FEWEST_POINTS} evaluations with every value, and there are "
            f"{fine.sum()}. Two for each variable are a fair start."
        )
    scaling, values = Scaling(problem), start.values[fine]
    outcome = Outcome.of(values[:, : problem.n_obj] * problem.signs, values[:, problem.n_obj :])
    rng = np.random.default_rng(checks.whole("seed", seed, minimum=0))
    return estimation.of_data(scaling.to_unit(start.x[fine]), outcome, scaling.space.levels, rng)


def read_evaluations(
    table: Any, objectives: Names, variables: Names, maximize: Names
) -> tuple[Problem, InitialDesigns]:
    """A CSV file or a DataFrame as a problem without a function, whose box is that of the rows."""
    results, inputs, raised = (_listed(each) for each in (objectives, variables, maximize))
    if not results:
        raise InputError('Say which columns of the table are results, as in objectives=["cost", "mass"].')
    for name in raised:
        checks.choice("objective in maximize", name, results)
    if isinstance(table, str | os.PathLike):
        title, (inputs, x, f, notes) = Path(table).stem, _from_file(table, results, inputs)
    else:
        title, (inputs, x, f), notes = "table", _from_frame(table, results, inputs), []
    if not inputs or set(inputs) & set(results):
        raise InputError("The table needs columns of variables, and none of them may be an objective too.")
    problem = Problem(
        None,
        x.min(axis=0),
        x.max(axis=0),
        n_obj=len(results),
        maximize=[name in raised for name in results],
        variable_names=inputs,
        objective_names=results,
        name=title,
        notes=notes,
    )
    return problem, InitialDesigns(x, f)


def _listed(names: Names) -> list[str]:
    if names is not None and not np.iterable(names):
        raise InputError(f"Give columns by their names, got {names!r:.60}.")
    return [] if names is None else [names] if isinstance(names, str) else [str(name) for name in names]


def _with_numbers(columns: Iterable[tuple[str, Iterable[str]]]) -> list[str]:
    """The names of the columns that hold any number. The others are remarks or labels."""
    kept = []
    for name, cells in columns:
        if any(map(numerals.is_number, cells)):
            kept.append(name)
        else:
            warnings.warn(f"The column {name!r} has no numbers, so it is left out.", stacklevel=5)
    return kept


def _from_file(
    path: Any, results: list[str], inputs: list[str]
) -> tuple[list[str], Floats, Floats, list[str]]:
    table = read_table(path, results + inputs)
    kept = set(Sheet.of(table).without(None))  # a row index is no variable
    outputs = [table.column(name) for name in results]
    others = (
        (name, j) for j, name in enumerate(table.header or []) if j in kept and name and j not in outputs
    )
    inputs = inputs or _with_numbers((name, table.texts(j)) for name, j in others)
    columns = [table.column(name) for name in inputs]
    try:
        x = table.numbers(columns)
    except InputError as error:
        raise InputError(
            f"{error} Mend the cell, or leave the column out by listing variables=[…]."
        ) from None
    note = Sheet.of(table).account({"variables": columns, "objectives": outputs})
    return inputs, x, table.numbers(outputs, blanks=True), [note]


def _from_frame(frame: Any, results: list[str], inputs: list[str]) -> tuple[list[str], Floats, Floats]:
    frame = frame.rename(columns=str)
    kept = open_sheet(frame, setting="The table").without(None)
    others = ((name, column) for name, column in frame.iloc[:, kept].items() if name not in results)
    inputs = inputs or _with_numbers(
        (name, ["0"] if column.dtype == bool else map(str, column)) for name, column in others
    )

    def numbers(name: str) -> Floats:
        column = frame[checks.choice("column", name, frame.columns)]
        try:
            values = column.to_numpy(dtype=float, na_value=np.nan)
        except (TypeError, ValueError):
            values = np.empty((0, 0))
        if values.ndim != 1 or not len(values) or (name in inputs and not np.isfinite(values).all()):
            raise InputError(
                f"The column {name!r} must be one column with a number in every row. "
                "Mend it, or leave it out by listing variables=[…]."
            )
        return values

    return inputs, np.array([numbers(n) for n in inputs]).T, np.array([numbers(n) for n in results]).T
