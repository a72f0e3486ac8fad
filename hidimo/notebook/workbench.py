"""Any problem, strategy and solver: runs overlaid, their table, and the commands that repeat them."""

from typing import Any

from hidimo.api.result import Result
from hidimo.notebook import controls, figures
from hidimo.notebook.background import Job
from hidimo.notebook.controls import AUTO
from hidimo.notebook.dashboard import Card
from hidimo.notebook.exploring import RunsPanel
from hidimo.notebook.forms import Form
from hidimo.notebook.runs import Runs, Settings, command, spelled
from hidimo.reports import wording


class Workbench(RunsPanel):
    """Each press of Run adds a run to those on the same problem. `result` is the latest.

    Attributes:
        controls: The menus "problem", "strategy" and "solver", "seed", and a field for each of their
            settings, under the command line's key.
    """

    def __init__(self) -> None:
        self._seed = controls.seed()
        chosen = {"problem": "zdt1_rotated", "strategy": "remo", "solver": AUTO}
        self._forms = {group: Form(group, option) for group, option in chosen.items()}
        self._forms["evaluation"] = Form("evaluation", "default", self._seed)
        buttons = [controls.button("Run", self.run, primary=True), controls.button("Clear", self.clear)]
        super().__init__(Runs(), {}, list(self._forms.values()), buttons)
        # For each problem, the settings of its runs by label, and the runs that were drawn.
        self._benches: dict[str, tuple[dict[str, Settings], dict[str, Result]]] = {}
        self._planned: dict[str, Settings] = {}
        self._latest = ""
        for form in self._forms.values():
            form.menu.observe(lambda _: self._list_controls(), "value")
        self._list_controls()
        self.run()

    @property
    def result(self) -> Result:
        """The latest run. Waits for it, and raises the error that the panel shows."""
        return self.results.get(self._latest) or super().result

    @property
    def commands(self) -> list[str]:
        """For each run on show, the command line that repeats it."""
        return [command(self._planned[label]) for label in self.results]

    def run(self) -> None:
        """Add a run with the settings in the forms, as the button does."""
        problem, *rest = (form.settings() for form in self._forms.values())
        method = {key: value for each in rest for key, value in each.items()}
        method |= {"seed": self._seed.value} if self._seed.value else {}
        self._start(lambda job: self._add(job, problem, method), queue=True)

    def clear(self) -> None:
        """Forget every run, as the button does."""

        def forget(job: Job) -> str:
            self._runs.forget()
            self._benches, self._results = {}, {}
            self._show([])
            return "Press Run to add a run."

        self._start(forget)

    def _list_controls(self) -> None:
        self.controls = {"seed": self._seed}
        for group, form in self._forms.items():
            self.controls |= {group: form.menu, **form.fields}

    def _add(self, job: Job, problem: Settings, method: Settings) -> str:
        if job.stopped:  # it was still waiting its turn
            return "Stopped."
        planned, drawn = self._benches.get(bench := command(problem), ({}, {}))
        label = _label(method)
        before = self._planned, self._latest
        self._planned, self._latest = {**planned, label: {**problem, **method}}, label
        try:
            self._carry_out(job, self._planned, {name: run for name, run in drawn.items() if name != label})
        except BaseException:
            self._planned, self._latest = before
            raise
        self._benches[bench] = {name: self._planned[name] for name in self._results}, self._results
        others = "Runs on other problems are kept, and come back with them." * (len(self._benches) > 1)
        count = len(self._results)
        return f"{count} run{'s' * (count > 1)} on {problem['problem']}. {others}"

    def _draw(self, results: figures.Results) -> list[Card]:
        lines = "\n".join(command(self._planned[label]) for label in results)
        commands = Card(
            "Commands", code=lines, caption="Each repeats a run, and saves it in a folder.", wide=True
        )
        latest = results.get(self._latest)
        learned = [*figures.notes(latest), *figures.learned(latest)] if latest else []
        return [*figures.compared(results), _table(results), commands, *learned]


def _label(method: Settings) -> str:
    """The strategy, the solver and whatever differs from the defaults."""

    def word(key: str, value: Any) -> str:
        group, _, name = key.lstrip("+").partition(".")
        return (
            spelled(value)
            if group in ("strategy", "solver") and not name
            else f"{name or group}={spelled(value)}"
        )

    return " ".join(word(key, value) for key, value in method.items())


def _table(results: figures.Results) -> Card:
    scorer = figures.RunScorer(results.values())
    header = ["run", "solver", *map(scorer.title, scorer.indicators), "evaluations", "time", "ending"]
    rows = []
    for label, run in results.items():
        scores = (scorer.score(run, name) for name in scorer.indicators)
        ending = ["stopped" if run.status == "stopped" else wording.ending(run)]
        ending += [f"{run.failures:,} failed"] * bool(run.failures) + ["infeasible"] * (not run.feasible)
        seconds = wording.duration(run.optimizer_seconds + run.objective_seconds)
        figures_of_run = ["" if score is None else f"{score:.4g}" for score in scores]
        rows.append([label, run.solver, *figures_of_run, f"{run.evaluations:,}", seconds, ", ".join(ending)])
    caption = "One seed proves little: sweep the seeds for a table with significance tests."
    return Card("Runs", table=[header, *rows], caption=caption, wide=True)
