"""The tables of a run's trials and of its front, as columns."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from hidimo.core.arrays import Floats
from hidimo.runtime.history.labels import Columns, Labels
from hidimo.runtime.history.trials import COMPLETE, STATUSES, History


def trial_columns(history: History, labels: Labels, with_points: bool = False) -> Columns:
    ids = np.arange(history.count)
    errors = np.full(history.count, None)
    for each, reason in history.errors.items():
        errors[each] = reason.strip().rpartition("\n")[2]
    own = {
        "id": ids,
        "status": np.array(STATUSES, object)[history.status[ids]],
        "error": errors,
        "seconds": history.seconds[ids],
        "stage": history.stage_of(ids),
    }
    return joined(
        {name: own.pop(name) for name in ("id", "status")},
        labels.variable_columns(history.points(ids)) if with_points else {},
        *labels.value_columns(history.values[ids]),
        _output_columns([history.outputs.get(each, {}) for each in ids.tolist()] if history.outputs else []),
        own,
    )


def design_columns(history: History, labels: Labels, x: Floats, values: Floats) -> Columns:
    """The designs of a front, each with the outputs of the trial that it was."""
    return joined(labels.variable_columns(x), answer_columns(history, labels, x, values))


def answer_columns(history: History, labels: Labels, x: Floats, values: Floats) -> Columns:
    """The objectives, constraints and outputs of some designs."""
    return joined(*labels.value_columns(values), _output_columns(outputs_of(history, x, values)))


def outputs_of(history: History, x: Iterable[Floats], values: Floats) -> list[dict[str, Any]]:
    """The outputs of the trial that each design was."""
    return list(_outputs_of(history, x, values)) if history.outputs else [{} for _ in values]


def joined(*parts: Columns) -> Columns:
    """The columns side by side. A name that is taken gets an underscore at its end."""
    columns: Columns = {}
    for part in parts:
        for name, column in part.items():
            while name in columns:
                name += "_"
            columns[name] = column
    return columns


def rows(columns: Columns) -> Iterable[tuple[Any, ...]]:
    """The rows of a CSV file, in which what is missing is empty."""

    def cells(column: Any) -> list[Any]:
        if not isinstance(column, np.ndarray):
            return column
        missing = column.dtype == float and np.isnan(column).any()
        return (np.where(np.isnan(column), None, column) if missing else column).tolist()  # type: ignore[call-overload]

    return zip(*map(cells, columns.values()), strict=True)


def _output_columns(outputs: list[dict[str, Any]]) -> Columns:
    names = dict.fromkeys(name for each in outputs for name in each)
    return {name: [each.get(name) for each in outputs] for name in names}


def _outputs_of(history: History, x: Iterable[Floats], values: Floats) -> Iterator[dict[str, Any]]:
    complete = history.having(COMPLETE)
    table = history.values[complete]
    for point, own in zip(x, values, strict=True):
        alike = complete[(table == own).all(axis=1)]
        if len(alike) != 1:  # a tie, or the mean of repeated evaluations: the point decides
            chunks = history.chunks(alike if len(alike) else complete)
            found = (ids[(points == point).all(axis=1)] for ids, points in chunks)
            alike = next((ids for ids in found if len(ids)), alike[:0])
        yield history.outputs.get(int(alike[0]), {}) if len(alike) else {}
