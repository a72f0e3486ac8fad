"""One setting across a range and some seeds: quality against it, and the fronts side by side."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

import ipywidgets as widgets

from hidimo.api.minimize import Progress
from hidimo.api.result import Result
from hidimo.charts import convergence, fronts
from hidimo.charts.pages import Figure
from hidimo.core.errors import HidimoError
from hidimo.core.problem import Problem
from hidimo.notebook import controls, designs, figures
from hidimo.notebook.background import Job
from hidimo.notebook.dashboard import Card
from hidimo.notebook.exploring import without_strategy
from hidimo.notebook.panel import Panel
from hidimo.notebook.runs import Runs, Settings
from hidimo.reports.names import Names

_BASELINE = "no reduction"


class Sweep(Panel):
    """A panel that runs one setting across a range, beside the search of every variable.

    It has its explorer's cache and other settings.

    Args:
        settings_at: The explorer's present settings, with the swept one at a given value.
        symbol: The setting's name on the page.
        values: Those on offer, and `span` the first and last that are chosen at the start.
    """

    def __init__(
        self,
        runs: Runs,
        settings_at: Callable[[Any], Settings],
        symbol: str,
        values: Sequence[float],
        span: tuple[float, float],
    ) -> None:
        options = [(controls.shown(each), each) for each in values]
        named = {
            "range": controls.labelled(
                widgets.SelectionRangeSlider(options=options, value=span), f"Range of {symbol}"
            ),
            "seeds": controls.slider("Seeds", range(1, 11), 3, "Counted up from the explorer's seed"),
        }
        super().__init__(
            named, [controls.row(named.values())], [controls.button("Sweep", self.run, primary=True)]
        )
        self._runs, self._settings_at, self._symbol, self._values = runs, settings_at, symbol, values
        self._found: dict[Any, list[Result]] = {}
        self._medians: dict[str, Result] = {}
        for control in named.values():
            control.observe(lambda _: self._announce(), "value")
        self._announce()

    @property
    def results(self) -> dict[float, list[Result]]:
        """For each value, the run of each seed. Waits for them, and raises the error that the panel shows."""
        self.wait()
        if self.error:
            raise self.error
        return {value: runs for value, runs in self._found.items() if value != _BASELINE}

    def run(self) -> None:
        """Start the sweep, as its button does."""
        plan: dict[Any, Settings] = {value: self._settings_at(value) for value in self._chosen()}
        plan[_BASELINE] = {"strategy": "none", **without_strategy(self._settings_at(self._values[0]))}
        seeds = range(self.controls["seeds"].value)
        self._start(lambda job: self._sweep(job, plan, seeds))

    def _chosen(self) -> list[float]:
        low, high = self.controls["range"].value
        return [value for value in self._values if low <= value <= high]

    def _announce(self) -> None:
        values = self._chosen()
        count = (len(values) + 1) * self.controls["seeds"].value
        listed = ", ".join(map(controls.shown, values))
        self._say(
            f"{count} runs: at {self._symbol} = {listed}, and with no reduction; the rest as in the explorer."
        )

    def _sweep(self, job: Job, plan: dict[Any, Settings], seeds: range) -> str:
        found: dict[Any, list[Result]] = {value: [] for value in plan}
        refused: dict[Any, HidimoError] = {}
        total = len(plan) * len(seeds)
        for number, (seed, value) in enumerate(product(seeds, plan)):
            settings = {**plan[value], "seed": plan[value]["seed"] + seed}
            text = f"Run {number + 1} of {total}: {self._label(value)}, seed {settings['seed']}"

            def watch(_: Problem, progress: Progress, text: str = text, number: int = number) -> bool:
                if job.due():
                    self._say(text, (number + progress.evaluations / progress.budget) / total)
                return job.stopped

            job.check()
            fresh = self._runs.seen(settings) is None
            self._say(text, number / total)
            try:
                result = self._runs.run(settings, watch)
            except HidimoError as error:
                refused.setdefault(value, error)
                continue
            if result.status != "stopped":  # half a run would look like a bad setting
                found[value].append(result)
            if job.stopped:
                break
            if fresh:
                self._draw(found)
        self._draw(found)
        if refused and not self._found.keys() - {_BASELINE}:
            raise next(iter(refused.values()))
        done = sum(map(len, found.values()))
        reasons = "".join(f" At {self._label(value)}: {error}" for value, error in refused.items())
        return f"{'Stopped after ' * job.stopped}{done} of {total} runs.{reasons}"

    def _draw(self, found: dict[Any, list[Result]]) -> None:
        self._found = found = {value: list(runs) for value, runs in found.items() if runs}
        if not found:
            return self._show([])
        scorer = figures.RunScorer(run for runs in found.values() for run in runs)
        views = {}
        for name in scorer.indicators:
            scores = {
                v: [s for run in runs if (s := scorer.score(run, name)) is not None]
                for v, runs in found.items()
            }
            level = scores.pop(_BASELINE, [])
            lines = {Names().method(next(iter(found.values()))[0].strategy): scores}
            lines |= {_BASELINE: dict.fromkeys(scores, level)} if level else {}
            spec = convergence.against_setting(
                lines, scorer.title(name), self._symbol, "hypervolume" not in name
            )
            views[(scorer.title(name),)] = spec | {"height": 190}
        caption = f"The median and the quartiles of the seeds. {scorer.caption()}"
        quality = Card.of(Figure(f"Quality against {self._symbol}", dict(views.items()), caption))
        self._medians = {self._label(value): _median(runs, scorer) for value, runs in found.items()}
        return self._show([quality, self._side_by_side()])

    def _side_by_side(self) -> Card:
        first = next(iter(self._medians.values()))
        if len(first.maximize) == 1:
            return replace(figures.progress_of(self._medians), caption="The median run at each value.")
        points = {label: run.f for label, run in self._medians.items()}
        spec = fronts.side_by_side(
            points, fronts.titles(first.objective_names, first.maximize), first.details.given_reference.front
        )
        if len(first.maximize) > 5:
            spec |= {"columns": 2, "concat": [panel | {"width": 400} for panel in spec["concat"]]}
        click = figures.invitation(lines=len(first.maximize) > 2)
        return Card("Fronts", views={(): spec}, caption=f"The median run at each value. {click}", wide=True)

    def _picked(self, card: str, series: str, point: int) -> None:
        self._show_design(designs.design_of(self._medians[series], point, series), under=card)

    def _label(self, value: Any) -> str:
        return value if value == _BASELINE else f"{self._symbol} = {controls.shown(value)}"


def _median(runs: list[Result], scorer: figures.RunScorer) -> Result:
    feasible = [run for run in runs if run.feasible] or runs
    return sorted(feasible, key=lambda run: scorer.score(run, scorer.indicators[0]) or 0.0)[
        len(feasible) // 2
    ]
