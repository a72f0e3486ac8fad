"""The core of the explorers: controls give settings, settings give runs, and runs give cards."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import ipywidgets as widgets
import numpy as np

from hidimo.api.minimize import Progress
from hidimo.api.planning import as_problem
from hidimo.api.result import Result
from hidimo.charts import convergence, fronts
from hidimo.core.errors import OrderError
from hidimo.core.problem import Problem
from hidimo.notebook import controls, designs, figures
from hidimo.notebook.background import Job
from hidimo.notebook.controls import Controls
from hidimo.notebook.dashboard import Card
from hidimo.notebook.panel import Panel
from hidimo.notebook.runs import Runs, Settings, Watch
from hidimo.runtime.settings import EvaluationSettings

_BALANCED = "This is the balanced design: with each objective scaled to the front, its worst is least bad."


class RunsPanel(Panel):
    """Shows runs on one problem together. A subclass says which, and may add cards."""

    _suggests = False  # whether a front's balanced design is shown before any click

    def __init__(
        self, runs: Runs, named: Controls, rows: Sequence[widgets.Widget], buttons: Sequence[Any] = ()
    ) -> None:
        super().__init__(named, rows, buttons)
        self._runs = runs
        self._results: dict[str, Result] = {}

    @property
    def results(self) -> dict[str, Result]:
        """The runs on show, by their labels. Waits for them, and raises the error that the panel shows."""
        self.wait()
        if self.error:
            raise self.error
        return dict(self._results)

    @property
    def result(self) -> Result:
        """The first of `results`: the run with the chosen settings."""
        if not (results := self.results):
            raise OrderError("There is no run on show. Start one first.")
        return next(iter(results.values()))

    def _draw(self, results: figures.Results) -> list[Card]:
        return figures.compared(results)

    def _carry_out(
        self, job: Job, wanted: Mapping[str, Settings], kept: figures.Results | None = None
    ) -> str:
        """Run what is neither `kept` nor remembered, and draw it all."""
        known = {label: (kept or {}).get(label) or self._runs.seen(each) for label, each in wanted.items()}
        for label, settings in wanted.items():
            if known[label] is None and not (job.stopped and any(known.values())):
                known[label] = self._runs.run(settings, self._watcher(job, label, known))
        job.check()
        self._results = {label: result for label, result in known.items() if result}
        self._redraw()
        return figures.ending(self._results)

    def _redraw(self) -> None:
        label = self._featured()
        run, cards = self._results[label], self._draw(self._results)
        if not len(run.f) or (len(run.maximize) > 1 and not self._suggests):
            return self._show(cards)
        design = designs.design_of(run, run.balanced, label)
        with self._drawing:
            self._cards = cards
            self._show_design(design, _BALANCED * (len(run.f) > 1), "Front", clicked=False)

    def _featured(self) -> str:
        """The label of the run whose design is shown."""
        return next(iter(self._results))

    def _picked(self, card: str, series: str, point: int) -> None:
        if (result := self._results.get(series)) and point < len(result.f):
            self._show_design(designs.design_of(result, point, series), under=card)

    def _watcher(self, job: Job, label: str, known: Mapping[str, Result | None]) -> Watch:
        """Shows a run's progress, and its front or its best value among those of the finished runs."""
        done = {name: result for name, result in known.items() if result}
        order = [name for name in known if name in done or name == label]
        curve: list[tuple[int, float]] = []

        true_front = cache(lambda problem: EvaluationSettings(1).indicator_reference(problem).front)

        def growing(problem: Problem, progress: Progress) -> Card:
            if problem.n_obj == 1:
                curves = {name: figures.RunScorer([run]).curve(run, "best") for name, run in done.items()}
                lines = {name: [curves.get(name, np.array(curve))] for name in order}
                spec = convergence.convergence(lines, f"best {problem.objective_names[0]}")
                return Card.chart("Convergence", spec)
            points = {name: done[name].f if name in done else progress.f for name in order}
            names = fronts.titles(problem.objective_names, problem.maximize.tolist())
            return figures.front(points, names, true_front(problem))

        def watch(problem: Problem, progress: Progress) -> bool:
            if problem.n_obj == 1 and progress.feasible and len(progress.f):
                curve.append((progress.evaluations, progress.f[0, 0]))
            if job.due():
                failed = f", {progress.failures:,} failed" * bool(progress.failures)
                spent = f"{progress.evaluations:,} of {progress.budget:,} evaluations"
                self._say(f"{label}: {spent}{failed}", progress.evaluations / progress.budget)
                if len(progress.f):
                    self._preview(growing(problem, progress))
            return job.stopped

        return watch


class StrategyExplorer(RunsPanel):
    """Runs again whenever a control moves. Controls are named by the command line's keys.

    Args:
        problem: The user's own, which takes the place of the controls in `benchmarks`.
        method: The controls of the strategy and the solver.
        views: Controls that only change what is drawn.
    """

    def __init__(
        self,
        problem: Problem | None,
        budget: int,
        method: Controls,
        benchmarks: Controls,
        views: Controls | None = None,
    ) -> None:
        setting = {
            **(benchmarks if problem is None else {}),
            "evaluation.budget": controls.budget(budget),
            "seed": controls.seed(),
        }
        views, self._settings = views or {}, setting | method
        rows = [
            controls.row([*method.values(), *views.values()]),
            controls.row(setting.values(), second=True),
        ]
        if len(self._settings | views) <= 4:
            rows = [controls.row((method | views | setting).values())]
        runs = Runs(None if problem is None else as_problem(problem))
        super().__init__(runs, self._settings | views, rows)
        for control in self._settings.values():
            control.observe(lambda _: self._refresh(), "value")
        for control in views.values():
            control.observe(lambda _: self._change_view(), "value")
        self._refresh()

    def _plan(self, chosen: Settings) -> dict[str, Settings]:
        """The runs to show for the controls' values, by label; the chosen one first."""
        raise NotImplementedError

    def _chosen(self) -> dict[str, Any]:
        return controls.values(self._settings)

    def _refresh(self) -> None:
        wanted = self._plan(self._chosen())
        self._start(lambda job: self._carry_out(job, wanted))

    def _change_view(self) -> None:
        with self._reporting():
            if self._results and not self.error and not self._busy:
                self._redraw()


def without_strategy(chosen: Settings) -> dict[str, Any]:
    """Return the settings of the baseline that searches every variable."""
    return {key: value for key, value in chosen.items() if not key.startswith("strategy")}
