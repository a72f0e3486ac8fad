"""MOEA/PSL and SparseEA against Tables III, IV and VI of Tian et al., IEEE Trans. Cybernetics 51(6), 2021."""

import resource

from tests.benchmarks import sparse_data
from tests.benchmarks.harness import cpu_seconds, main

# isort: split
import numpy as np

import hidimo
from hidimo.problems import smop
from hidimo.solvers import Nsga2
from hidimo.strategies import Psl
from tests.benchmarks.peers import pymoo_nsga2

PSL = {1: 0.011507, 2: 0.04207, 3: 0.012598, 4: 0.0047175, 5: 0.0074279, 6: 0.0074349, 7: 0.05524, 8: 0.22823}
PSL_LARGE = {1: 0.014308, 7: 0.050672}
SPARSE_EA = {1: 0.028467, 3: 0.032951, 8: 0.24697}
ONE_TECHNIQUE_ON_SMOP1 = {"embedding": 0.095389, "pca": 0.31069, "rbm": 0.1381, "dae": 0.34657}


def solve(problem, strategy, budget, seed, solver=None):
    return hidimo.minimize(
        problem, strategy, solver, budget=budget, seed=seed, every=budget, indicators=[], progress=False
    )


def igd(strategy, number, seed, n_var=1000, shuffle=False):
    from hidimo.evaluation import indicators

    problem = smop(number, n_var, shuffle=shuffle, seed=seed)
    return indicators.igd(solve(problem, strategy, 100 * n_var, seed).f, problem.reference.front())


def igd_table(strategy, published, seeds, shuffle=False):
    yield "Problem", "Published IGD", "Mean IGD", "Ratio", "At most 1.25", "Runs"
    for number, paper in published.items():
        runs = [igd(strategy, number, seed, shuffle=shuffle) for seed in seeds]
        ratio = np.mean(runs) / paper
        yield f"SMOP{number}", paper, np.mean(runs), ratio, ratio <= 1.25, listed(runs)


def listed(runs):
    return " ".join(f"{run:.4g}" for run in runs)


def ordered(seeds):
    return igd_table("psl", PSL, seeds)


def shuffled(seeds):
    return igd_table("psl", PSL, seeds, shuffle=True)


def guided(seeds):
    return igd_table("psl_guided", PSL, seeds, shuffle=True)


def sparse_ea(seeds):
    return igd_table("sparse_ea", SPARSE_EA, seeds)


def large(seeds):
    """One seed. The memory is the process's peak, so run this part alone."""
    yield "Problem", "Published IGD", "IGD", "Ratio", "CPU seconds", "Peak GiB"
    for number, paper in PSL_LARGE.items():
        value, seconds = cpu_seconds(lambda number=number: igd("psl", number, 0, n_var=10_000))
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
        yield f"SMOP{number}", paper, value, value / paper, seconds, peak


def hypervolume_table(names, strategies, seeds):
    yield "Row", "Published MOEA/PSL", "Published SparseEA", "Strategy", "Mean hypervolume", "Runs"
    for name in names:
        for strategy in strategies:
            runs = []
            for seed in seeds:
                problem, solver = sparse_data.row(name, seed), Nsga2(sparse_data.POPULATION)
                runs.append(
                    sparse_data.hypervolume(
                        solve(problem, strategy, sparse_data.budget(name), seed, solver).f
                    )
                )
            yield name, *sparse_data.PUBLISHED[name], strategy, f"{np.mean(runs):.5f}", listed(runs)


def applications(seeds):
    return hypervolume_table(["IS1", "CD1", "PO1", "SR1"], ["psl", "psl_guided"], seeds)


def critical_nodes(seeds):
    return hypervolume_table(["CN2"], ["psl", "psl_guided"], seeds)


def features(seeds):
    return hypervolume_table(["FS2", "FS3"], ["psl", "psl_guided", "sparse_ea"], seeds)


def ablations(seeds):
    yield "Technique", "Published IGD on SMOP1", "Mean IGD"
    for name, paper in ONE_TECHNIQUE_ON_SMOP1.items():
        yield name, paper, np.mean([igd(Psl(ablation=name), 1, seed) for seed in seeds])


def speed(seeds):
    """Microseconds for an evaluation of SMOP1, its own included. pymoo's generations all cost alike."""
    yield "Variables", "psl", "sparse_ea", "pymoo's NSGA-II", "psl / pymoo"
    for strategy in ("psl", "sparse_ea"):
        solve(smop(1, 20), strategy, 500, 0)
    pymoo_nsga2(smop(1, 20), 200, 0)

    def each(budget, work, *arguments):
        return 1e6 * cpu_seconds(lambda: work(*arguments, budget, 0))[1] / budget

    for n_var in (1000, 10_000):
        problem = smop(1, n_var)
        psl, rival = (
            each(20_000, solve, problem, "psl"),
            each(6 * n_var + 14_000, solve, problem, "sparse_ea"),
        )
        peer = each(1500, pymoo_nsga2, problem)
        yield n_var, psl, rival, peer, psl / peer


if __name__ == "__main__":
    main(
        large, speed, ordered, shuffled, guided, sparse_ea, applications, critical_nodes, features, ablations
    )
