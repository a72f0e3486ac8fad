"""The charts of one run, for its page and for `Result`."""

from collections.abc import Iterator

import numpy as np

from hidimo.charts import convergence, fronts, learned, partition, sensitivity, theme
from hidimo.charts.pages import Figure
from hidimo.charts.theme import Spec
from hidimo.core import checks
from hidimo.core.arrays import Floats
from hidimo.core.errors import InputError
from hidimo.reports.names import Names
from hidimo.runtime.run_data import RunData

AXES = ("evaluations", "seconds")
IMPORTANCE = "Variables that matter"


def front_spec(run: RunData, names: Names | None = None) -> Spec:
    if len(run.maximize) == 1:
        raise InputError("With one objective there is no front to draw. Use convergence_chart().")
    names = names or Names()
    titles = fronts.titles([names.word(name) for name in run.objective_names], run.maximize)
    return fronts.front({names.method(run.strategy): run.f}, titles, run.details.given_reference.front)


def convergence_spec(
    run: RunData, indicator: str | None = None, against: str = "evaluations", names: Names | None = None
) -> Spec:
    recorded, names = _recorded(run), names or Names()
    if not recorded:
        raise InputError(
            "This run has no history to draw: it found no feasible point, or recorded no indicator."
        )
    indicator = checks.choice("indicator", indicator or recorded[0], recorded)
    curves = {
        names.method(run.strategy): [
            curve_of(run.details.history, indicator, checks.choice("axis", against, AXES))
        ]
    }
    title = names.indicator(indicator, run.objective_names[0])
    return convergence.convergence(curves, title, against, may_be_log="hypervolume" not in indicator)


def curve_of(history: list[dict[str, float]], indicator: str, against: str) -> Floats:
    return np.array([(row[against], row[indicator]) for row in history if row.get(indicator) is not None])


def indicator_title(run: RunData, indicator: str) -> str:
    return Names().indicator(indicator, run.objective_names[0])


def front_figures(run: RunData) -> list[Figure]:
    return [Figure.of("Front", front_spec(run))] if len(run.maximize) > 1 and len(run.f) else []


def convergence_figures(run: RunData) -> list[Figure]:
    if not (recorded := _recorded(run)):
        return []
    views: dict[tuple[str, ...], Spec] = {
        (indicator_title(run, name), axis): convergence_spec(run, name, axis)
        for name in recorded
        for axis in AXES
    }
    point = run.reference_point if any("hypervolume" in name for name in recorded) else None
    return [Figure("Convergence", views, point_caption(point))]


def learned_figures(run: RunData) -> list[Figure]:
    """The charts of the records that have any. Fields count too: another strategy may use the same name."""
    figures: list[Figure] = []
    for (name, *fields), draw in _DRAWN.items():
        if (rows := run.details.records.get(name)) and rows[0].keys() >= set(fields):
            figures += draw(run)
    return figures


def _psl(run: RunData) -> Iterator[Figure]:
    caption = "ρ is the share of children bred in the learned subspace, and K is its size."
    yield Figure.of("ρ and K", learned.psl(run.details.records["psl"]), caption)
    yield from _non_zeros(run)


def _sparse_ea(run: RunData) -> Iterator[Figure]:
    yield Figure.of(
        "Density", learned.traces(run.details.records["sparse_ea"], {"density": "share of non-zeros"})
    )
    yield from _non_zeros(run)


def _non_zeros(run: RunData) -> Iterator[Figure]:
    if run.x.any():
        yield Figure.of("Non-zeros", learned.non_zeros(run.x, run.variable_names), "Each row is one design.")


def _formulations(run: RunData) -> Iterator[Figure]:
    rows = run.details.records["formulations"]
    yield Figure.of("Formulation shares", learned.shares(rows))
    field, title = (
        ("front", "points on the front") if len(run.maximize) > 1 else ("best", indicator_title(run, "best"))
    )
    yield Figure.of(
        "What each formulation found", convergence.convergence(learned.formulation_curves(rows, field), title)
    )


def _sensitivity(run: RunData) -> Iterator[Figure]:
    caption = "Total Sobol indices. Each frame is a block, which is solved on its own."
    yield Figure.of("Sensitivity", sensitivity.heat_map(run.details.records["sensitivity"]), caption)


def _blocks(run: RunData) -> Iterator[Figure]:
    maximized = [name for name, up in zip(run.objective_names, run.maximize, strict=True) if up]
    if len(run.maximize) > 1:
        spec = sensitivity.block_fronts(
            run.details.records["blocks"], run.details.records["product"], maximized
        )
        yield Figure.of(
            "Block fronts", spec, "The band is the zone of 2ε in which the true front should lie."
        )


def _partition(run: RunData) -> Iterator[Figure]:
    if iterations := partition.iterations(run.details.records)[::-1]:
        shown = [iterations[k] for k in theme.spaced(len(iterations), 3)]
        views: dict[tuple[str, ...], Spec] = {
            (f"iteration {each}",): partition.partition(
                run.details.records, each, objective_names=run.objective_names
            )
            for each in shown
        }
        yield Figure("Partition", views)


def _stages(run: RunData) -> Iterator[Figure]:
    yield Figure.of("Where the evaluations went", learned.stages(run.details.records["stages"]))


def _variables(run: RunData) -> Iterator[Figure]:
    caption = "Each variable's effect in the probes, as a share of the largest."
    yield Figure.of(IMPORTANCE, learned.importances(run.details.records["variables"]), caption)


_DRAWN = {
    ("psl", "rho", "hidden", "density"): _psl,
    ("sparse_ea", "density"): _sparse_ea,
    ("formulations", "formulation", "dim", "share", "best", "front"): _formulations,
    ("sensitivity", "total", "variable_block"): _sensitivity,
    ("blocks", "objectives", "f"): _blocks,
    ("tree", "iteration", "node", "boundary"): _partition,
    ("stages", "stage", "spent"): _stages,
    ("variables", "variable", "importance"): _variables,
}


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
    return [name for name in (run.details.history[-1] if run.details.history else ()) if name not in AXES]
