"""The sensitivity analysis as a search: screen, grow a design until its fit settles, and take the indices."""

from collections.abc import Generator
from dataclasses import dataclass, replace

import numpy as np

from hidimo.core import checks
from hidimo.core.arrays import Floats, Ints
from hidimo.core.errors import InputError
from hidimo.core.outcome import Outcome
from hidimo.core.space import Points, Space
from hidimo.core.strategy import Task
from hidimo.models.bifurcation import responses
from hidimo.models.chaos import indices
from hidimo.models.chaos.fitting import HIGHEST_DEGREE, fit
from hidimo.models.chaos.polynomials import Metamodel, snapped
from hidimo.models.screening import MOST_VARIABLES, deviations, screen
from hidimo.strategies.anova.sensitivities import AnchoredSubspace, Sensitivities

ESTIMATORS = ("chaos", "sobol", "sobol_metamodel")
FEWEST_POINTS = 4
FEWEST_SAMPLES = 8  # base samples of Saltelli's design
_LOW_DEGREE = 10
_ROUGH_SAMPLES = 64
_ROUNDING = 1e-10  # an error that counts as none
_SCREEN_ABOVE = 40  # variables
_SETTLED = 0.02  # the most that a total index may move in the last round
_WIDEST = 0.1  # interval of a sampled total index that counts as converged
_MOST_UNSEEN = 0.01  # share of a variance beyond which screening has not done its job
_MOST_POINTS = 3000  # of a design: fits slow down with the square of it
_MOST_METAMODEL_VALUES = 2**23


