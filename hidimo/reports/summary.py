"""A run in a few lines of text."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from hidimo.reports import candidates, importance, scores, variables, wording
from hidimo.reports.names import Names
from hidimo.runtime.run_data import RunData

_MOST_NAMED = 8


def summary(run: RunData) -> str:
    facts = [*_course(run), *_findings(run), *_costs(run), *_files(run)]
    lines = [f"{run.problem}: {wording.setup(run)}", *(f"  {label:<12} {text}" for label, text in facts)]
    return "\n".join([*lines, *(f"  {note}" for note in run.notes)])


def _course(run: RunData) -> list[tuple[str, str]]:
    facts = [("evaluations", f"{run.evaluations:,} of {run.budget:,}, {wording.ending(run)}")]
    if kinds := wording.failure_kinds(run):
        facts.append(("failures", f"{run.failures:,}; {kinds[0].times:,} of them: {kinds[0].reason}"))
    return facts


def _findings(run: RunData) -> list[tuple[str, str]]:
    if not len(run.x):
        return [("front", "empty")]
    row, labels = candidates.suggested(run), run.details.labels
    values = _listed(zip(run.objective_names, run.f[row], strict=True))
    if not run.feasible:
        facts = [("INFEASIBLE", wording.infeasibility(run)), ("nearest", values)]
    elif len(run.maximize) == 1:
        facts = [("best", values)]
    else:
        found = [f"{Names().indicator(name)} {run.indicators[name]:.4g}" for name in wording.headline(run)]
        found += ["hypervolume is an estimate"] * run.hypervolume_is_estimate
        size = f"{len(run.f)} point{'s' * (len(run.f) > 1)}"
        facts = [("front", ", ".join([size, *found])), ("balanced", f"design {row}: {values}")]
    if shown := importance.leading(run, _MOST_NAMED):
        pairs = ((variables.name_of(labels, j), variables.value_of(labels, run.x[row], j)) for j in shown)
        facts.append(("", f"at {_listed(pairs)}{', …' * (len(shown) < run.x.shape[1])}"))
    if labels.constraints:
        tightest = np.argsort(-run.g[row], kind="stable")[:_MOST_NAMED]
        pairs = ((labels.constraints[k], run.g[row, k]) for k in tightest)
        facts.append(("", f"with {_listed(pairs)}{', …' * (len(tightest) < run.g.shape[1])}"))
    if run.x.shape[1] > 1 and (ranked := importance.ranking(run)).shares:
        names = [variables.name_of(labels, j) for j in list(ranked.shares)[:_MOST_NAMED]]
        more = f" and {len(ranked.shares) - len(names):,} more" * (len(names) < len(ranked.shares))
        basis = ", as estimated from the trials" * ranked.estimated
        basis += "; others may matter too" * (ranked.partial and len(ranked.shares) < run.x.shape[1])
        facts.append(("matter most", f"{', '.join(names)}{more}{basis}"))
    if trend := scores.trend(run):
        facts.append(("progress", f"{trend.word.lower()}: {trend.evidence}"))
    return facts


def _costs(run: RunData) -> list[tuple[str, str]]:
    time = f"optimiser {run.optimizer_seconds:.3g} s, objective {run.objective_seconds:.3g} s"
    facts = [("time", time), ("workers", wording.worker_usage(run)), ("points", wording.missing_points(run))]
    return [fact for fact in facts if fact[1]]


def _files(run: RunData) -> list[tuple[str, str]]:
    if not run.folder:
        return [("page", "result.report() writes one to choose from")]
    page = run.folder / "report.html"
    try:
        current = page.stat().st_mtime_ns >= (run.folder / "result.json").stat().st_mtime_ns
    except OSError:
        current = False
    return [("folder", str(run.folder)), ("page", str(page) if current else f"result.report() writes {page}")]


def _listed(pairs: Iterable[tuple[str, Any]]) -> str:
    return ", ".join(f"{name} = {wording.text(value, 40)}" for name, value in pairs)
