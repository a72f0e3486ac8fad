"""One run as a page that opens offline."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import yaml

from hidimo.charts import pages, theme
from hidimo.reports import run_figures, wording
from hidimo.runtime.run_data import FINISHED, RunData

_MOST_ANSWERS = 12
_MOST_ROWS = 200
_MOST_VARIABLES = 30  # for the designs to stand beside their objectives

Table = tuple[str, Sequence[str], list[list[str]]]


class _Answer(NamedTuple):
    title: str
    picture: str | None
    pairs: list[tuple[str, str]]


def run_page(result: RunData) -> str:
    shown = theme.spaced(len(result.answers), _MOST_ANSWERS)
    thinned = len(shown) < len(result.answers)
    settings = {
        key: value for key, value in result.config.items() if key not in ("digest", "workdir", "names")
    }
    return pages.render(
        "run.html",
        title=result.problem,
        lead=wording.setup(result),
        facts=_facts(result),
        warnings=_warnings(result),
        notes=result.notes,
        figures=run_figures.main_figures(result),
        learned=run_figures.learned_figures(result),
        answers=[_answer(result, int(row)) for row in shown],
        answers_remark=f"{len(shown)} of {len(result.answers)}, along the front" * thinned,
        failures=[
            (*kind, wording.failed_design(result, kind.first)) for kind in wording.failure_kinds(result)[:10]
        ],
        tables=[*_designs(result), *_indicators(result), *_records(result)],
        settings=yaml.safe_dump(settings, sort_keys=False, allow_unicode=True)[:20_000] if settings else "",
    )


def _facts(run: RunData) -> list[tuple[str, str, str]]:
    facts = []
    if len(run.f) and run.feasible and len(run.maximize) == 1:
        sense = "maximised" if run.maximize[0] else "minimised"
        facts.append((f"best {run.objective_names[0]}", f"{run.f[0, 0]:.6g}", sense))
    elif len(run.f) and run.feasible:
        for name in wording.headline(run)[:3]:
            estimate = "an estimate; " * ("hypervolume" in name and run.hypervolume_is_estimate)
            facts.append((name, _short(run.indicators[name]), estimate + wording.direction(run, name)))
        facts.append(("front", f"{len(run.f):,}", "point" if len(run.f) == 1 else "points"))
    facts.append(("evaluations", f"{run.evaluations:,}", f"of {run.budget:,}, {wording.ending(run)}"))
    if run.failures:
        facts.append(
            ("failures", f"{run.failures:,}", f"{run.failures / run.evaluations:.1%} of evaluations")
        )
    facts.append(("optimiser time", wording.duration(run.optimizer_seconds), ""))
    return [*facts, ("objective time", wording.duration(run.objective_seconds), "")]


def _warnings(run: RunData) -> list[str]:
    warnings = []
    if run.status not in FINISHED:
        warnings.append(f"This run is incomplete: {wording.ending(run)}.")
    if len(run.f) and not run.feasible:
        warnings.append(f"Infeasible: {wording.infeasibility(run)}.")
    return warnings


def _answer(run: RunData, row: int) -> _Answer:
    answer = dict(run.answers[row])
    svg = answer.pop("svg", None)
    pairs = [*zip(run.objective_names, run.f[row], strict=True)]
    pairs += [pair for pair in answer.items() if pair[0] not in run.objective_names]
    return _Answer(
        f"Design {row}" if len(run.answers) > 1 else "Best design",
        pages.picture(svg) if isinstance(svg, str) else None,
        [(str(name), _text(value)) for name, value in pairs],
    )


def _designs(run: RunData) -> list[Table]:
    n_var = run.x.shape[1]
    if not len(run.f):
        return []
    names = run.variable_names or [f"x{j}" for j in range(min(n_var, _MOST_ROWS))]
    if len(run.maximize) == 1:
        rows = [list(pair) for pair in zip(names[:_MOST_ROWS], _design(run, 0), strict=False)]
        return [(f"Best design{_part(len(rows), n_var, 'variables')}", ["variable", "value"], rows)]
    small = n_var <= _MOST_VARIABLES
    header = ["design", *run.objective_names, *run.details.labels.constraints, *names * small]
    values = np.hstack([run.f, run.g])
    rows = [
        [str(row), *map(_text, values[row]), *(_design(run, row) if small else ())]
        for row in theme.spaced(len(values), _MOST_ROWS)
    ]
    return [(f"Front{_part(len(rows), len(values), 'points')}", header, rows)]


def _design(run: RunData, row: int) -> list[str]:
    """The first variables of a design as text, with the options of a `Choice`."""
    texts = [_text(value) for value in run.x[row, : max(_MOST_ROWS, _MOST_VARIABLES)]]
    for start, stop, options in run.details.labels.choices:
        for j in range(start, min(stop, len(texts))):
            texts[j] = str(options[int(run.x[row, j])])
    return texts


def _indicators(run: RunData) -> list[Table]:
    rows = [[name, _text(value), wording.direction(run, name)] for name, value in run.indicators.items()]
    return [("Indicators", ["indicator", "value", ""], rows)] if len(rows) > 1 else []


def _records(run: RunData) -> list[Table]:
    tables: list[Table] = []
    for name, record in run.details.records.items():
        shown = [record[k] for k in theme.spaced(len(record), _MOST_ROWS)]
        nested = {key for row in shown for key, value in row.items() if _is_bulky(value)}
        header = list(dict.fromkeys(key for row in shown for key in row if key not in nested))
        rows = [[_text(row.get(key), 160) for key in header] for row in shown]
        tables.append((f"Record “{name}”{_part(len(rows), len(record), 'rows')}", header, rows))
    return tables


def _is_bulky(value: Any) -> bool:
    return isinstance(value, dict) or (
        isinstance(value, list) and any(isinstance(each, list) for each in value[:1])
    )


def _short(value: float) -> str:
    return f"{value:,.0f}" if 1e3 <= abs(value) < 1e7 else f"{value:.4g}"


def _part(shown: int, count: int, things: str) -> str:
    return f" ({shown:,} of {count:,} {things})" if shown < count else ""


def _text(value: Any, most: int = 2000) -> str:
    if isinstance(value, list | tuple | np.ndarray):
        text = ", ".join(
            f"[{_text(each)}]" if isinstance(each, list) else _text(each) for each in value[:most]
        )
    elif isinstance(value, dict):
        text = ", ".join(f"{key}: {_text(each)}" for key, each in value.items())
    elif isinstance(value, float):
        text = f"{value:.6g}"
    else:
        text = "" if value is None else str(value)
    return text if len(text) <= most else f"{text[:most]}…"
