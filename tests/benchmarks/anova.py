"""ANOVA-MOP: recovering blocks, screening, the loss against the paper's, and the interactive walk-through."""

from functools import cache

import moocore
import numpy as np

import hidimo
from hidimo.evaluation.dominance import loss
from hidimo.operators.lattice import simplex_lattice
from hidimo.problems import anova_benchmark, anova_example9
from hidimo.solvers import Rvea
from hidimo.strategies import Anova
from tests.anova_cases import (
    EXAMPLE9_TOTALS,
    INTENDED,
    ISHIGAMI_TOTALS,
    WALK,
    found,
    ishigami,
    needles,
    tangled,
)
from tests.benchmarks import harness, peers


def span(values, form=".3g"):
    return f"{np.median(values):{form}} ({min(values):{form}} to {max(values):{form}})"


def blocks(seeds):
    yield "problem", "budget", "right", "evaluations", "CPU seconds"
    hidimo.analyze(anova_benchmark(1), budget=12)  # imports
    cases = [
        (f"benchmark {n}, shuffled", n, budget) for n, budget in ((1, 25), (1, 1000), (2, 60), (2, 1000))
    ]
    for title, number, budget in [*cases, ("interactions, weak links, idle variables", 0, 1000)]:
        right, spent, seconds = 0, [], []
        for seed in seeds:
            problem, intended = (
                (anova_benchmark(number, True, seed), INTENDED[number]) if number else tangled(seed)
            )
            analysis, took = harness.cpu_seconds(lambda: hidimo.analyze(problem, budget=budget, seed=seed))  # noqa: B023
            right += found(analysis) == intended
            spent.append(analysis.evaluations)
            seconds.append(took)
        yield title, budget, f"{right} of {len(seeds)}", span(spent, ".0f"), span(seconds, ".2f")


def estimators(seeds):
    yield "function", "estimator", "evaluations", "largest error of a total index"
    for problem, exact in ((ishigami(), ISHIGAMI_TOTALS), (anova_example9(), EXAMPLE9_TOTALS)):
        for estimator, budget in (("chaos", 1000), ("sobol_metamodel", 1000), ("sobol", 2**15)):
            runs = [hidimo.analyze(problem, budget=budget, seed=seed, estimator=estimator) for seed in seeds]
            errors = [np.abs(run.matrix.to_numpy()[0] - exact).max() for run in runs]
            yield problem.name, estimator, span([run.evaluations for run in runs], ".0f"), span(errors, ".2g")


def screening(seeds):
    yield "variables", "the others", "budget", "exactly the 20", "converged", "evaluations", "CPU seconds"
    for n_var, faint, budget in ((1000, 0, 2000), (1000, 1e-3, 2000), (100_000, 0, 2000)):
        right, converged, spent, seconds = 0, 0, [], []
        for seed in seeds:
            problem, active = needles(n_var, seed, faint)
            analysis, took = harness.cpu_seconds(lambda: hidimo.analyze(problem, budget=budget, seed=seed))  # noqa: B023
            right += {name for names in analysis.blocks.variables for name in names} == active
            converged += analysis.converged
            spent.append(analysis.evaluations)
            seconds.append(took)
        counts = (f"{count} of {len(seeds)}" for count in (right, converged))
        yield n_var, "faint" if faint else "idle", budget, *counts, span(spent, ".0f"), span(seconds, ".1f")


@cache
def reference(number):
    """The paper's: a grid of 20⁵ points, or 10⁶ uniform ones."""
    if number == 1:
        x = np.stack(np.meshgrid(*[np.linspace(-1.3, 1.3, 20)] * 5), axis=-1).reshape(-1, 5)
    else:
        x = np.random.default_rng(0).uniform(-1.3, 1.3, (10**6, 12))
    return anova_benchmark(number).objective(x)


@cache
def reference_of_block(number, columns):
    return moocore.filter_dominated(reference(number)[:, columns])


def anchored_loss(number, product):
    """The paper's measure: each block's front is valued by the function with the other variables at 0."""
    problem, losses = anova_benchmark(number), []
    for front in product.fronts:
        x = front.reindex(columns=problem.variable_names, fill_value=0.0).to_numpy()
        columns = tuple(m for m, name in enumerate(problem.objective_names) if name in front)
        losses.append(loss(problem.objective(x)[:, columns], reference_of_block(number, columns)))
    return max(losses)


def whole_loss(number, f):
    """The loss of any set. Reference points that are covered better than the worst so far are set aside."""
    f, points, worst = moocore.filter_dominated(f), reference(number), 0.0
    while len(points):
        probes = points[:: max(len(points) // 20, 1)]
        gaps = (f - probes[:, None]).max(axis=2)
        worst = max(worst, gaps.min(axis=1).max())
        for row in f[np.unique(gaps.argmin(axis=1))]:
            points = points[(row - points > worst).any(axis=1)]
    return worst


def whole(library, number, budget, population, seed):
    """Every objective vector that RVEA pays for on the whole problem."""
    from pymoo.algorithms.moo.rvea import RVEA

    problem, seen = anova_benchmark(number), []
    objective = problem.objective
    problem.objective = lambda x: seen.append(objective(x)) or seen[-1]
    if library == "pymoo":
        peers.pymoo_front(problem, RVEA(simplex_lattice(problem.n_obj, population)), budget, seed)
    else:
        hidimo.minimize(problem, "none", Rvea(population), budget=budget, seed=seed)
    return np.vstack(seen)[:budget]


def losses(seeds):
    yield "benchmark", "method", "evaluations", "loss", "ε"
    for number, budget, solve_on in ((1, 654, "function"), (2, 10_000, "function"), (2, 204, "metamodel")):
        strategy, problem = Anova(solve_on=solve_on), anova_benchmark(number)
        products = [hidimo.minimize(problem, strategy, budget=budget, seed=seed).product for seed in seeds]
        figures = span([anchored_loss(number, p) for p in products]), span([p.epsilon for p in products])
        yield number, f"split, on the {solve_on}", budget, *figures
    for number, budget, population in ((1, 2430, 243), (2, 10_000, 1000), (2, 10_000, 100)):
        for library in ("hidimo", "pymoo"):
            fronts = (whole(library, number, budget, population, seed) for seed in seeds[:3])
            figure = span([whole_loss(number, f) for f in fronts])
            yield number, f"whole, {library}'s RVEA of {population}", budget, figure, ""


def walk_through(seeds):
    yield "solved on", "evaluations before", "largest error of an achievement value", "ε"
    for solve_on, tolerance, budget in (
        ("function", 0.01, 104),
        ("metamodel", 0.01, 104),
        ("metamodel", 0, 104),
    ):
        errors, epsilons, spent = [], [], []
        for seed in seeds[: 1 if solve_on == "function" else 3]:  # on the function, no seed matters
            analysis = hidimo.analyze(anova_benchmark(2), budget=budget, seed=seed, tolerance=tolerance)
            session, misses = hidimo.Interactive(analysis, solve_on=solve_on), []
            for wish, exact, _, accepted in WALK:
                misses.append(abs(session.propose(wish).achievement - exact))
                if accepted:
                    session.accept()
            errors.append(max(misses))
            epsilons.append(session.finish().epsilon)
            spent.append(analysis.evaluations)
        yield solve_on, span(spent, ".0f"), span(errors, ".2g"), span(epsilons, ".2g")


if __name__ == "__main__":
    harness.main(blocks, estimators, screening, losses, walk_through, seeds=10)
