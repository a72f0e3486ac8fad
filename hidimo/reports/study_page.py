"""A study as a page that opens offline."""

import os
import shlex
from collections.abc import Callable
from pathlib import Path
from urllib.parse import quote

from hidimo.charts import pages
from hidimo.charts.pages import Link
from hidimo.reports import scores, study_figures, study_runs, wording
from hidimo.reports.comparison import Comparison
from hidimo.reports.run_matrix import RunMatrix
from hidimo.reports.study_runs import StudyRun

TABLE_FILES = {".csv": "CSV", ".md": "Markdown", ".tex": "LaTeX"}
_RUN_FILES = {"report.html": "page", "designs.csv": "designs", "trials.csv": "trials", "error.txt": "error"}


def study_page(
    title: str,
    layout: RunMatrix,
    table: Callable[[str | None], Comparison],
    indicator: str | None,
    path: Path | None = None,
    most_problems: int | None = None,
) -> str:
    """`table` makes the comparison for an indicator. The one asked for comes first; a menu has the rest.

    Given the `path` that the page will have, it links to the runs and to the table files beside it.
    """
    first = list(dict.fromkeys(layout.indicator(problem, indicator) for problem in layout.cells))
    tables = [(first, indicator), *(([name], name) for name in layout.indicators if [name] != first)]
    sheets = [
        (" / ".join(map(layout.names.indicator, names)), table(wanted).as_text(), _meanings(layout, names))
        for names, wanted in tables
    ]
    runs = [
        ([layout.problem_titles[problem], layout.method_titles[method], run.settings.get("seed")], run)
        for problem, row in layout.cells.items()
        for method, cell in row.items()
        for run in cell
    ]
    problems = list(layout.cells)[:most_problems]
    return pages.render(
        "study.html",
        title=title,
        lead=f"Varied: {', '.join(layout.keys)}" if layout.keys else "",
        facts=_facts(layout),
        warnings=caveats(layout),
        sheets=sheets,
        files=[_link(path.with_suffix(end), path, kind) for end, kind in TABLE_FILES.items()] if path else [],
        sizes={layout.problem_titles[problem]: _size(layout, problem) for problem in layout.cells},
        settings=study_figures.setting_figures(layout, indicator),
        problems={
            layout.problem_titles[problem]: study_figures.problem_figures(layout, problem, indicator)
            for problem in problems
        },
        undrawn=len(layout.cells) - len(problems),
        lacking=[[*cells, run.shortfall] for cells, run in runs if run.shortfall],
        runs=[[*cells, run.status, _links(run, path), shlex.join(run.overrides)] for cells, run in runs],
    )


def _meanings(layout: RunMatrix, indicators: list[str]) -> str:
    known = (name for name in indicators if name in scores.MEANINGS)
    return " ".join(f"{layout.names.indicator(name)}: {scores.MEANINGS[name]}." for name in known)


def _size(layout: RunMatrix, problem: str) -> str:
    """The problem's variables, objectives, constraints and budget, from the runs that have a result."""
    results = [run.result for run in layout.row(problem) if run.result]
    counts = {
        "variable": [run.x.shape[1] for run in results],
        "objective": [run.f.shape[1] for run in results],
        "constraint": [run.g.shape[1] for run in results],
        "evaluation": [run.budget for run in results],
    }
    parts = [
        " to ".join(f"{n:,}" for n in sorted({min(each), max(each)})) + f" {thing}{'s' * (max(each) > 1)}"
        for thing, each in counts.items()
        if any(each)
    ]
    return ", ".join(parts)


def _links(run: StudyRun, page: Path | None) -> list[Link] | str:
    if not (run.folder and page and run.folder.is_dir()):
        return run.folder.name if run.folder else ""
    present = {name: text for name, text in _RUN_FILES.items() if (run.folder / name).is_file()}
    return [
        _link(run.folder, page, "folder"),
        *(_link(run.folder / n, page, text) for n, text in present.items()),
    ]


def _link(target: Path, page: Path, text: str) -> Link:
    try:
        return Link(text, "./" + quote(Path(os.path.relpath(target, page.absolute().parent)).as_posix()))
    except ValueError:  # on another drive
        return Link(text, target.absolute().as_uri())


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
