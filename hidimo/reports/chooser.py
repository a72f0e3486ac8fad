"""What a run's page needs to let its reader filter, compare and download designs, as plain data."""

import base64
import zlib
from typing import Any

import numpy as np

from hidimo.charts import theme
from hidimo.evaluation.compromise import by_priority
from hidimo.reports import candidates, constraints, importance, variables, wording
from hidimo.reports.candidates import Candidates
from hidimo.reports.trial_table import TrialTable
from hidimo.runtime.storage import design_lines

PAGE_BYTES = 2**23  # for whole designs, compressed
_MOST_VARIABLES, _MOST_OUTPUTS = 40, 40
_FILLERS = 12  # variables to show where none is known to matter


def chooser_data(trials: TrialTable, designs: Candidates, room: int = PAGE_BYTES) -> dict[str, Any]:
    """Each row of `rows` has a value for each design, and then for the start if there is one."""
    run, labels, start = trials.run, trials.run.details.labels, candidates.start(trials)
    parts = [designs, *([start] if start else [])]
    x, outputs = [x for part in parts for x in part.x], [each for part in parts for each in part.outputs]
    f, g = np.vstack([part.f for part in parts]), np.vstack([part.g for part in parts])
    ranked = importance.ranking(run, trials).shares
    shown = importance.leading(run, _MOST_VARIABLES) or _most_varied(x)
    heading = "Variables that matter" if ranked else "Variables"
    if len(shown) < run.x.shape[1] and not ranked:
        heading = "Variables that differ most" if len(x) > 1 else "Some variables"
    output_names = list(dict.fromkeys(name for each in outputs for name in each))
    rows = [
        *(_row("Objectives", name, f[:, m].tolist()) for m, name in enumerate(run.objective_names)),
        *(
            _row(
                heading if j in ranked or not ranked else "Other variables",
                variables.name_of(labels, j),
                [variables.value_of(labels, each, j) for each in x],
            )
            | {"share": ranked.get(j, 0), "variable": True}
            for j in shown
        ),
        *(
            _row("Constraints", each.name, g[:, k].tolist()) | {"states": each.states}
            for k, each in enumerate(constraints.activity(trials, g))
        ),
        *(_row("Outputs", name, [o.get(name) for o in outputs]) for name in output_names[:_MOST_OUTPUTS]),
    ]
    rows.sort(key=lambda row: row["group"] == "Other variables")
    return {
        "titles": [title for part in parts for title in part.titles],
        "count": len(designs.x),
        "numbers": designs.numbers.tolist(),
        "maximize": run.maximize,
        "suggested": designs.suggested,
        "rows": rows,
        "complete": len(shown) == run.x.shape[1],
        "file": _file(trials, designs, x, output_names, room),
    }


def _row(group: str, name: str, values: list[Any]) -> dict[str, Any]:
    def cell(value: Any) -> Any:
        if isinstance(value, float):
            return value if np.isfinite(value) else None
        return value if value is None or type(value) is int else wording.text(value, 200)

    return {"group": group, "name": name, "values": list(map(cell, values))}


def _most_varied(x: list[np.ndarray]) -> list[int]:
    """The variables in which the designs differ most, for their size."""
    some = np.array([x[k] for k in theme.spaced(len(x), min(20, 2**22 // len(x[0])))])
    size = np.abs(some).max(axis=0)
    variety = (some / np.where(size > 0, size, 1.0)).std(axis=0) + 1e-9 * (size > 0)
    return np.argsort(-variety, kind="stable")[:_FILLERS].tolist()


def _file(
    trials: TrialTable, designs: Candidates, x: list[np.ndarray], output_names: list[str], room: int
) -> dict[str, Any]:
    """The parts of a CSV file like `designs.csv`. The page joins them for the designs that are chosen.

    A point is stored as the XOR of its bits with those of the suggested design, which compresses well.
    Those that do not fit in `room` are null.
    """
    run, labels = trials.run, trials.run.details.labels
    header = design_lines.header(
        labels, run.x.shape[1], run.objective_names, labels.constraints, output_names
    )
    order = by_priority(candidates.minimized(run, designs.f)) if len(run.maximize) > 1 else range(len(x))
    base = x[designs.suggested].astype("<f8").view("<u8")
    points: list[str | None] = [None] * len(x)
    for row in dict.fromkeys([designs.suggested, *range(len(designs.x), len(x)), *order]):
        bits = x[row].astype("<f8").view("<u8")
        points[row] = packed = _packed((bits if row == designs.suggested else bits ^ base).tobytes())
        if (room := room - len(packed)) < len(packed):
            break
    tails = (
        [*f, *g, *map(outputs.get, output_names)]
        for f, g, outputs in zip(designs.f.tolist(), designs.g.tolist(), designs.outputs, strict=True)
    )
    return {
        "header": _packed(header.encode()),
        "names": labels.variables and _packed("\0".join(labels.variables).encode(errors="replace")),
        "points": points,
        "tails": list(map(design_lines.cells, tails)),
        "choices": [
            [start, stop, options, design_lines.spellings(options)] for start, stop, options in labels.choices
        ],
    }


def _packed(data: bytes) -> str:
    return base64.b64encode(zlib.compress(data, 1)).decode()
