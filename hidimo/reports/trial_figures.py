"""The charts of a run's page that show its trials: behind the front, by variable, and where they failed."""

from itertools import combinations, pairwise

import numpy as np

from hidimo.charts import fronts, learned, theme
from hidimo.charts import trials as charts
from hidimo.charts.pages import Figure
from hidimo.charts.theme import Spec
from hidimo.charts.trials import Axis
from hidimo.core.arrays import Floats, Ints
from hidimo.reports import importance, variables
from hidimo.reports.candidates import Candidates
from hidimo.reports.failures import Region
from hidimo.reports.trial_table import TrialTable

_MOST_PAIRS, _MOST_PANELS, _MOST_OBJECTIVES = 10, 8, 6
_MARKS_A_FIGURE = 6000  # over all its views; they make up the size of the page
_REACH = 1.0  # of the front's own range: how far behind it the near view goes


def choice_figures(trials: TrialTable, designs: Candidates) -> list[Figure]:
    """The designs over all trials: by their objectives, or with one objective in the order of the run."""
    run = trials.run
    if len(run.maximize) == 1:
        return [_along_the_run(trials, designs)]
    names, true = fronts.titles(run.objective_names, run.maximize), run.details.given_reference.front
    true = true if len(names) <= 3 else None  # beyond three it fills each panel
    every = list(combinations(range(len(names)), 2))
    pairs = every if len(every) <= _MOST_PAIRS else list(pairwise(range(len(names))))[:_MOST_PAIRS]
    views: dict[tuple[str, ...], Spec] = {}
    for pair in map(list, pairs):
        cloud = _cloud(trials, slice(None), trials.f[:, pair])
        if true is not None:
            cloud["true front"] = true[theme.spaced(len(true), 300)][:, pair]
        title = f"{run.objective_names[pair[1]]} against {run.objective_names[pair[0]]}"
        for scope, near in (("near the front", True), ("all trials", False)):
            x, y = (_objective_axis(trials, designs, m, near, true) for m in pair)
            most = _MARKS_A_FIGURE // (2 * len(pairs))
            spec = charts.scatter(
                x, y, cloud, designs.f[:, pair], designs.titles, most_marks=most, brush=True
            )
            views[title, scope] = charts.linked(spec, designs.suggested)
    caption = "Click a design, and Shift-click another to compare. Drag over designs to set limits."
    scatter = Figure("Front" if run.feasible else "Least violating points", views, caption)
    if len(names) == 2:
        return [scatter]
    lines = charts.linked(charts.parallel(designs.f, names), designs.suggested)
    return [
        Figure.of("All objectives", lines, "Each line is a design. Drag over an axis to limit it."),
        scatter,
    ]


