"""One run as a page that opens offline."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import yaml

from hidimo.charts import pages, theme
from hidimo.charts.pages import Figure
from hidimo.reports import (
    candidates,
    chooser,
    constraints,
    failures,
    run_figures,
    scores,
    trial_figures,
    wording,
)
from hidimo.reports.names import Names
from hidimo.reports.trial_table import TrialTable
from hidimo.reports.wording import text
from hidimo.runtime.run_data import FINISHED, RunData

_MOST_ANSWERS = 12
_MOST_ROWS = 200
_BY_DESIGN = (
    "ReMO moves all variables together along a few random directions. It finds the variables with a strong "
    "effect, and by design leaves the many faint ones untuned. Where those add up, a gap to the {goal} "
    "remains that more evaluations do not close; strategy=auto tunes them too."
)

Table = tuple[str, Sequence[str], list[list[str]]]


class _Answer(NamedTuple):
    title: str
    picture: str | None
    pairs: list[tuple[str, str]]


class _Verdict(NamedTuple):
    good: bool
    word: str
    evidence: str


def run_page(run: RunData, room: int = chooser.PAGE_BYTES) -> str:
    """`room` is the bytes that the page may spend on whole designs, for download."""
    shown = theme.spaced(len(run.answers), _MOST_ANSWERS)
    thinned = len(shown) < len(run.answers)
    settings = {key: value for key, value in run.config.items() if key not in ("digest", "workdir", "names")}
    trials = TrialTable(run)
    return pages.render(
        "run.html",
        title=run.problem,
        lead=wording.setup(run),
        verdicts=_verdicts(run),
        facts=_facts(run),
        warnings=[f"This run is incomplete: {wording.ending(run)}."] * (run.status not in FINISHED),
        notes=[*run.notes, *_by_design(run)],
        choice=_choice(trials, room),
        progress=run_figures.convergence_figures(run),
        scores=_scores(run),
        constraints=_constraints(trials),
        learned=[each for each in run_figures.learned_figures(run) if each.title != run_figures.IMPORTANCE],
        answers=[_answer(run, int(row)) for row in shown],
        answers_remark=f"{len(shown)} of {len(run.answers)}, along the front" * thinned,
        failures=_failures(trials),
        tables=_records(run),
        settings=yaml.safe_dump(settings, sort_keys=False, allow_unicode=True)[:20_000] if settings else "",
    )


def all_figures(run: RunData) -> list[Figure]:
    """The page's charts, with the plain front in place of the one to choose from."""
    trials = TrialTable(run)
    figures = [*run_figures.front_figures(run), *run_figures.convergence_figures(run)]
    if len(run.f):
        designs = candidates.candidates(trials)
        figures += trial_figures.variable_figures(trials, designs)
    return [*figures, *_failures(trials).get("figures", ()), *run_figures.learned_figures(run)]


def _choice(trials: TrialTable, room: int) -> dict[str, Any]:
    if not len(trials.run.f):
        return {}
    designs = candidates.candidates(trials)
    return {
        "data": chooser.chooser_data(trials, designs, room),
        "figures": trial_figures.choice_figures(trials, designs),
        "variables": trial_figures.variable_figures(trials, designs),
    }


def _verdicts(run: RunData) -> list[_Verdict]:
    if not len(run.f):
        return [_Verdict(False, "No design", "no evaluation has given values")]
    if not run.feasible:
        return [_Verdict(False, "Infeasible", wording.infeasibility(run))]
    count, who = run.g.shape[1], "every design" if len(run.f) > 1 else "the design"
    met = f"{who} meets {'its constraint' if count == 1 else f'its {count:,} constraints'}"
    verdicts = [_Verdict(True, "Feasible", met if count else "the objective returns no constraints")]
    if trend := scores.trend(run):
        advice = ". A larger budget is likely to pay" * (trend.improving and run.status == "finished")
        verdicts.append(_Verdict(not trend.improving, trend.word, trend.evidence + advice))
    return verdicts


