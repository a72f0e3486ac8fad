"""The front of each block of an analysis. It is found on the metamodel, so it costs no evaluation."""

from dataclasses import dataclass

import numpy as np

from hidimo.api.minimize import minimize
from hidimo.charts import fronts
from hidimo.core.arrays import Floats
from hidimo.core.problem import Problem
from hidimo.notebook.background import Job
from hidimo.notebook.designs import Design
from hidimo.runtime.history.labels import Labels
from hidimo.sensitivity.analysis import Analysis
from hidimo.strategies.anova.blockwise import Subproblem
from hidimo.strategies.anova.sensitivities import AnchoredSubspace

_BUDGET = 3000


@dataclass(frozen=True, eq=False)
class BlockFront:
    """The front of one block. `f` is in the user's signs; `u` holds the analysed variables."""

    objectives: list[str]
    titles: list[str]
    u: Floats
    f: Floats
    feasible: bool


class BlockFronts:
    """Solves blocks on the metamodel, and caches each front for any δ that gives its block."""

    def __init__(self, analysis: Analysis) -> None:
        self.analysis = analysis
        self._solved: dict[tuple[bytes, bytes], BlockFront] = {}

    def of(self, split: Analysis, job: Job) -> dict[int, BlockFront]:
        """Return the fronts by block number. Blocks of constraints alone, or cut off by a stop, have none."""
        found, details = {}, split.details
        for number, (block, part) in enumerate(
            zip(details.structure.blocks, details.subproblems(), strict=True), 1
        ):
            key = block.responses.tobytes(), block.variables.tobytes()
            job.check()
            if len(part.objectives) and key not in self._solved and not job.stopped:
                self._solved[key] = self._solve(part, block.responses)
            if key in self._solved:
                found[number] = self._solved[key]
        return found

    def design(self, title: str, u: Floats) -> Design:
        """The whole design of a row of a front. Variables outside its block are at the middle of the box."""
        analysis, scaling = self.analysis, self.analysis.details.scaling
        x = scaling.to_user(
            AnchoredSubspace(np.full(scaling.space.dim, 0.5), analysis.details.sensitivities.variables)(
                u[None]
            )
        )[0]
        values = dict(zip(analysis.details.responses, analysis.predict(x).tolist(), strict=True))
        return Design(
            title,
            x,
            analysis.problem.variable_names,
            values,
            evaluated=False,
            labels=Labels.of(analysis.problem),
        )

    def _solve(self, part: Subproblem, responses: np.ndarray) -> BlockFront:
        whole, sensitivities = self.analysis.problem, self.analysis.details.sensitivities
        within = AnchoredSubspace(np.full(len(sensitivities.variables), 0.5), part.columns)
        constraints = responses[responses >= whole.n_obj]

        def predicted(u: Floats) -> Floats | tuple[Floats, Floats]:
            values = sensitivities.model(within(u))
            f = values[:, part.objectives]
            return (f, values[:, constraints]) if len(constraints) else f

        count = len(part.objectives)
        problem = Problem(predicted, 0, 1, len(part.columns), count, n_con=len(constraints), vectorized=True)
        solver = "de" if count == 1 else "nsga2" if count == 2 else "spea2"
        result = minimize(problem, "none", solver, budget=_BUDGET, indicators=[], progress=False)
        names = [whole.objective_names[m] for m in part.objectives]
        titles = fronts.titles(names, whole.maximize[part.objectives].tolist())
        return BlockFront(
            names, titles, within(result.x), result.f * whole.signs[part.objectives], result.feasible
        )
