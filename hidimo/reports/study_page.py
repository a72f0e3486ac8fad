"""A study as a page that opens offline."""

import shlex
from collections.abc import Callable

from hidimo.charts import pages
from hidimo.reports import study_figures, study_runs, wording
from hidimo.reports.comparison import Comparison
from hidimo.reports.run_matrix import RunMatrix


def study_page(
    title: str,
    layout: RunMatrix,
    table: Callable[[str | None], Comparison],
    indicator: str | None,
    most_problems: int | None = None,
) -> str:
    """`table` makes the comparison for an indicator. The one asked for comes first; a menu has the rest."""
    first = " / ".join(dict.fromkeys(layout.indicator(problem, indicator) for problem in layout.cells))
    sheets = {first: table(indicator).as_text()}
    sheets |= {name: table(name).as_text() for name in layout.indicators if name != first}
    problems = list(layout.cells)[:most_problems]
    lacking = [
        [problem, method, run.settings.get("seed"), run.shortfall]
        for problem, row in layout.cells.items()
        for method, runs in row.items()
        for run in runs
        if run.shortfall
    ]
    return pages.render(
        "study.html",
        title=title,
        lead=f"Varied: {', '.join(layout.keys)}" if layout.keys else "",
        facts=_facts(layout),
        warnings=caveats(layout),
        sheets=sheets,
        settings=study_figures.setting_figures(layout, indicator),
        problems={problem: study_figures.problem_figures(layout, problem, indicator) for problem in problems},
        undrawn=len(layout.cells) - len(problems),
        lacking=lacking,
        runs=[
            [run.folder.name if run.folder else "", run.status, shlex.join(run.overrides)]
            for run in layout.runs
        ],
    )


def caveats(layout: RunMatrix) -> list[str]:
    notes = []
    if count := sum(bool(run.shortfall) for run in layout.runs):
        notes.append(
            f"{count:,} of {len(layout.runs):,} runs are missing, failed or infeasible, and do not count."
        )
    results = [run.result for run in layout.runs if run.result and not run.shortfall]
    if count := sum(result.status != "finished" for result in results):
        notes.append(f"{count:,} of the runs met a target or a time limit before their budget was spent.")
    if any(result.hypervolume_is_estimate for result in results):
        notes.append("With so many objectives, the hypervolume is an estimate.")
    return notes


def _facts(layout: RunMatrix) -> list[tuple[str, str, str]]:
    results = [run.result for run in layout.runs if run.result]
    failures = sum(result.failures for result in results)
    seconds = sum(result.optimizer_seconds + result.objective_seconds for result in results)
    return [
        ("problems", f"{len(layout.cells):,}", ""),
        ("methods", f"{len(layout.methods):,}", ""),
        ("seeds", f"{len(study_runs.grouped(layout.runs, ['seed'])):,}", ""),
        ("runs finished", f"{sum(run.finished for run in layout.runs):,}", f"of {len(layout.runs):,}"),
        (
            "evaluations",
            f"{sum(result.evaluations for result in results):,}",
            f"{failures:,} failed" * bool(failures),
        ),
        ("time", wording.duration(seconds), "summed over the runs"),
    ]
