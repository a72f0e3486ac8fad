"""The charts of a study, for its report and for `Study`."""

from dataclasses import replace
from typing import Any

import numpy as np

from hidimo.charts import convergence, fronts
from hidimo.charts.pages import Figure
from hidimo.charts.theme import Spec
from hidimo.core import checks
from hidimo.core.errors import InputError
from hidimo.reports import run_figures, study_runs
from hidimo.reports.run_matrix import RunMatrix
from hidimo.runtime.run_data import RunData

_BAND = "Lines are medians over the seeds, and bands span the quartiles."


def front_spec(layout: RunMatrix, problem: str, indicator: str, side_by_side: bool = False) -> Spec:
    """The front of each method's median run."""
    example = _example(layout, problem)
    if (n_obj := len(example.maximize)) == 1:
        raise InputError("With one objective there is no front to draw. Use convergence_chart().")
    middle = {
        layout.method_titles[method]: study_runs.median_run(runs, indicator)
        for method, runs in layout.cells[problem].items()
    }
    results = {method: run.result for method, run in middle.items() if run and run.result}
    found = {method: results[method].f if method in results else np.empty((0, n_obj)) for method in middle}
    trues = [result.details.given_reference.front for result in results.values()]
    # Where each seed has an instance of its own, the median runs may not share a true front.
    true = trues[0] if trues and all(np.array_equal(each, trues[0]) for each in trues) else None  # type: ignore[arg-type]
    draw = fronts.side_by_side if side_by_side else fronts.front
    return draw(
        found, fronts.titles(list(map(layout.names.word, example.objective_names)), example.maximize), true
    )


def convergence_spec(layout: RunMatrix, problem: str, indicator: str, against: str) -> Spec:
    example = _example(layout, problem)
    checks.choice("indicator", indicator, example.indicators)
    checks.choice("axis", against, run_figures.AXES)
    curves = {
        layout.method_titles[method]: [
            run_figures.curve_of(run.history, indicator, against) for run in runs if not run.shortfall
        ]
        for method, runs in layout.cells[problem].items()
    }
    title = layout.names.indicator(indicator, example.objective_names[0])
    return convergence.convergence(curves, title, against, may_be_log="hypervolume" not in indicator)


def across(layout: RunMatrix, setting: str) -> RunMatrix:
    """The same runs, with those that differ only in this setting put together."""
    keys = [key for key in layout.keys if key in (*study_runs.GROUPS, *layout.telling) and key != setting]
    return RunMatrix(layout.runs, keys, [setting], layout.names)


def setting_spec(merged: RunMatrix, problem: str, indicator: str, setting: str) -> Spec:
    """Draw an indicator against a setting. A method that lacks it becomes a level line."""
    values = list(
        dict.fromkeys(run.settings[setting] for run in merged.row(problem) if setting in run.settings)
    )
    scores: dict[str, dict[Any, list[float]]] = {}
    for method, runs in merged.cells[problem].items():
        own = scores.setdefault(merged.method_titles[method], {value: [] for value in values})
        for run in (run for run in runs if not run.shortfall and run.scores.get(indicator) is not None):
            for value in [run.settings[setting]] if setting in run.settings else values:
                own[value].append(run.scores[indicator])
    title = merged.names.indicator(indicator, _example(merged, problem).objective_names[0])
    return convergence.against_setting(
        scores, title, merged.names.word(setting), "hypervolume" not in indicator
    )


def problem_figures(layout: RunMatrix, problem: str, wanted: str | None) -> list[Figure]:
    if all(run.shortfall for run in layout.row(problem)):
        return []
    example, figures = _example(layout, problem), []
    names = [layout.indicator(problem, wanted), layout.indicator(problem, None), "igd"]
    names = [name for name in dict.fromkeys(names) if name in example.indicators]
    if not names:
        return []
    if (n_obj := len(example.maximize)) > 1:
        caption = f"Each method's median run by {layout.names.indicator(names[0])}. "
        caption += run_figures.front_caption(n_obj, example.details.given_reference.front is not None)
        figures.append(Figure.of("Fronts", front_spec(layout, problem, names[0]), caption))
    views: dict[tuple[str, ...], Spec] = {
        (layout.names.indicator(name), axis): convergence_spec(layout, problem, name, axis)
        for name in names
        for axis in run_figures.AXES
    }
    points = {tuple(run.point) for run in layout.row(problem) if run.point is not None and n_obj > 1}
    point = "Each instance has its own reference point." * (len(points) > 1)
    point = run_figures.point_caption(np.array(points.pop())) if len(points) == 1 else point
    figures.append(Figure("Convergence", views, f"{_BAND} {point}"))
    if n_obj > 1 and len(layout.methods) > 3:
        figures.append(
            Figure.of("Fronts side by side", front_spec(layout, problem, names[0], side_by_side=True))
        )
    return figures


def setting_figures(layout: RunMatrix, wanted: str | None) -> list[Figure]:
    figures = []
    for setting in layout.telling:
        merged = across(layout, setting)
        views: dict[tuple[str, ...], Spec] = {
            (merged.problem_titles[problem],): setting_spec(
                merged, problem, merged.indicator(problem, wanted), setting
            )
            for problem in merged.cells
            if _varies(merged, problem, setting)
        }
        if len(views) <= 4:
            figures += [
                Figure.of(f"{problem} against {merged.names.word(setting)}", spec, _BAND)
                for (problem,), spec in views.items()
            ]
        else:
            figures.append(Figure(f"Against {merged.names.word(setting)}", views, _BAND))
    return figures


def all_figures(layout: RunMatrix, wanted: str | None) -> list[Figure]:
    """The page's charts, each with its problem in its title."""
    by_problem = (
        replace(figure, title=f"{title} {figure.title}")
        for problem, title in layout.problem_titles.items()
        for figure in problem_figures(layout, problem, wanted)
    )
    return [*setting_figures(layout, wanted), *by_problem]


def _varies(merged: RunMatrix, problem: str, setting: str) -> bool:
    """Whether some method has results for two values of the setting."""
    counted = ([run for run in runs if not run.shortfall] for runs in merged.cells[problem].values())
    return any(len(study_runs.grouped(runs, [setting])) > 1 for runs in counted)


def _example(layout: RunMatrix, problem: str) -> RunData:
    for run in layout.row(problem):
        if run.result and not run.shortfall:
            return run.result
    raise InputError(f"No run on {problem} has a result to draw. See the study's `runs` for why.")