def _facts(run: RunData) -> list[tuple[str, str, str]]:
    facts = []
    if len(run.f) and run.feasible and len(run.maximize) == 1:
        facts.append((f"best {run.objective_names[0]}", f"{run.f[0, 0]:.6g}", scores.outlook(run, "best")))
    elif len(run.f) and run.feasible:
        for name in wording.headline(run)[:3]:
            facts.append((Names().indicator(name), _short(run.indicators[name]), scores.outlook(run, name)))
        facts.append(("front", f"{len(run.f):,}", "design" if len(run.f) == 1 else "designs"))
    facts.append(("evaluations", f"{run.evaluations:,}", f"of {run.budget:,}, {wording.ending(run)}"))
    if run.failures:
        share = f"{run.failures / run.evaluations:.1%} of evaluations"
        facts.append(("failures", f"{run.failures:,}", share))
    time = wording.duration(run.optimizer_seconds + run.objective_seconds)
    return [*facts, ("time", time, f"{wording.duration(run.objective_seconds)} in the objective")]


def _by_design(run: RunData) -> list[str]:
    known = len(run.maximize) > 1 and run.details.given_reference.front is not None
    return [_BY_DESIGN.format(goal="true front" if known else "optimum")] * (run.strategy == "remo")


def _scores(run: RunData) -> list[list[str]]:
    return [
        [Names().indicator(name), _short(value), f"{scores.MEANINGS[name]}; {scores.outlook(run, name)}"]
        for name, value in run.indicators.items()
        if name != "best" and name in scores.MEANINGS and value is not None
    ]


def _constraints(trials: TrialTable) -> list[list[str]]:
    run, rows = trials.run, []
    for k, (name, states, broken) in enumerate(constraints.activity(trials, run.g) if len(run.g) else ()):
        state = next((each for each in ("broken", "active") if each in states), "slack")
        where = f" in {states.count(state):,} of {len(states):,} designs" * (
            len(states) > 1 and state in states
        )
        values = dict.fromkeys(f"{value:.4g}" for value in (run.g[:, k].min(), run.g[:, k].max()))
        rows.append([name, state + where, " to ".join(values), f"{broken:.0%}"])
    return sorted(rows, key=lambda row: row[1] == "slack")[:_MOST_ROWS]


def _failures(trials: TrialTable) -> dict[str, Any]:
    if not (kinds := wording.failure_kinds(trials.run)):
        return {}
    regions = failures.regions(trials)
    place = " ".join(each.sentence() for each in regions or ()) or "No single variable sets them apart."
    figure = trial_figures.failure_figure(trials, regions or [])
    return {
        "kinds": [(*kind, wording.failed_design(trials.run, kind.first)) for kind in kinds[:10]],
        "more": len(kinds[10:]),
        "place": "Too few trials, or too few with their points, to tell where they lie."
        if regions is None
        else place,
        "figures": [figure] if figure else [],
    }


def _answer(run: RunData, row: int) -> _Answer:
    answer = dict(run.answers[row])
    svg = answer.pop("svg", None)
    pairs = [*zip(run.objective_names, run.f[row], strict=True)]
    pairs += [pair for pair in answer.items() if pair[0] not in run.objective_names]
    return _Answer(
        f"Design {row}" if len(run.answers) > 1 else "Best design",
        pages.picture(svg) if isinstance(svg, str) else None,
        [(str(name), text(value)) for name, value in pairs],
    )


def _records(run: RunData) -> list[Table]:
    tables: list[Table] = []
    for name, record in run.details.records.items():
        shown = [record[k] for k in theme.spaced(len(record), _MOST_ROWS)]
        nested = {key for row in shown for key, value in row.items() if _is_bulky(value)}
        header = list(dict.fromkeys(key for row in shown for key in row if key not in nested))
        rows = [[text(row.get(key), 160) for key in header] for row in shown]
        part = f" ({len(rows):,} of {len(record):,} rows)" * (len(rows) < len(record))
        tables.append((f"Record “{name}”{part}", header, rows))
    return tables


def _is_bulky(value: Any) -> bool:
    return isinstance(value, dict) or (
        isinstance(value, list) and any(isinstance(each, list) for each in value[:1])
    )


def _short(value: float) -> str:
    return f"{value:,.0f}" if 1e3 <= abs(value) < 1e7 else f"{value:.4g}"
