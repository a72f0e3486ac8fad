"""pymoo's algorithms as solvers."""

import random

import numpy as np
import pytest
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.mutation import Mutation
from pymoo.operators.crossover.pntx import TwoPointCrossover
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.sampling.rnd import BinaryRandomSampling

import hidimo
from hidimo.core.outcome import Outcome
from hidimo.core.space import Space
from hidimo.operators.lattice import simplex_lattice
from hidimo.solvers import Pymoo
from tests.support import Bowls, bowls


class GlobalNoise(Mutation):
    def _do(self, problem, x, **kwargs):
        return x + np.random.normal(0, 0.02, x.shape) * random.random()  # noqa: NPY002


SOLVERS = [
    (Pymoo(MOEAD(simplex_lattice(2, 12), n_neighbors=4)), 2),
    (Pymoo(NSGA2(12, mutation=GlobalNoise())), 2),
    (Pymoo("NSGA-3", {"pop_size": 12}), 2),
    (Pymoo("rvea", {"pop_size": 12}), 2),
    (Pymoo("pymoo.algorithms.moo.sms.SMSEMOA", {"pop_size": 12}), 2),
    (Pymoo("pso"), 1),
    (Pymoo("cmaes"), 1),
    (Pymoo("nelder_mead"), 1),
]


@pytest.mark.parametrize(("solver", "n_obj"), SOLVERS)
def test_one_seed_decides_a_constrained_run_with_failures_and_global_state_is_left_alone(solver, n_obj):
    def run():
        values = Bowls(n_obj)
        problem = hidimo.Problem(
            lambda x: (np.where(x[:, 1:2] > 1, np.nan, values(x)), 0.7 - x[:, 0]),
            *(-1, 2, 4, n_obj),
            n_con=1,
            vectorized=True,
        )
        return hidimo.minimize(problem, "none", solver, budget=251), values.points

    before = np.random.get_state()[1].copy(), random.getstate()  # noqa: NPY002
    result, points = run()
    assert (np.random.get_state()[1] == before[0]).all() and random.getstate() == before[1]  # noqa: NPY002
    np.random.random(), random.random()  # noqa: NPY002
    np.testing.assert_array_equal(run()[1], points)
    assert len(points) == 251 and result.failures and result.feasible and result.f[:, 0].min() < 1


@pytest.mark.parametrize(("solver", "n_obj"), SOLVERS)
def test_injected_points_join_the_members_without_a_new_evaluation(solver, n_obj):
    def values(x):
        return Outcome.of(Bowls(n_obj).values(x - 0.5))

    good = 0.5 + 0.3 * np.cos(np.arange(4))[None]
    for moment in (0, 2):
        working = solver.start(Space.box(4, n_obj), np.random.default_rng(0), 1000)
        for step in range(moment + 1):
            if step == moment:
                working.inject(good, values(good))
                assert (working.members()[0] == good).all(axis=1).any()
            x = working.ask()
            assert step or not (x == good).all(axis=1).any()
            working.tell(x, values(x))
        members, outcome = working.members()
        np.testing.assert_allclose(values(members).f, outcome.f)


def test_it_asks_for_the_very_points_that_pymoo_evaluates_with_the_same_seed():
    from pymoo.core.problem import Problem
    from pymoo.optimize import minimize

    theirs = Bowls(2)

    class Wrapped(Problem):
        def _evaluate(self, x, out, *args, **kwargs):
            out["F"] = theirs(x)

    ours = Bowls(2)
    working = Pymoo(MOEAD(simplex_lattice(2, 20))).start(Space.box(5, 2), np.random.default_rng(0), 100)
    for _ in range(81):
        x = working.ask()
        working.tell(x, Outcome.of(ours(x)))
    problem, seed = Wrapped(5, 2, xl=0.0, xu=1.0), working._algorithm.seed
    minimize(problem, MOEAD(simplex_lattice(2, 20)), ("n_eval", 100), seed=seed)
    np.testing.assert_array_equal(ours.points, theirs.points)


def test_binary_operators_see_bits_and_an_exhausted_algorithm_starts_again():
    algorithm = GA(10, BinaryRandomSampling(), crossover=TwoPointCrossover(), mutation=BitflipMutation())
    wanted = np.arange(20) % 3 == 0
    problem = hidimo.Problem(lambda x: float((x != wanted).sum()), n_var=20, kind="binary")
    assert hidimo.minimize(problem, "none", algorithm, budget=500, x0=1.0 * ~wanted).f[0, 0] == 0
    tiny = hidimo.Problem(lambda x: x.sum(), n_var=3, kind="binary")
    assert hidimo.minimize(tiny, "none", algorithm, budget=20).evaluations == 20
    assert algorithm.problem is None


@pytest.mark.parametrize(
    ("solver", "message"),
    [
        (lambda: Pymoo("smsemo"), "Did you mean 'smsemoa'"),
        (lambda: Pymoo("no_such_module.Algorithm"), "does not import"),
        (lambda: Pymoo("pathlib.Path"), "not the class of a pymoo algorithm"),
        (lambda: Pymoo(3), "must be a pymoo algorithm"),
        (lambda: Pymoo("nsga2", {"popsize": 5}), "Did you mean 'pop_size'"),
        (lambda: Pymoo(NSGA2(), {"pop_size": 5}), "named algorithm"),
        (lambda: Pymoo("rnsga2"), "ref_points"),
        (lambda: Pymoo("pso"), "PSO handles one objective"),
        (lambda: Pymoo("mopso_cd"), "calls the objective itself"),
        (lambda: Pymoo("nsga3", {"ref_dirs": np.eye(3).tolist()}), "NSGA3 fails on this problem"),
        (lambda: NSGA2(sampling=np.zeros((5, 8))), "as x0"),
    ],
)
def test_refusals_come_before_any_evaluation(solver, message):
    problem = bowls(2)
    with pytest.raises(hidimo.InputError, match=message):
        hidimo.minimize(problem, "none", solver(), budget=10)
    assert not problem.objective.seen
