"""Multiform evolution against its paper's table, plain solvers and ReMO, and on the two applications."""

import time
import tracemalloc
from contextlib import ExitStack
from unittest.mock import patch

import numpy as np

import hidimo
from hidimo.problems import behaviour_selection, low_rank, svm_tuning, zdt_epsilon, zdt_rotated
from hidimo.problems.benchmarks.single_objective import FUNCTIONS
from hidimo.solvers import De
from hidimo.strategies import Multiform, Remo
from hidimo.strategies.multiform import allocation, formulation, progress, records, strategy, transfer
from tests.benchmarks import harness

PUBLISHED = {
    "DE": (4.00, 197.0, 12.4, 51.4, 1.31, 1.29e5),
    "DE+M": (11.8, 96.1, 17.1, 2970.0, 39.9, 8.94e4),
    "DE+MT": (4.30, 54.0, 11.0, 123.0, 1.14, 1.23e4),
    "DE+MF": (0.0303, 35.0, 7.52, 27.7, 0.0168, 4050.0),
}
PRINTED = {"scale": 1.0, "transfer_rate": 1, "allocation_rate": 2, "ridge": 1e-6}


def six_functions(methods, seeds):
    """The mean best value with 5,000 variables and 50,000 evaluations."""
    yield ["method", *FUNCTIONS]
    for name, method in methods.items():
        best = [
            [
                hidimo.minimize(low_rank(each, seed=seed), *method, budget=50_000, seed=seed).f[0, 0]
                for seed in seeds
            ]
            for each in FUNCTIONS
        ]
        yield [name, *np.mean(best, axis=1)]
        if name in PUBLISHED:
            yield [f"{name}, published", *PUBLISHED[name]]


def de(seeds):
    yield from six_functions({"DE+MF": ("multiform", "de")}, seeds)


def ablation(seeds):
    methods = {
        "DE": ("none", "de"),
        "DE+M": (Multiform(original=False, transfer=False, allocation=False), "de"),
        "DE+MT": (Multiform(allocation=False), "de"),
    }
    yield from six_functions(methods, seeds)


def printed(seeds):
    methods = {"DE+MF": (Multiform(**PRINTED), De(weight=0.35)), "DE": ("none", De(weight=0.35))}
    yield from six_functions(methods, seeds)


def cmaes(seeds):
    yield from six_functions({"multiform, cmaes": ("multiform", "cmaes")}, seeds)


def plain(seeds):
    yield from six_functions({"JADE": ("none", De(adaptive=True)), "cmaes": ("none", "cmaes")}, seeds)


def zdt(seeds):
    """ReMO's table: the normalised hypervolume with 10,000 variables and 3,000 evaluations."""
    yield ["problem", "none", "remo", "multiform"]
    for make in (lambda number, seed: zdt_rotated(number, seed=seed), lambda number, _: zdt_epsilon(number)):
        for number in (1, 2, 3):
            problems = [make(number, seed) for seed in seeds]
            runs = [
                [hidimo.minimize(problems[seed], name, "nsga2", budget=3000, seed=seed) for seed in seeds]
                for name in ("none", "remo", "multiform")
            ]
            volumes = [[run.indicators["normalized_hypervolume"] for run in row] for row in runs]
            yield [problems[0].name, *np.mean(volumes, axis=1)]


def errors(answers):
    return [100 * np.mean([each[key] for each in answers]) for key in ("validation_error", "test_error")]


def svm(seeds):
    """Errors in percent after 5,000 evaluations."""
    methods = [("multiform", "de"), ("none", "de"), ("none", "ga"), ("sre", "cmaes"), ("none", "random")]
    yield ["data", "method", "validation", "test"]
    for data in ("digits", "twenty_classes"):
        problems = [
            svm_tuning(data, seed=seed) for seed in seeds
        ]  # the methods share the trained classifiers
        shared = [min(np.arange(-12.0, 5.0)[:, None], key=problem.objective) for problem in problems]
        yield [data, "best shared cost", *errors([problems[seed].describe(shared[seed]) for seed in seeds])]
        for method in methods:
            runs = [hidimo.minimize(problems[seed], *method, budget=5000, seed=seed) for seed in seeds]
            yield [data, ", ".join(method), *errors([run.answers[0] for run in runs])]


def rembo(seeds):
    """The same after 200 evaluations, which a Gaussian process can afford."""
    methods = {
        "REMBO": (Remo(dim=10), "bayes"),
        "multiform": ("multiform", "de"),
        "random": ("none", "random"),
    }
    yield ["data", "method", "validation", "test"]
    problems = [svm_tuning(seed=seed) for seed in seeds]
    for name, method in methods.items():
        runs = [hidimo.minimize(problems[seed], *method, budget=200, seed=seed) for seed in seeds]
        yield ["digits", name, *errors([run.answers[0] for run in runs])]


def game(seeds):
    """Coverage by 5 models after 10,000 evaluations."""
    methods = [("multiform", "de"), ("coevolution", De(adaptive=True))]
    methods += [("none", name) for name in ("de", "ga", "cmaes", "random")]
    yield ["models", "multiform", "DECC-G", *(name for _, name in methods[2:]), "greedy"]
    for n_var in (1000, 5000):
        rows = []
        for seed in seeds:
            problem = behaviour_selection(n_var, seed=seed)
            runs = [hidimo.minimize(problem, *method, budget=10_000, seed=seed) for method in methods]
            rows.append([*(run.f[0, 0] for run in runs), runs[0].answers[0]["greedy_coverage"]])
        yield [n_var, *np.mean(rows, axis=0)]


class Stopwatch:
    """Adds up the processor time spent in some functions."""

    def __init__(self):
        self.seconds = 0.0

    def around(self, function):
        def timed(*arguments, **options):
            began = time.process_time()
            result = function(*arguments, **options)
            self.seconds += time.process_time() - began
            return result

        return timed


def overhead(seeds):
    """What transfer and allocation take of the optimiser's processor time, and the run's peak memory."""
    parts = [
        (transfer.Transfers, "fit"),
        (transfer.Transfers, "migrants"),
        (strategy, "lifted"),
        (formulation.Formulation, "inject"),
        (records.FormulationRecorder, "count"),
        (progress.ProgressTracker, "update"),
        (allocation.Allocation, "update"),
        (records.FormulationRecorder, "write"),
        (De, "resize"),
    ]
    yield ["function", "optimiser s", "transfer and allocation %", "peak MB (D × D is 200)"]
    for function in ("ackley", "rastrigin", "rosenbrock"):
        problem, ours, objective = low_rank(function), Stopwatch(), Stopwatch()
        hidimo.minimize(problem, "multiform", budget=1000)  # loads the kernels
        tracemalloc.start()
        hidimo.minimize(problem, "multiform", budget=5000)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        problem.objective = objective.around(problem.objective)
        with ExitStack() as stack:
            for owner, name in parts:
                stack.enter_context(patch.object(owner, name, ours.around(getattr(owner, name))))
            began = time.process_time()
            for seed in seeds:
                hidimo.minimize(problem, "multiform", budget=50_000, seed=seed)
        optimiser = time.process_time() - began - objective.seconds
        yield [function, optimiser / len(seeds), 100 * ours.seconds / optimiser, peak / 1e6]


if __name__ == "__main__":
    harness.main(de, ablation, printed, cmaes, plain, zdt, svm, rembo, game, overhead)
