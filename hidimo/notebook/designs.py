"""One design, as a card and as a file."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from hidimo.api.result import Result
from hidimo.charts import design, pages
from hidimo.core.arrays import Floats
from hidimo.core.errors import FolderError
from hidimo.notebook.dashboard import Card
from hidimo.reports import candidates, importance, variables, wording
from hidimo.reports.trial_table import TrialTable
from hidimo.runtime.history.labels import Labels
from hidimo.runtime.history.tables import outputs_of
from hidimo.tables.table import csv_text

_MOST_LISTED = 16  # variables; more are drawn


@dataclass(frozen=True, eq=False)
class Design:
    """A point in the user's units.

    Attributes:
        x: The variables, (n_var,).
        values: Its objectives and constraints, by name.
        evaluated: False if the values are a metamodel's predictions.
        answer: The design in the problem's own terms, and its outputs.
        notable: The names of the variables that matter, the most important first.
        labels: For the options of any `Choice`.
        start: The first design of the run's `x0`, to show beside it.
    """

    title: str
    x: Floats
    variable_names: list[str] | None
    values: dict[str, float]
    evaluated: bool = True
    answer: dict[str, Any] = field(default_factory=dict)
    notable: Sequence[str] = ()
    labels: Labels | None = None
    start: "Design | None" = None

    def save(self, folder: str | Path = ".") -> Path:
        """Write the first free `design-N.csv`, which `x0` can read. Predictions are left out."""
        values = self.values if self.evaluated else {}
        text = csv_text([*self.names, *values], [[*self.cells(), *values.values()]])
        path = next(path for n in count(1) if not (path := Path(folder, f"design-{n}.csv")).exists())
        try:
            with path.open("x", encoding="utf-8", newline="") as file:
                file.write(text)
        except OSError as error:
            raise FolderError(f"Cannot write {path}: {error.strerror}.") from None
        return path

    def cells(self) -> list[Any]:
        """The variables' values, with its option for each `Choice`."""
        if not (self.labels and self.labels.choices):
            return list(self.x.tolist())
        return [column[0] for column in self.labels.variable_columns(self.x[None]).values()]

    def __repr__(self) -> str:
        values = ", ".join(f"{name} = {value:.6g}" for name, value in self.values.items())
        return f"{self.title}: {values}"

    @property
    def names(self) -> list[str]:
        return self.variable_names or [f"x{j}" for j in range(len(self.x))]


def design_of(result: Result, point: int, label: str) -> Design:
    names = [*result.objective_names, *result.details.labels.constraints]
    values = dict(zip(names, [*result.f[point].tolist(), *result.g[point].tolist()], strict=True))
    title = f"Design {point}" if len(result.maximize) > 1 else "Best design"
    labels, trials, start = result.details.labels, TrialTable(result), None
    if first := candidates.start(trials):
        own = dict(zip(names, np.r_[first.f[0], first.g[0]].tolist(), strict=True))
        start = Design(first.titles[0], first.x[0], result.variable_names, own, labels=labels)
    (outputs,) = outputs_of(trials.history, [result.x[point]], np.r_[result.f[point], result.g[point]][None])
    return Design(
        f"{title} of “{label}”" + ("" if result.feasible else ", which is infeasible"),
        result.x[point],
        result.variable_names,
        values,
        answer=outputs | (result.answers[point] if result.answers else {}),
        notable=[variables.name_of(labels, j) for j in importance.leading(result, _MOST_LISTED)],
        labels=labels,
        start=start,
    )


def card(shown: Design, remark: str = "", clicked: bool = False) -> Card:
    answer = {name: value for name, value in shown.answer.items() if name not in shown.values}
    svg = answer.pop("svg", None)
    x = dict(zip(shown.names, shown.cells(), strict=True))
    listed = list(shown.notable or (x if len(x) <= _MOST_LISTED else ()))
    predicted = "" if shown.evaluated else "The values are the metamodel's predictions."
    rest = f"These variables stand out; the file has all {len(x):,}." * (0 < len(listed) < len(x))
    return Card(
        shown.title,
        facts=[(name, f"{value:.5g}") for name, value in shown.values.items()],
        paragraphs=[f"{name}: {wording.text(value, 400)}" for name, value in answer.items()],
        views={} if len(listed) > 1 or len(x) == 1 else {(): design.values(shown.x, shown.variable_names)},
        table=_table(shown, listed) if listed else (),
        picture=pages.picture(svg) if isinstance(svg, str) else None,
        caption=" ".join(filter(None, (predicted, rest, remark))),
        button="Save as CSV",
        wide=True,
        shown_at_once=clicked,
    )


def _table(shown: Design, names: list[str]) -> list[list[str]]:
    """The listed variables; and if there is a start, its variables and values too."""

    def row(own: Design) -> list[str]:
        cells = dict(zip(own.names, own.cells(), strict=True))
        return [format(cells[name], ".4g" * isinstance(cells[name], float)) for name in names]

    if not shown.start:
        return [names, row(shown)]
    both = {"this design": shown, shown.start.title: shown.start}
    rows = [
        [title, *row(own), *(f"{value:.5g}" for value in own.values.values())] for title, own in both.items()
    ]
    return [["", *names, *shown.values], *rows]
