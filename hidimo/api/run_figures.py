"""The charts of one run, for its page and for `Result`."""

import numpy as np

from hidimo.charts import convergence, fronts, learned
from hidimo.charts.pages import Figure
from hidimo.charts.theme import Spec
from hidimo.core import checks
from hidimo.core.arrays import Floats
from hidimo.core.errors import InputError
from hidimo.runtime.run_data import RunData

AXES = ("evaluations", "seconds")


def front_spec(run: RunData) -> Spec:
    if len(run.maximize) == 1:
        raise InputError("With one objective there is no front to draw. Use convergence_chart().")
    names = fronts.titles(run.objective_names, run.maximize)
    return fronts.front({run.strategy: run.f}, names, run._given.front)


def convergence_spec(run: RunData, indicator: str | None = None, against: str = "evaluations") -> Spec:
    recorded = _recorded(run)
    if not recorded:
        raise InputError(
            "This run has no history to draw: it found no feasible point, or recorded no indicator."
        )
    indicator = checks.choice("indicator", indicator or recorded[0], recorded)
    curve = curve_of(run._history, indicator, checks.choice("axis", against, AXES))
    return convergence.convergence({run.strategy: [curve]}, indicator_title(run, indicator), against)


def curve_of(history: list[dict[str, float]], indicator: str, against: str) -> Floats:
    return np.array([(row[against], row[indicator]) for row in history if row.get(indicator) is not None])


def indicator_title(run: RunData, indicator: str) -> str:
    return f"best {run.objective_names[0]}" if indicator == "best" else indicator


def main_figures(run: RunData) -> list[Figure]:
    """The front and its convergence, as far as the run has them."""
    figures = []
    if len(run.maximize) > 1 and len(run.f):
        title = "Front" if run.feasible else "Least violating points"
        caption = front_caption(len(run.maximize), run._given.front is not None)
        figures.append(Figure.of(title, front_spec(run), caption))
    if recorded := _recorded(run):
        views = {(name, axis): convergence_spec(run, name, axis) for name in recorded for axis in AXES}
        point = run.reference_point if any("hypervolume" in name for name in recorded) else None
        figures.append(Figure("Convergence", dict(views.items()), point_caption(point)))
    return figures


def learned_figures(run: RunData) -> list[Figure]:
    """A chart for each record that has one."""
    records, figures = run._records, []
    if rows := records.get("psl"):
        caption = "ρ is the share of children bred in the learned subspace, and K is its size."
        figures.append(Figure.of("ρ and K", learned.psl(rows), caption))
        if len(run.x):
            figures.append(Figure.of("Non-zeros", learned.non_zeros(run.x, run.variable_names)))
    if rows := records.get("formulations"):
        figures.append(Figure.of("Formulation shares", learned.shares(rows)))
    return figures


def front_caption(n_obj: int, has_true_front: bool) -> str:
    true = "The true front is grey. " if has_true_front and n_obj <= 3 else ""
    if n_obj == 2:
        return f"{true}Drag to pan; hold Shift and scroll to zoom."
    drag = "Drag over a panel to pick out designs. " * (n_obj <= fronts.MOST_IN_MATRIX)
    return f"{true}{drag}Each line is one design."


def point_caption(point: Floats | None) -> str:
    if point is None:
        return ""
    return f"The hypervolume's reference point is ({', '.join(f'{value:.4g}' for value in point)})."


def _recorded(run: RunData) -> list[str]:
    return [name for name in (run._history[-1] if run._history else ()) if name not in AXES]