def variable_figures(trials: TrialTable, designs: Candidates) -> list[Figure]:
    """How much each variable matters, and each of the first against the objectives."""
    run = trials.run
    ranked, labels = importance.ranking(run, trials), run.details.labels
    if not (shown := importance.leading(run, _MOST_PANELS)):
        return []
    rows, points = trials.sample
    objectives = range(min(len(run.maximize), _MOST_OBJECTIVES))
    on_offer = np.array([x[shown] for x in designs.x])
    axes = [
        _variable_axis(trials, j, "value", np.r_[points[:, j], on_offer[:, k]]) for k, j in enumerate(shown)
    ]
    views: dict[tuple[str, ...], Spec] = {}
    for m in objectives:
        y = _objective_axis(trials, designs, m, near=False)
        panels = [
            charts.scatter(
                axes[k],
                y,
                _cloud(trials, rows, np.column_stack([points[:, j], trials.f[rows, m]])),
                np.column_stack([on_offer[:, k], designs.f[:, m]]),
                designs.titles,
                most_marks=min(_MARKS_A_FIGURE // (len(objectives) * len(shown)), 300),
                size=(charts.PANEL - 20, charts.PANEL - 70),
            )
            for k, j in enumerate(shown)
        ]
        spec = {"concat": panels, "columns": 4, "spacing": 18}
        views[(run.objective_names[m],)] = charts.linked(spec, designs.suggested)
    caption = f"{len(rows):,} of the {len(trials.ids):,} trials are drawn. " * (len(rows) < len(trials.ids))
    if ranked.shares and ranked.estimated:
        caption += "Which variables matter is estimated by a regression on the trials"
        caption += ", and others may matter too. " if ranked.partial else ". "
    figures = [
        Figure("Each variable against the objectives", views, f"{caption}Click a design to choose it.")
    ]
    if len(ranked.shares) > 1:
        bars = [{"variable": variables.name_of(labels, j), "importance": v} for j, v in ranked.shares.items()]
        figures.append(
            Figure.of("Importance", learned.importances(bars), "Each effect is a share of the largest.")
        )
    return figures


def failure_figure(trials: TrialTable, regions: list[Region]) -> Figure | None:
    """The failed and the other trials, by the variables that best tell them apart."""
    rows, points = trials.sample
    if not (failed := trials.failed[rows]).any():
        return None
    suspects = [each.variable for each in regions]
    shown = list(dict.fromkeys([*suspects, *importance.leading(trials.run, 2), 0]))[:2]
    axes = [_variable_axis(trials, j, field, points[:, j]) for j, field in zip(shown, "xy", strict=False)]
    plane = points[:, shown]
    if len(shown) == 1:
        plane = np.column_stack([plane, trials.ids[rows]])
        axes.append(Axis.around("y", "trial", plane[:, 1]))
    cloud = {"trials": plane[~failed], "failed": plane[failed]}
    return Figure.of("Where the failures lie", charts.scatter(axes[0], axes[1], cloud))


def _along_the_run(trials: TrialTable, designs: Candidates) -> Figure:
    cloud = _cloud(trials, slice(None), np.column_stack([trials.ids, trials.f[:, 0]]))
    x, points = Axis.around("trial", "trial", trials.ids), np.column_stack([designs.numbers, designs.f[:, 0]])
    views: dict[tuple[str, ...], Spec] = {}
    for scope, near in (("all trials", False), ("near the best", True)):
        y = _objective_axis(trials, designs, 0, near)
        spec = charts.scatter(x, y, cloud, points, designs.titles, brush=True)
        views[(scope,)] = charts.linked(spec, designs.suggested)
    caption = "The best trials are on offer. Click one, and Shift-click another to compare."
    return Figure("Trials", views, caption)


def _cloud(trials: TrialTable, rows: Ints | slice, points: Floats) -> dict[str, Floats]:
    feasible, is_start = trials.feasible[rows], np.arange(len(trials.ids))[rows] == trials.start
    return {"infeasible": points[~feasible], "trials": points[feasible], "start (x0)": points[is_start]}


@np.errstate(over="ignore", invalid="ignore")  # a penalty may be 1e308
def _objective_axis(
    trials: TrialTable, designs: Candidates, m: int, near: bool, true: Floats | None = None
) -> Axis:
    run, own, seen = trials.run, designs.f[:, m], trials.f[trials.valued, m]
    if near and len(seen):
        gaps = np.maximum(own.min() - seen, seen - own.max())
        reach = _REACH * np.ptp(own) or np.quantile(gaps, 0.25)
        start = trials.f[trials.start, m] if trials.start is not None and len(run.maximize) > 1 else own[0]
        seen = np.r_[seen[gaps <= reach], start]
    values = np.r_[own, seen, () if true is None else true[:, m]]
    title = fronts.titles(run.objective_names, run.maximize)[m]
    skewed = np.nanmedian(values) < 0.05 * np.nanmax(values)
    return Axis.around(f"f{m}", title, values, log=theme.wants_log(values) and bool(skewed))


def _variable_axis(trials: TrialTable, j: int, field: str, values: Floats) -> Axis:
    labels = trials.run.details.labels
    name = variables.name_of(labels, j)
    if options := variables.options_of(labels, j):
        return Axis(field, name, 0, max(len(options) - 1, 1), options=options)
    evenly_in_logs = (
        30 * values.min() < values.max() < 1e6 * values.min() and np.median(values) < 0.2 * values.max()
    )
    return Axis.around(field, name, values, log=bool(evenly_in_logs))
