"""Cards that compare runs on one problem."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from hidimo.api.result import Result
from hidimo.charts import convergence, fronts
from hidimo.charts.pages import Figure
from hidimo.core.arrays import Floats
from hidimo.evaluation.scoring import IndicatorReference, point_beyond
from hidimo.notebook.dashboard import Card
from hidimo.reports import run_figures, wording

Results = Mapping[str, Result]

# By indicator and reference point. Scoring a history takes longer than all the rest of a redraw.
_curves: WeakKeyDictionary[Result, dict[tuple[str, str], Floats]] = WeakKeyDictionary()


class RunScorer:
    """Scores runs against one reference point, which is the problem's if it has one."""

    def __init__(self, results: Iterable[Result]) -> None:
        results = list(results)
        self._first, given = results[0], results[0].details.given_reference
        self.point = given.point
        if self.point is None and len(given.signs) > 1:
            self.point = point_beyond((each.f for run in results for each in run.details.fronts), given.signs)
        volume = "normalized_hypervolume" if given.origin is not None else "hypervolume"
        self.indicators = [name for name in ("best", volume, "igd") if name in given.offers()]

    def title(self, indicator: str) -> str:
        return run_figures.indicator_title(self._first, indicator)

    def caption(self) -> str:
        first, *others = self.indicators
        sense = wording.direction(self._first, first).capitalize()
        return f"{sense}{'; for IGD, lower' * bool(others)}. {run_figures.point_caption(self.point)}".strip()

    def score(self, result: Result, indicator: str) -> float | None:
        """Return the run's indicator, or None if it has no feasible point."""
        return (
            self._reference(result).score(result.f, [indicator]).get(indicator) if result.feasible else None
        )

    def curve(self, result: Result, indicator: str) -> Floats:
        known, key = _curves.setdefault(result, {}), (indicator, str(np.asarray(self.point).tolist()))
        if key not in known:
            score = self._reference(result).score
            known[key] = np.array(
                [(n, score(f, [indicator])[indicator]) for n, _, f in result.details.fronts]
            )
        return known[key]

    def _reference(self, result: Result) -> IndicatorReference:
        return replace(result.details.given_reference, point=self.point)


def compared(results: Results) -> list[Card]:
    """The fronts, if there are several objectives, and the convergence."""
    first = next(iter(results.values()))
    if len(first.maximize) == 1:
        return [progress_of(results)]
    names = fronts.titles(first.objective_names, first.maximize)
    found = front(
        {label: run.f for label, run in results.items()}, names, first.details.given_reference.front
    )
    if infeasible := [f"“{label}”" for label, run in results.items() if len(run.f) and not run.feasible]:
        warning = f"No point of {' or '.join(infeasible)} met the constraints; these violate them least."
        found = replace(found, caption=f"{warning} {found.caption}")
    return [found, progress_of(results)]


def front(points: fronts.Fronts, names: list[str], true: Floats | None) -> Card:
    grey = "The true front is grey. " * (true is not None and len(names) <= 3)
    click = invitation(lines=len(names) > fronts.MOST_IN_MATRIX)
    return Card.chart("Front", fronts.front(points, names, true), grey + click)


def invitation(lines: bool) -> str:
    return f"Click a {'line' if lines else 'point'} to see its design."


def progress_of(results: Results) -> Card:
    scorer = RunScorer(results.values())
    views = {}
    for name in scorer.indicators:
        curves = {label: [scorer.curve(run, name)] for label, run in results.items()}
        views[(scorer.title(name),)] = convergence.convergence(
            curves, scorer.title(name), may_be_log="hypervolume" not in name
        )
    return Card.of(Figure("Convergence", dict(views.items()), scorer.caption()))


def notes(result: Result) -> list[Card]:
    """What the strategy has to say, if anything."""
    return [Card(f"What {result.strategy} found", paragraphs=result.notes, wide=True)] * bool(result.notes)


def learned(result: Result) -> list[Card]:
    return [Card.of(figure) for figure in run_figures.learned_figures(result)]


def ending(results: Results) -> str:
    """A sentence on how the runs went."""
    scorer = RunScorer(results.values())
    name, parts = scorer.indicators[0], []
    for label, run in results.items():
        score = scorer.score(run, name)
        stopped = f", stopped after {run.evaluations:,} evaluations" * (run.status == "stopped")
        kinds = wording.failure_kinds(run)
        failed = f", with {run.failures:,} failed evaluations ({kinds[0].reason})" if kinds else ""
        whose = f" for {label}" * (len(results) > 1)
        parts.append(
            f"{'no feasible point' if score is None else format(score, '.4g')}{whose}{stopped}{failed}"
        )
    title = scorer.title(name)
    return f"{title[0].upper()}{title[1:]}: {'; '.join(parts)}."
