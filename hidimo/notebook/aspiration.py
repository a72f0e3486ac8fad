"""ANOVA-MOP's interactive method as sliders: wish, accept, and on to the next block."""

from collections.abc import Callable
from functools import partial

import ipywidgets as widgets
import numpy as np

from hidimo.charts import design
from hidimo.core.arrays import Floats
from hidimo.notebook import controls
from hidimo.notebook.background import Job
from hidimo.notebook.blocks import BlockFront
from hidimo.notebook.dashboard import Card
from hidimo.notebook.designs import Design
from hidimo.notebook.panel import Panel
from hidimo.runtime.history.labels import Labels
from hidimo.sensitivity.analysis import Analysis
from hidimo.sensitivity.interactive import Interactive, Proposal


class AspirationPanel(Panel):
    """Sliders for the aspiration levels of the block in turn. At the end `design` is set."""

    def __init__(self) -> None:
        self._sliders = controls.row([])
        self._accept = controls.button("Accept", self.accept, primary=True)
        self._back = controls.button("Back", self.back)
        self._accept.disabled = self._back.disabled = True
        super().__init__({}, [self._sliders], [self._accept, self._back])
        self._begun: list[BlockFront] | None = None
        self._fronts: list[BlockFront] = []
        self._wishes: dict[str, float] = {}  # kept, so that going back finds the sliders as they were
        self._accepted: list[Proposal] = []
        self._proposal: Proposal | None = None
        self._quiet = False
        self._say("Waiting for the analysis.")

    def begin(self, analysis: Analysis, fronts: list[BlockFront]) -> None:
        """Start from the first block, unless the blocks are the same as before."""

        def restart() -> None:
            self._analysis, self._session = (
                analysis,
                Interactive(analysis, weights=_weights(analysis, fronts)),
            )
            self._fronts, self._wishes, self._accepted, self._proposal = fronts, {}, [], None

        if fronts != self._begun:
            self._begun = fronts
            self._step(restart, queue=False)

    def accept(self) -> None:
        """Settle the block on the solution on show."""

        def settle() -> None:
            self._session.accept()
            self._accepted += [self._proposal] if self._proposal else []

        self._step(settle)

    def back(self) -> None:
        """Return to the block before."""

        def reopen() -> None:
            self._session.back()
            self._accepted.pop()

        self._step(reopen)

    def _step(self, change: Callable[[], None], queue: bool = True) -> None:
        """A step waits for the work before it, which would otherwise be dropped."""

        def work(job: Job) -> str:
            change()
            self._work = self._present  # to try again is not to take the step again
            return self._present(job)

        self._accept.disabled = self._back.disabled = True
        self._start(work, queue)

    def _present(self, job: Job) -> str:
        self._back.disabled = not self._accepted
        if self._session.done:
            return self._finish()
        front = self._fronts[len(self._accepted)]
        if list(self.controls) != front.objectives or not self._wishes:
            self._lay_out(front)
        return self._propose(front)

    def _lay_out(self, front: BlockFront) -> None:
        problem, seen, sliders = self._analysis.problem, self._session.ranges, {}
        for name, f in zip(front.objectives, front.f.T, strict=True):
            sign = problem.signs[problem.objective_names.index(name)]
            slider = _slider(f, float(np.ptp(f) or np.ptp(seen[name]) or 1.0), sign)
            slider.value = self._wishes.setdefault(name, slider.value)
            slider.observe(partial(self._wish, name), "value")
            sliders[name] = controls.labelled(slider, f"Wish for {name}")
        self._replace_sliders(sliders)

    def _replace_sliders(self, sliders: controls.Controls) -> None:
        self.controls, self._sliders.children = sliders, list(sliders.values())
        controls.show(self._sliders, bool(sliders))

    def _wish(self, name: str, change: dict[str, float]) -> None:
        self._wishes[name] = change["new"]
        if not self._quiet:
            self._step(lambda: None)

    def _propose(self, front: BlockFront) -> str:
        wish = np.array([self._wishes[name] for name in front.objectives])
        self._proposal = proposal = self._session.propose(wish)
        closest = np.array(list(proposal.f.values()))
        place = f"Block {self._session.block} of {self._session.n_blocks}"
        chart = design.wish(front.f, front.titles, wish, closest)
        rows = [[role, *(f"{v:.4g}" for v in f)] for role, f in (("wish", wish), ("solution", closest))]
        solution = Card(
            "Closest solution",
            table=[["", *front.objectives], *rows],
            caption=f"At {_listed(proposal.x)}. Each shortfall counts as a share of its range on the front.",
        )
        settled = [[str(k), _listed(each.f), _listed(each.x)] for k, each in enumerate(self._accepted, 1)]
        accepted = [Card("Accepted", table=[["block", "objectives", "variables"], *settled])] * bool(settled)
        self._show(
            [Card.chart(place, chart, "Click on the front to wish for those values."), solution, *accepted]
        )
        self._accept.disabled = False
        if not proposal.feasible:
            return f"{place}: no solution was found that meets the constraints."
        return f"{place}: " + (
            "every wish is met."
            if proposal.achievement <= 0
            else "the wish is out of reach; this comes closest."
        )

    def _finish(self) -> str:
        self._replace_sliders({})
        decision, problem = self._session.finish(), self._analysis.problem
        evaluated = decision.f is not None and decision.g is not None
        found = np.r_[decision.f, decision.g] if evaluated else decision.predicted
        values = dict(zip(self._analysis.details.responses, found.tolist(), strict=False))
        answer = problem.describe(decision.x.copy()) if problem.describe else {}
        self._show(
            [],
            Design(
                "The chosen design",
                decision.x,
                problem.variable_names,
                values,
                evaluated,
                answer,
                labels=Labels.of(problem),
            ),
        )
        if not evaluated:
            return "Every block is accepted. There is no function to check the design with."
        verdict = "It does NOT meet the constraints." * bool((found[problem.n_obj :] > 0).any())
        check = f"One evaluation found the design within ε = {decision.epsilon:.3g} of the values shown."
        return f"Every block is accepted. {check} {verdict}".strip()

    def _picked(self, card: str, series: str, point: int) -> None:
        if series == "front":
            self._quiet = True
            for slider, value in zip(
                self.controls.values(), self._fronts[len(self._accepted)].f[point], strict=True
            ):
                slider.value = value
            self._quiet = False
            self._step(lambda: None)


