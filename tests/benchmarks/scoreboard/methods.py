"""Who takes part. A method turns a problem, a budget and a seed into the fronts that it may be scored by."""

import copy
import pkgutil
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import moocore
import numpy as np

import hidimo
from hidimo.core.arrays import rows_per_chunk
from hidimo.operators.fronts import thin
from hidimo.operators.lattice import simplex_lattice
from hidimo.runtime.scaling import Scaling
from tests.benchmarks import peers

FRONT_SIZE = 100


@dataclass(frozen=True)
class Method:
    """`run(problem, budget, seed)` spends the budget, and returns a function that lists the fronts."""

    label: str
    run: Callable
    is_peer: bool = False


class Meter:
    """A problem's objective for whole batches, which keeps its values and its processor time."""

    def __init__(self, problem):
        self.problem, self.values, self.count, self.seconds = problem, [], 0, 0.0

    def __call__(self, x):
        began = time.process_time()
        objective = self.problem.objective
        f = objective(x) if self.problem.vectorized else [objective(row) for row in x]
        self.values.append(np.array(f, float).reshape(len(x), -1))
        self.count += len(x)
        self.seconds += time.process_time() - began
        return self.values[-1].copy()


def measure(method, problem, budget, seed):
    """A function that lists the fronts, and the method's own processor time in µs for an evaluation."""
    problem, meter = copy.copy(problem), Meter(problem)
    problem.objective, problem.vectorized = meter, True
    began = time.process_time()
    fronts = method.run(problem, budget, seed)
    seconds = time.process_time() - began - meter.seconds
    if meter.count < budget:
        raise RuntimeError(f"{method.label} spent {meter.count} of {budget} evaluations.")
    return fronts, 1e6 * seconds / meter.count


def ours(label, strategy=None, solver=None):
    """The label is the strategy, or "strategy + solver", unless they are given."""
    if strategy is None:
        strategy, solver = [*label.split(" + "), None][:2]

    def run(problem, budget, seed):
        settings = {"budget": budget, "seed": seed, "front_size": FRONT_SIZE, "progress": False}
        result = hidimo.minimize(problem, strategy, solver, indicators=[], **settings)
        return lambda: [result.f]

    return Method(label, run)


def peer(label, generations):
    """`generations(evaluate, problem, budget, seed)` searches the unit box, and yields populations' values.

    A peer has two answers: one drawn from every point evaluated as ours is, and its last population.
    """

    def run(problem, budget, seed):
        meter, scaling, last = problem.objective, Scaling(problem), []
        plain = not (problem.lower.any() or (problem.upper != 1).any() or problem.discrete.any())

        def evaluate(u):
            """In chunks, as our own loop does, so that these copies add little to the peer's memory."""
            step = rows_per_chunk(problem.n_var)
            chunks = (np.asarray(u[first : first + step], float) for first in range(0, len(u), step))
            return np.vstack([meter(x if plain else scaling.to_user(x)) for x in chunks]) * problem.signs

        with warnings.catch_warnings(action="ignore"):
            for population in generations(evaluate, problem, budget, seed):
                if meter.count <= budget and problem.n_obj > 1:
                    last = [np.asarray(population, float)]
                if meter.count >= budget:
                    break

        def fronts():
            paid = np.concatenate(meter.values)[:budget] * problem.signs
            return [_front(f) * problem.signs for f in (paid, *last)]

        return fronts

    return Method(label, run, is_peer=True)


def _front(f):
    if f.shape[1] == 1:
        return f.min(keepdims=True)
    f = moocore.filter_dominated(f)
    return f[thin(f, FRONT_SIZE)]


_PYMOO = {
    "NSGA-II": "moo.nsga2.NSGA2",
    "NSGA-III": "moo.nsga3.NSGA3",
    "SMS-EMOA": "moo.sms.SMSEMOA",
    "SPEA2": "moo.spea2.SPEA2",
    "RVEA": "moo.rvea.RVEA",
    "MOEA/D": "moo.moead.MOEAD",
    "GA": "soo.nonconvex.ga.GA",
    "DE": "soo.nonconvex.de.DE",
}


def pymoo(name, population=100, **options):
    label = f"pymoo {name}" + f" of {population}" * (population != 100)
    return peer(label, partial(_pymoo, name, population, options))


def _pymoo(name, population, options, evaluate, problem, budget, seed):
    from pymoo.core.problem import Problem
    from pymoo.operators.crossover.pntx import TwoPointCrossover
    from pymoo.operators.mutation.bitflip import BitflipMutation
    from pymoo.operators.sampling.rnd import BinaryRandomSampling

    class Wrapped(Problem):
        def _evaluate(self, x, out, *args, **kwargs):
            out["F"] = evaluate(x)

    if name in ("NSGA-III", "RVEA", "MOEA/D"):
        options = {"ref_dirs": simplex_lattice(problem.n_obj, population), **options}
    else:
        options = {"pop_size": population, **options}
    if problem.binary.all():  # as its manual advises for bits
        options |= {
            "sampling": BinaryRandomSampling(),
            "crossover": TwoPointCrossover(),
            "mutation": BitflipMutation(),
        }
    algorithm = pkgutil.resolve_name(f"pymoo.algorithms.{_PYMOO[name]}")(**options)
    wrapped = Wrapped(n_var=problem.n_var, n_obj=problem.n_obj, xl=0.0, xu=1.0)
    # With a generation to spare, since RVEA rounds its budget down.
    algorithm.setup(wrapped, termination=("n_eval", budget + population), seed=seed)
    while algorithm.has_next():
        algorithm.next()
        yield algorithm.pop.get("F")


def _pycma(evaluate, problem, budget, seed):
    """With the start, the step and the restarts of our `cmaes`, and its own handling of bounds."""
    import cma

    rng, start = np.random.default_rng(seed), np.full(problem.n_var, 0.5)
    options = {"bounds": [0, 1], "CMA_diagonal": problem.n_var > 200, "verbose": -9}
    while True:
        search = cma.CMAEvolutionStrategy(start, 0.15, options | {"seed": int(rng.integers(1, 2**31))})
        while not search.stop():
            x = search.ask()
            f = evaluate(np.array(x))
            search.tell(x, f[:, 0].tolist())
            yield f
        start, options = rng.random(problem.n_var), options | {"popsize": 2 * search.popsize}


PYCMA = peer("pycma", _pycma)


def evox(name, population=100):
    label = f"EvoX {name}" + f" of {population}" * (population != 100)
    return peer(label, partial(_evox, name, population))


def _evox(name, population, evaluate, problem, budget, seed):
    import torch
    from evox import algorithms
    from evox.core import Problem
    from evox.workflows import StdWorkflow

    class Wrapped(Problem):
        def evaluate(self, x):
            return torch.from_numpy(evaluate(x.numpy())).float().squeeze(1)

    torch.manual_seed(seed)
    box = torch.zeros(problem.n_var), torch.ones(problem.n_var)
    algorithm = {
        "NSGA-II": lambda: algorithms.NSGA2(population, problem.n_obj, *box),
        "CSO": lambda: peers.mended_evox_cso(population, *box),
        "JaDE": lambda: algorithms.JaDE(population, *box),
    }[name]()
    workflow = StdWorkflow(algorithm, Wrapped())
    del algorithm  # it would keep the first population alive, and count against the peak memory
    workflow.init_step()
    while True:
        yield workflow.algorithm.fit.numpy()
        workflow.step()
