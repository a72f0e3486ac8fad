"""ZDT, DTLZ2 and the six classic functions."""

import numpy as np
import pytest

from hidimo import problems
from hidimo.evaluation import indicators
from hidimo.problems.benchmarks import single_objective
from hidimo.problems.benchmarks.subspace import Subspace


@pytest.mark.parametrize("name", ["zdt1", "zdt2", "zdt3", "dtlz2"])
def test_plain_problems_agree_with_pymoo(name):
    from pymoo.problems import get_problem

    ours = problems.dtlz2(12, 4) if name == "dtlz2" else problems.zdt(int(name[-1]), 12)
    theirs = get_problem(name, n_var=12, **({"n_obj": 4} if name == "dtlz2" else {}))
    x = np.random.default_rng(0).random((20, 12))
    np.testing.assert_allclose(ours.objective(x), theirs.evaluate(x), rtol=1e-12)


@pytest.mark.parametrize(("number", "volume"), [(1, 0.9167), (2, 0.8333), (3, 1.0111)])
def test_true_fronts_have_their_published_volumes(number, volume):
    reference = problems.zdt_rotated(number, 40).reference
    assert indicators.hypervolume(reference.front(), np.array([1, 4])) / 4 == pytest.approx(volume, abs=3e-4)


def test_the_extra_term_goes_to_the_second_objective():
    x = np.hstack([[-0.5], -np.ones(29), np.full(70, 0.5)])
    np.testing.assert_allclose(problems.zdt_epsilon(1, 100).objective(x[None]), [[0.25, 0.5 + 0.35]])


@pytest.mark.parametrize("name", single_objective.FUNCTIONS)
def test_each_function_is_zero_at_its_optimum_only(name):
    subspace = Subspace(100, 30, 4, offset=0.5)
    best = subspace.optimum + (name == "rosenbrock") * subspace.basis.sum(axis=0) / 5
    values = problems.low_rank(name, 100, seed=4).objective(np.array([best, np.zeros(100)]))
    assert abs(values[0]) < 1e-12 and values[1] > 1
    np.testing.assert_allclose(subspace.basis @ subspace.basis.T, np.eye(30), atol=1e-14)


def test_weierstrass_is_its_cosine_series():
    z, k = np.random.default_rng(0).uniform(-1, 1, (5, 30)), np.arange(21)
    series = (0.5**k * (np.cos(2 * np.pi * 3.0**k * (z[..., None] + 0.5)) + 1)).sum(axis=(1, 2))
    np.testing.assert_allclose(single_objective.weierstrass(z), series, rtol=1e-9)
