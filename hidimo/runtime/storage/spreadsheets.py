"""The CSV files of a run folder. They are for people, and no run depends on them."""

from pathlib import Path

import numpy as np

from hidimo.evaluation.compromise import by_priority
from hidimo.runtime.history import tables
from hidimo.runtime.history.labels import Columns
from hidimo.runtime.history.trials import FAILED
from hidimo.runtime.run_data import RunData
from hidimo.runtime.storage import design_lines
from hidimo.runtime.storage.files import optional, write_text
from hidimo.tables.table import csv_text

_ALWAYS_WHOLE = 1000  # variables
_DESIGN_CELLS, _DESIGN_CELLS_IN_PASSING = 2_000_000, 100_000
_MOST_COLUMNS = 16_000  # that a spreadsheet opens
_CELLS, _CELLS_IN_A_SWEEP = 300_000, 30_000  # of points, which are always written
_CELLS_A_SECOND = 50_000  # of evaluation; writing those takes about a thirtieth of it


def write(data: RunData, folder: Path, in_sweep: bool) -> None:
    details, history, n_var = data.details, data.details.trials, data.x.shape[1]
    cells = max(
        _CELLS_IN_A_SWEEP if in_sweep else _CELLS, history.slow * _CELLS_A_SECOND * history.call_seconds
    )

    def fits(rows: int) -> bool:
        return n_var <= _MOST_COLUMNS and rows * n_var <= cells

    _write(folder / "front.csv", dict(zip(data.objective_names, data.f.T, strict=True)))
    _write_designs(data, folder / "designs.csv", in_sweep or data.status == "running")
    names = details.history[-1] if details.history else ("evaluations", "seconds")
    _write(folder / "history.csv", {name: [row.get(name) for row in details.history] for name in names})
    _write(
        folder / "trials.csv",
        tables.trial_columns(history, details.labels, fits(history.count or data.budget)),
    )
    if details.errors or (folder / "failures.csv").exists():
        ids = history.having(FAILED)
        ids = ids[~history.given[ids]]
        numbers, reasons = [number for number, _ in details.errors], [reason for _, reason in details.errors]
        designs = details.labels.variable_columns(history.points(ids)) if fits(len(ids)) else {}
        own = {"evaluation": numbers, "reason": reasons, "id": ids}
        _write(folder / "failures.csv", tables.joined(own, designs))


def _write_designs(data: RunData, path: Path, in_passing: bool) -> None:
    """The whole front, or as many designs as fit, with their numbers. The balanced one always does."""
    n_var, labels, rows = data.x.shape[1], data.details.labels, np.arange(len(data.x))
    most = max((_DESIGN_CELLS_IN_PASSING if in_passing else _DESIGN_CELLS) // n_var, 1)
    if n_var > _ALWAYS_WHOLE and len(rows) > most:
        rows = np.sort(by_priority(data.f * np.where(data.maximize, -1, 1))[:most])
    x, values = data.x[rows], np.hstack([data.f, data.g])[rows]
    rest = tables.answer_columns(data.details.trials, labels, x, values)
    rest = tables.joined(rest, {"design": rows} if len(rows) < len(data.x) else {})
    lines = (
        f"{design_lines.variables(labels, point)},{design_lines.cells(tail)}"
        for point, tail in zip(x, tables.rows(rest), strict=True)
    )
    with optional():
        write_text(path, "\n".join([design_lines.header(labels, n_var, rest), *lines, ""]))


def _write(path: Path, columns: Columns) -> None:
    with optional():
        write_text(path, csv_text(list(columns), tables.rows(columns)))
