"""LaMOO and the Bayesian solver. Figures are median log hypervolume differences over all samples."""

import warnings

import numpy as np

import hidimo
from hidimo import problems
from hidimo.solvers import Bayes, Cmaes, Nsga2, RandomSearch
from hidimo.strategies import Lamoo, Remo
from tests.benchmarks import harness, peers

LOG_GAP = "log_hypervolume_difference"
HEADER = "method", "BraninCurrin", "VehicleSafety", "NAS-Bench-201", "CPU seconds a run"
NO_TREE = 10**6  # a leaf size at which the root is never split: the sampler alone
BAYES_SEEDS = 3


def paper_problems():
    table = harness.data_file("nasbench201_cifar10.csv.gz")
    return problems.branin_currin(), problems.vehicle_safety(), problems.nasbench201(table)


def lamoo(problem, **settings):
    """With the paper's reference point, and its rule for Cp."""
    reference = problem.reference
    return Lamoo(**{"reference_point": reference.point, "cp": 0.1 * reference.volume, **settings})


def measure(problem, strategy, solver, budget, seed, indicator=LOG_GAP):
    settings = {"budget": budget, "seed": seed, "front_size": budget, "progress": False}
    result, seconds = harness.cpu_seconds(lambda: hidimo.minimize(problem, strategy, solver, **settings))
    return peers.score(problem, result.f, indicator), seconds


def summary(values, digits=2):
    return f"{np.median(values):.{digits}f} ({min(values):.{digits}f} to {max(values):.{digits}f})"


def row(label, make_strategy, solver, budget, seeds):
    runs = np.array(
        [[measure(p, make_strategy(p), solver, budget, seed) for seed in seeds] for p in paper_problems()]
    )
    return label, *map(summary, runs[..., 0]), f"{runs[..., 1].mean():.1f}"


def alone(problem):
    return lamoo(problem, leaf_size=NO_TREE)


def from_data(problem):
    return Lamoo()


def cheap(seeds):
    yield HEADER
    yield row("random, 300", lambda _: "none", RandomSearch(), 300, seeds)
    yield row("LaMOO + random, 300", lamoo, RandomSearch(), 300, seeds)
    yield row("NSGA-II of 10, 300", lambda _: "none", Nsga2(10), 300, seeds)
    yield row("LaMOO + NSGA-II of 10, 300", lamoo, Nsga2(10), 300, seeds)


def cmaes(seeds):
    yield HEADER
    yield row("LaMOO + CMA-ES, 1,000", lamoo, Cmaes(), 1000, seeds)
    yield row("CMA-ES, 1,000", alone, Cmaes(), 1000, seeds)


def bayesian(seeds):
    yield HEADER
    seeds = seeds[:BAYES_SEEDS]
    warm_up()
    yield row("LaMOO + bayes", lamoo, Bayes(), 100, seeds)
    yield row("bayes", alone, Bayes(), 100, seeds)


def no_reference(seeds):
    yield HEADER
    yield row("LaMOO + bayes, at their defaults", from_data, Bayes(), 100, seeds[:BAYES_SEEDS])


def variants(seeds):
    yield HEADER
    seeds = seeds[:BAYES_SEEDS]
    warm_up()
    yield row("LaMOO + bayes, strict", lamoo, Bayes(strict=True), 100, seeds)
    yield row("qParEGO", alone, Bayes(acquisition="parego"), 100, seeds)


def ablation(seeds):
    yield HEADER
    changes = {
        "no reference point, dynamic Cp": from_data,
        "dynamic Cp": lambda p: lamoo(p, cp=None),
        "Cp = 0": lambda p: lamoo(p, cp=0),
        "Cp = the largest hypervolume": lambda p: lamoo(p, cp=p.reference.volume),
        "linear kernel": lambda p: lamoo(p, kernel="linear"),
        "RBF kernel": lambda p: lamoo(p, kernel="rbf"),
        "leaf selection": lambda p: lamoo(p, selection="leaf"),
    }
    for label, make in changes.items():
        yield row(label, make, RandomSearch(), 300, seeds)


