"""The rivals beside their published figures and other implementations.

python -m tests.benchmarks.rivals [smop low_rank peers] [--seeds N]

`peers` also uses zoopt, pypop7 and jmetalpy, and leaves out the rows of those that are not installed.
"""

from tests.benchmarks import harness  # isort: skip

import contextlib
import importlib.util
import io
import logging
import random

import moocore
import numpy as np

import hidimo
from hidimo import problems, solvers
from hidimo.core.outcome import Outcome
from hidimo.core.space import Space
from hidimo.operators.lattice import simplex_lattice
from hidimo.strategies import Coevolution, Lmea, Wof
from tests.benchmarks.peers import mended_evox_cso, pymoo_front, score

# Tian, Lu, Zhang, Tan and Jin, table III: mean IGD on SMOP1 and SMOP3 with 1,000 variables.
SMOP = {
    "wof": (("wof",), (0.23787, 0.70334)),
    "wof, as in PlatEMO": ((Wof(grouping="linear"), solvers.Smpso(signed=False)), (0.23787, 0.70334)),
    "lmea": (("lmea",), (0.82758, 2.1679)),
    "lmea, probe_share=1": ((Lmea(probe_share=1),), (0.82758, 2.1679)),
    "maoea_it": (("maoea_it",), (0.47235, 1.5729)),
}

# Hou, Sun, Gupta, Jin, Piao, Ge and Zhang: mean best value with 5,000 variables.
FUNCTIONS = ("ackley", "rastrigin", "weierstrass", "rosenbrock", "griewank", "elliptic")
LOW_RANK = {
    "DECC-G": (("coevolution", None), (4.68, 261, 17.7, 132, 3.23, 6.11e4)),
    "CSO": (("none", "cso"), (6.91, 165, 14.3, 220, 5.58, 6.64e4)),
    "OpenAI-ES": (("none", "openai_es"), (1.69, 144, 40.3, 124, 0.0496, 1.54e4)),
    "CMA-ES-ERDG": ((Coevolution("differential"), None), (6.39, 176, 13.3, 185, 4.78, 5.62e4)),
    "LM-CMA": (("none", "lm_cma"), (2.53, 34.0, 18.7, 204, 0.0210, 3.79e4)),
}


def ours(strategy, solver=None):
    def front(problem, budget, seed):
        settings = {"budget": budget, "seed": seed, "every": budget, "progress": False}
        return hidimo.minimize(problem, strategy, solver, **settings).f

    return front


def quality(problem, front):
    return float(front.min()) if problem.n_obj == 1 else score(problem, front, "igd")


def measure(method, problem, budget, seeds):
    """Each seed's best value or IGD, and the processor's µs per evaluation, the objective included."""
    method(problem, 500, 0)  # imports and compiles
    fronts, seconds = harness.cpu_seconds(lambda: [method(problem, budget, seed) for seed in seeds])
    return [quality(problem, front) for front in fronts], round(1e6 * seconds / budget / len(seeds))


def smop(seeds):
    yield "method", "problem", "mean IGD", "published", "ratio", "µs per evaluation"
    for name, (method, figures) in SMOP.items():
        for number, published in zip((1, 3), figures, strict=True):
            values, time = measure(ours(*method), problems.smop(number, 1000), 100_000, seeds)
            yield name, f"smop{number}", np.mean(values), published, np.mean(values) / published, time


def low_rank(seeds):
    yield "mean (published)", *FUNCTIONS
    for name, (method, figures) in LOW_RANK.items():
        means = [
            np.mean([ours(*method)(problems.low_rank(function, seed=seed), 50_000, seed) for seed in seeds])
            for function in FUNCTIONS
        ]
        yield name, *(f"{mean:.3g} ({figure:.3g})" for mean, figure in zip(means, figures, strict=True))


def peers(seeds):
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.algorithms.moo.nsga3 import NSGA3

    def pymoo(algorithm):
        return lambda problem, budget, seed: pymoo_front(problem, algorithm, budget, seed)

    constant = solvers.OpenaiEs(sigma=0.02, learning_rate=0.01, decay=1)
    nsga3 = NSGA3(simplex_lattice(3, 92), pop_size=92)
    pairs = [
        ("sre", ours("sre"), "zoopt", zoopt_sre, almost_ten_variables(), 2000),
        ("cso", ours("none", "cso"), "evox", evox_cso, ellipsoid(1000, 1), 50_000),
        ("openai_es, decay=1", ours("none", constant), "evox", evox_es, ellipsoid(1000, 1), 30_000),
        ("lm_cma", ours("none", "lm_cma"), "pypop7", pypop_lm_cma, ellipsoid(1000, 1), 20_000),
        ("lm_cma", ours("none", "lm_cma"), "pypop7", pypop_lm_cma, ellipsoid(100, 1e4), 30_000),
        ("smpso", ours("none", "smpso"), "jmetal", jmetal_smpso, problems.zdt(1, 30), 10_000),
        ("nsga3", last_members(solvers.Nsga3(92)), "pymoo", pymoo(nsga3), problems.dtlz2(12, 3), 23_000),
        ("pymoo", last_members(solvers.Pymoo()), "pymoo", pymoo(NSGA2()), problems.zdt(1, 30), 10_000),
    ]
    yield "method", "problem", "evaluations", "median", "peer", "its median", "µs", "its µs"
    for name, method, library, peer, problem, budget in pairs:
        if importlib.util.find_spec(library):
            (mine, time), (theirs, their_time) = (measure(m, problem, budget, seeds) for m in (method, peer))
            where = f"{problem.name}, {problem.n_var:,} variables"
            yield name, where, budget, np.median(mine), library, np.median(theirs), time, their_time