@dataclass
class SensitivityEstimator:
    """How the indices are estimated. `hidimo.strategies.Anova` documents the settings."""

    estimator: str = "chaos"
    interactions: bool = True
    tolerance: float = 0.01
    screen: bool | None = None

    def check_settings(self, prefix: str = "") -> "SensitivityEstimator":
        self.estimator = checks.choice(f"{prefix}estimator", self.estimator, ESTIMATORS)
        self.interactions = checks.flag(f"{prefix}interactions", self.interactions)
        self.tolerance = checks.number(f"{prefix}tolerance", self.tolerance, 0, 1)
        if self.screen is not None:
            self.screen = checks.flag(f"{prefix}screen", self.screen)
        return self

    def screens(self, dim: int) -> bool:
        return dim > _SCREEN_ABOVE if self.screen is None else self.screen

    def least(self, dim: int) -> int:
        """The evaluations below which an analysis cannot begin."""
        if self.screens(dim):
            return 64
        sampled = FEWEST_SAMPLES * indices.sobol_width(dim, self.interactions)
        return sampled if self.estimator == "sobol" else FEWEST_POINTS

    def check(self, space: Space, prefix: str = "") -> None:
        # Polynomials of every degree below the number of categories fit any pattern, and so know no order.
        if (most := space.levels[space.categorical].max(initial=0)) > HIGHEST_DEGREE + 1:
            raise InputError(
                f"An analysis takes up to {HIGHEST_DEGREE + 1} categories of a variable, "
                f"and one has {most}. Merge some."
            )
        if not self.screens(space.dim):
            what = f"An analysis of {space.dim:,} variables without screening"
            rows = self.least(space.dim) if self.estimator == "sobol" else 2 * _MOST_POINTS
            checks.fits_in_memory(6 * rows * space.dim, what, f"Set {prefix}screen=true.")

    def run(
        self,
        task: Task,
        anchor: Floats,
        budget: int | None = None,
        per_variable: int | None = None,
        exhaust: bool = False,
    ) -> Generator[Points, Outcome, Sensitivities | None]:
        """Analyse the task's problem. Gives None if too few evaluations succeed, or screening finds nothing.

        Args:
            anchor: Where variables stay once they are screened out.
            budget, per_variable: The most evaluations in all, and after screening for each variable left.
                Without them, the design follows the task's budget even when that is raised.
            exhaust: Spend them even if the fit has settled.
        """
        space, allowed = task.space, task.remaining if budget is None else budget
        until = task.spent + allowed
        variables, unseen = np.arange(space.dim), np.zeros(space.n_obj + space.n_con)
        if self.screens(space.dim) and (self.screen or not task.known or len(task.known[0]) < 2 * space.dim):
            screened = yield from screen(task, until - allowed // 4)
            if screened.unseen.max() <= _MOST_UNSEEN or space.dim > MOST_VARIABLES:
                variables, unseen = screened
            if not len(variables):
                return None
        if per_variable:
            until = min(until, task.spent + per_variable * len(variables))
        design = _Design(task, AnchoredSubspace(anchor, variables))
        sensitivities = (yield from self.sample(design, until)) if self.estimator == "sobol" else None
        sensitivities = sensitivities or (
            yield from self._grow(design, None if budget is None else until, exhaust)
        )
        if sensitivities is None:
            return None
        doubt = sensitivities.doubt
        if unseen.max() > _MOST_UNSEEN:
            doubt = f"the variables that screening left out hold {unseen.max():.0%} of a variance"
        return replace(sensitivities, variables=variables, unseen=unseen, doubt=doubt)

    def resample(
        self, task: Task, anchor: Floats, sensitivities: Sensitivities, budget: int
    ) -> Generator[Points, Outcome, Sensitivities | None]:
        """The sensitivities with rough indices sampled from the function, if the budget allows."""
        budget = min(budget, _ROUGH_SAMPLES * indices.sobol_width(len(sensitivities.variables), pairs=False))
        design = _Design(task, AnchoredSubspace(anchor, sensitivities.variables))
        sampled = yield from SensitivityEstimator(interactions=False).sample(design, task.spent + budget)
        return sampled and replace(
            sensitivities, indices=sampled.indices, unexplained=0.0, doubt=sampled.doubt
        )

    def of_data(self, u: Floats, outcome: Outcome, levels: Ints, rng: np.random.Generator) -> Sensitivities:
        """The sensitivities from evaluations that are given. None of them failed."""
        u, outcome = _at_most(_MOST_POINTS, u, outcome, rng)
        return self._sensitivities(u, outcome, fit(u, responses(outcome), levels, self.interactions), rng)

    def _grow(
        self, design: "_Design", until: int | None, exhaust: bool
    ) -> Generator[Points, Outcome, Sensitivities | None]:
        task, dim = design.task, len(design.levels)
        model, fitted, totals, moved = None, 0, None, np.inf

        def room() -> int:
            left = task.remaining if until is None else until - task.spent
            return max(min(left, _MOST_POINTS - len(design.u)), 0)

        new = _latin_hypercube(min(max(2 * dim + 2 - len(design.u), 0), room()), dim, task.rng)
        while True:
            yield from design.add(new)
            count = max(dim, len(design.u) // 4, FEWEST_POINTS)
            if len(design.u) >= FEWEST_POINTS:
                values = responses(design.outcome)
                holdout = _holdout_error(model, design.u, values, fitted) if model else np.inf
                model, fitted = fit(design.u, values, design.levels, self.interactions), len(values)
                totals, earlier = indices.chaos_totals(model), totals
                moved = np.inf if earlier is None else np.abs(totals - earlier).max()
                if max(*model.errors, holdout) <= max(self.tolerance, _ROUNDING) and moved <= _SETTLED:
                    count = room() if exhaust else 0
                elif model.errors.max() <= self.tolerance:
                    # A high degree may swing in gaps that a few new points would miss.
                    degree = max(each.degree for each in model.fits)
                    count = max(count, 2 * degree if degree > _LOW_DEGREE else 0)
            if not (count := min(count, room())):
                break
            new = _farthest(design.tried, count, task.rng)
        if model is None:
            return None
        sensitivities = self._sensitivities(design.u, design.outcome, model, task.rng)
        if not sensitivities.doubt and _SETTLED < moved < np.inf and model.errors.max() > _ROUNDING:
            return replace(sensitivities, doubt=f"a total index still moved by {moved:.2g} in the last round")
        return sensitivities

    def sample(self, design: "_Design", until: int) -> Generator[Points, Outcome, Sensitivities | None]:
        dim, rng = len(design.levels), design.task.rng
        count = (until - design.task.spent) // indices.sobol_width(dim, self.interactions)
        if count < FEWEST_SAMPLES:
            return None
        u = indices.sobol_design(dim, 2 ** int(np.log2(count)), self.interactions, rng)
        outcome = yield design.anchored.points(u.reshape(-1, dim))
        estimates = indices.sobol_indices(responses(outcome).reshape(*u.shape[:2], -1), dim, rng)
        rows = np.arange(len(outcome)).reshape(u.shape[:2])[:256, [0, -1]].ravel()  # independent points
        rows = rows[~outcome.failed[rows]]
        if len(rows) < FEWEST_POINTS:
            return None
        u, outcome = u.reshape(-1, dim)[rows], outcome[rows]
        model = fit(u, responses(outcome), design.levels, self.interactions)  # for plots and for solving on
        width = (estimates.total[2] - estimates.total[1]).max()
        doubt = f"a total index is known only to ±{width / 2:.2g}" if width > _WIDEST else ""
        return Sensitivities(
            np.arange(dim), np.zeros(len(model.fits)), u, outcome, model, estimates, 0.0, doubt
        )

    def _sensitivities(
        self, u: Floats, outcome: Outcome, model: Metamodel, rng: np.random.Generator
    ) -> Sensitivities:
        dim, error = u.shape[1], model.errors.max()
        if self.estimator == "chaos":
            estimates = indices.chaos_indices(model, rng)
        else:
            affordable = _MOST_METAMODEL_VALUES // (dim * indices.sobol_width(dim, self.interactions))
            count = 2 ** int(np.log2(np.clip(affordable, FEWEST_SAMPLES, 4096)))
            samples = indices.sobol_design(dim, count, self.interactions, rng)
            values = np.stack([model(samples[:, k]) for k in range(samples.shape[1])], axis=1)
            estimates = indices.sobol_indices(values, dim, rng)
        doubt = (
            f"the fit misses {min(error, 1):.1%} of a variance"
            if error > max(self.tolerance, _ROUNDING)
            else ""
        )
        return Sensitivities(
            np.arange(dim), np.zeros(len(model.fits)), u, outcome, model, estimates, error, doubt
        )


class _Design:
    """The points tried so far, and those that succeeded with their outcome. It begins with the known ones."""

    def __init__(self, task: Task, anchored: AnchoredSubspace) -> None:
        self.task, self.anchored, space = task, anchored, task.space
        self.levels = space.levels[anchored.variables]
        self.u = np.empty((0, len(self.levels)))
        self.outcome = Outcome.of(np.empty((0, space.n_obj)), np.empty((0, space.n_con)))
        if task.known and len(self.levels) == space.dim:
            self.u, self.outcome = _at_most(_MOST_POINTS * 2 // 3, *task.known, task.rng)
        self.tried = self.u

    def add(self, u: Floats) -> Generator[Points, Outcome, None]:
        if len(u):
            u = snapped(u, self.levels)
            outcome = yield self.anchored.points(u)
            self.tried, self.u = np.vstack([self.tried, u]), np.vstack([self.u, u[~outcome.failed]])
            self.outcome = Outcome.join(self.outcome, outcome[~outcome.failed])


def _at_most(count: int, u: Floats, outcome: Outcome, rng: np.random.Generator) -> tuple[Floats, Outcome]:
    if len(u) <= count:
        return u, outcome
    rows = rng.choice(len(u), count, replace=False)
    return u[rows], outcome[rows]


def _holdout_error(model: Metamodel, u: Floats, values: Floats, fitted: int) -> float:
    """Return the model's error at the points that were evaluated after its fit."""
    if len(u) == fitted:
        return np.inf
    misses = (model(u[fitted:]) - values[fitted:]) / deviations(values)
    return float((misses**2).mean(axis=0).max())


def _latin_hypercube(count: int, dim: int, rng: np.random.Generator) -> Floats:
    return (rng.random((count, dim)).argsort(axis=0) + rng.random((count, dim))) / max(count, 1)


def _farthest(design: Floats, count: int, rng: np.random.Generator) -> Floats:
    """Random candidates, each in turn the farthest from the design and from those before it."""
    dim = design.shape[1]
    candidates = rng.random((max(min(200 * dim, 2000), 2 * count), dim))
    squares = (candidates**2).sum(axis=1)
    nearest = ((design**2).sum(axis=1) - 2 * candidates @ design.T).min(axis=1, initial=np.inf) + squares
    chosen = []
    for _ in range(count):
        chosen.append(row := nearest.argmax())
        nearest = np.minimum(nearest, squares + squares[row] - 2 * (candidates @ candidates[row]))
    return candidates[chosen]