def embedded(seeds):
    """BraninCurrin hidden in 1,000 variables, 100 evaluations. No method is told the reference point."""
    yield "method", "log hypervolume difference"
    methods = {
        "random": ("none", RandomSearch()),
        "NSGA-II of 10": ("none", Nsga2(10)),
        "NSGA-II of 20": ("none", Nsga2(20)),
        "remo (dim 4) + NSGA-II of 10": (Remo(4), Nsga2(10)),
        "remo (dim 4) + bayes": (Remo(4), Bayes()),
        "remo (dim 10, hashing) + bayes": (Remo(10, "hashing"), Bayes()),
    }
    for label, method in methods.items():
        yield label, summary([measure(problems.branin_currin(1000, s), *method, 100, s)[0] for s in seeds])


def others(seeds):
    """Hypervolumes after 300 evaluations, on the problems for which there is no published figure."""
    yield "method", "DTLZ2, 2 objectives", "DTLZ2, 10 objectives", "molecules"
    cases = problems.dtlz2(18, 2), problems.dtlz2(12, 10), problems.molecule_design()
    for label, solver, leaf_size in (
        ("random", RandomSearch(), NO_TREE),
        ("CMA-ES", Cmaes(), NO_TREE),
        ("LaMOO + CMA-ES", Cmaes(), 10),
    ):
        cells = []
        for problem in cases:
            strategy = Lamoo(leaf_size=leaf_size, reference_point=problem.reference.point * problem.signs)
            volumes = [measure(problem, strategy, solver, 300, s, "hypervolume")[0] for s in seeds[:3]]
            cells.append(summary(volumes, 3))
        yield label, *cells


def speed(seeds):
    """Against the usual BoTorch loop: one seed, with imports and compilation left out for both."""
    yield "problem", "BoTorch", "its CPU seconds", "bayes", "its CPU seconds"
    warm_up()
    plain_botorch(problems.branin_currin(), 15, 0)
    for problem in problems.branin_currin(), problems.vehicle_safety():
        ours = measure(problem, "none", Bayes(reference_point=problem.reference.point), 100, seeds[0])
        f, seconds = harness.cpu_seconds(lambda problem=problem: plain_botorch(problem, 100, seeds[0]))
        yield problem.name, peers.score(problem, f, LOG_GAP), seconds, *ours


def warm_up():
    measure(problems.branin_currin(), Lamoo(), Bayes(), 20, 0)


def plain_botorch(problem, budget, seed):
    """qLogEHVI in batches of 5 after 10 uniform points: Matérn 5/2, 32 draws, 256 raw points, 4 starts."""
    import torch
    from botorch.acquisition.multi_objective.logei import qLogExpectedHypervolumeImprovement
    from botorch.fit import fit_gpytorch_mll
    from botorch.models import ModelListGP, SingleTaskGP
    from botorch.models.utils.gpytorch_modules import get_covar_module_with_dim_scaled_prior
    from botorch.optim import optimize_acqf
    from botorch.sampling import SobolQMCNormalSampler
    from botorch.utils.multi_objective.box_decompositions import FastNondominatedPartitioning
    from gpytorch.mlls import SumMarginalLogLikelihood

    def values(x):
        return -torch.tensor(problem.objective(problem.lower + x.numpy() * (problem.upper - problem.lower)))

    def process(x, y):
        kernel = get_covar_module_with_dim_scaled_prior(problem.n_var, use_rbf_kernel=False)
        return SingleTaskGP(x, y, covar_module=kernel)

    torch.manual_seed(seed)
    point = -torch.tensor(problem.reference.point, dtype=torch.float64)
    bounds = torch.tensor([[0.0], [1.0]], dtype=torch.float64).repeat(1, problem.n_var)
    x = torch.rand(10, problem.n_var, dtype=torch.float64)
    y = values(x)
    with warnings.catch_warnings(record=True):
        while len(x) < budget:
            model = ModelListGP(*(process(x, column) for column in y.split(1, dim=1)))
            fit_gpytorch_mll(SumMarginalLogLikelihood(model.likelihood, model))
            gain = qLogExpectedHypervolumeImprovement(
                model, point, FastNondominatedPartitioning(point, y), SobolQMCNormalSampler(torch.Size([32]))
            )
            new, _ = optimize_acqf(gain, bounds, 5, 4, 256, {"maxiter": 200}, sequential=True)
            x, y = torch.cat([x, new]), torch.cat([y, values(new)])
    return -y.numpy()


if __name__ == "__main__":
    harness.main(cheap, cmaes, bayesian, no_reference, variants, ablation, embedded, others, speed)