def last_members(solver):
    """The last population, as pymoo reports; `minimize` would draw its front from every point evaluated."""

    def front(problem, budget, seed):
        space = Space.box(problem.n_var, problem.n_obj)
        working, spent = solver.start(space, np.random.default_rng(seed), budget), 0
        while spent < budget:
            x = working.ask()
            working.tell(x, Outcome.of(problem.objective(x)))
            spent += len(x)
        return moocore.filter_dominated(working.members()[1].f)

    return front


def ellipsoid(n_var, condition):
    optimum, weights = np.random.default_rng(0).uniform(0.2, 0.8, n_var), np.geomspace(1, condition, n_var)
    name = "sphere" if condition == 1 else f"ellipsoid {condition:g}"
    return hidimo.Problem(lambda x: (x - optimum) ** 2 @ weights, 0, 1, n_var, vectorized=True, name=name)


def almost_ten_variables(n_var=10_000):
    """The sphere of the paper on sequential random embeddings."""
    weights = np.where(np.arange(n_var) < 10, 1, 1 / n_var)
    return hidimo.Problem(lambda x: (x - 0.2) ** 2 @ weights, -1, 1, n_var, vectorized=True, name="sphere")


def evox_best(make, problem, budget, seed):
    import torch
    from evox.core import Problem
    from evox.workflows import StdWorkflow

    seen = []

    class Wrapped(Problem):
        def evaluate(self, x):
            seen.append(problem.objective(x.clamp(0, 1).numpy()))
            return torch.from_numpy(seen[-1]).float()

    torch.manual_seed(seed)
    workflow = StdWorkflow(make(torch.ones(problem.n_var)), Wrapped())
    workflow.init_step()
    while sum(map(len, seen)) < budget:
        workflow.step()
    return np.concatenate(seen)[:budget]


def evox_cso(*run):
    return evox_best(lambda ones: mended_evox_cso(100, 0 * ones, ones), *run)


def evox_es(*run):
    from evox.algorithms import OpenES

    return evox_best(lambda ones: OpenES(100, ones / 2, 0.01, 0.02, "adam"), *run)


def pypop_lm_cma(problem, budget, seed):
    from pypop7.optimizers.es.lmcma import LMCMA

    task = {
        "fitness_function": problem.objective,
        "ndim_problem": problem.n_var,
        "lower_boundary": problem.lower,
        "upper_boundary": problem.upper,
    }
    options = {"max_function_evaluations": budget, "seed_rng": seed, "verbose": False, "is_restart": False}
    search = LMCMA(task, options | {"mean": np.full(problem.n_var, 0.5), "sigma": 0.15})
    return np.array(search.optimize()["best_so_far_y"])


def zoopt_sre(problem, budget, seed):
    import zoopt

    def box(dim):
        return zoopt.Dimension(dim, [[-1, 1]] * dim, [True] * dim)

    objective = zoopt.Objective(lambda s: problem.objective(np.clip(s.get_x(), -1, 1)), box(problem.n_var))
    settings = {"high_dim_handling": True, "reducedim": True, "num_sre": 5, "low_dimension": box(10)}
    with contextlib.redirect_stdout(io.StringIO()):
        return np.array(
            zoopt.Opt.min(objective, zoopt.Parameter(budget=budget, seed=seed, **settings)).get_value()
        )


def jmetal_smpso(problem, budget, seed):
    """On jMetalPy's own ZDT1, which is the same function."""
    from jmetal.algorithm.multiobjective.smpso import SMPSO
    from jmetal.operator.mutation import PolynomialMutation
    from jmetal.problem import ZDT1
    from jmetal.util.archive import CrowdingDistanceArchive
    from jmetal.util.termination_criterion import StoppingByEvaluations

    logging.disable(logging.INFO)
    random.seed(seed)
    mutation, end = PolynomialMutation(1 / problem.n_var, 20), StoppingByEvaluations(budget)
    search = SMPSO(
        ZDT1(problem.n_var), 100, mutation, CrowdingDistanceArchive(100), termination_criterion=end
    )
    search.run()
    return np.array([each.objectives for each in search.result()])


if __name__ == "__main__":
    harness.main(smop, low_rank, peers)