def _weights(analysis: Analysis, fronts: list[BlockFront]) -> dict[str, float]:
    """A shortfall counts as a share of its objective's range on the front, so that units do not matter."""
    f = analysis.details.sensitivities.outcome.f
    seen = dict(
        zip(analysis.problem.objective_names, np.ptp(f[np.isfinite(f).all(axis=1)], axis=0), strict=True)
    )
    spans = (pair for front in fronts for pair in zip(front.objectives, np.ptp(front.f, axis=0), strict=True))
    return {name: 1 / float(span if span > 1e-6 * seen[name] else seen[name] or 1.0) for name, span in spans}


def _slider(f: Floats, span: float, sign: float) -> widgets.FloatSlider:
    """Spans the front's values and a little more, and starts somewhat better than their median."""
    digits = -int(np.floor(np.log10(span / 50)))
    low, start, high = np.round(
        [f.min() - span / 10, np.median(f) - sign * span / 5, f.max() + span / 10], digits
    )
    form = f",.{max(digits, 0)}f" if abs(digits) <= 5 else ".3e"
    return widgets.FloatSlider(
        start, min=low, max=high, step=10.0**-digits, readout_format=form, continuous_update=False
    )


def _listed(values: dict[str, float]) -> str:
    return ", ".join(f"{name} = {value:.4g}" for name, value in values.items())
