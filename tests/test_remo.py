"""ReMO's theorems, its problems, and that each solver optimises."""

import numpy as np
import pytest

import hidimo
from hidimo import problems
from hidimo.evaluation import indicators
from hidimo.operators.embedding import EMBEDDINGS, GaussianEmbedding
from hidimo.problems import single_objective
from hidimo.problems.subspace import Subspace
from tests.support import bowls


def code_of(x, embed, subspace):
    """The y whose image has the same projection as x, on the papers' scale of [-1, 1]."""
    return np.linalg.lstsq(subspace.basis @ embed.matrix.T, subspace.basis @ x.T, rcond=None)[0].T


@pytest.mark.parametrize("seed", range(5))
def test_the_embedding_reaches_every_value_and_so_the_whole_front(seed):
    rng, subspace = np.random.default_rng(seed), Subspace(3000, 30, seed)
    problem, embed = problems.zdt_rotated(1 + seed % 3, 3000, seed), GaussianEmbedding(3000, 50, rng)
    x = rng.uniform(
        -0.01, 0.01, (20, 3000)
    )  # small, so that the bounds, which the theorem omits, do not bite
    image = 2 * embed((code_of(x, embed, subspace) + 1) / 2) - 1
    np.testing.assert_allclose(problem.objective(image), problem.objective(x), rtol=1e-9)
    optimal = np.column_stack([np.linspace(-0.99, 1, 9), -np.ones((9, 29))]) @ subspace.basis
    f = problem.objective(code_of(optimal, embed, subspace) @ embed.matrix)
    np.testing.assert_allclose(f, problems.zdt(1 + seed % 3).objective(np.eye(1, 30) * f[:, :1]), atol=1e-9)


def test_too_small_an_embedding_does_not():
    subspace, embed = Subspace(3000, 30, 0), GaussianEmbedding(3000, 10, np.random.default_rng(0))
    x = np.random.default_rng(1).uniform(-1, 1, (5, 3000))
    assert np.abs(subspace(code_of(x, embed, subspace) @ embed.matrix) - subspace(x)).max() > 0.5


def test_rotation_changes_nothing():
    rotation = np.linalg.qr(np.random.default_rng(0).standard_normal((200, 200)))[0]
    strategy, medians = hidimo.strategies.Remo(dim=6, scale=0.1), []
    for turn in (np.eye(200), rotation):
        problem = hidimo.Problem(
            lambda x, turn=turn: (((x @ turn)[:, :3] - 0.05) ** 2).sum(axis=1), -1, 1, 200, vectorized=True
        )
        runs = [hidimo.minimize(problem, strategy, "ga", budget=1000, seed=seed) for seed in range(40)]
        medians.append(np.median([np.log10(run.f[0, 0]) for run in runs]))
    assert max(medians) < -3.5 and abs(medians[0] - medians[1]) < 0.4


@pytest.mark.parametrize("kind", EMBEDDINGS)
def test_a_code_decodes_to_the_same_bits_in_any_batch(kind):
    rng = np.random.default_rng(0)
    embed, y = EMBEDDINGS[kind](777, 13, rng, 0.3), rng.random((11, 13))
    np.testing.assert_array_equal(embed(y), np.vstack([embed(row[None]) for row in y]))
    if kind == "gaussian":
        np.testing.assert_allclose(embed(y), np.clip(0.5 + (y - 0.5) @ embed.matrix, 0, 1), atol=1e-14)
        assert embed.matrix.std() == pytest.approx(0.3, rel=0.03)


def test_hashing_ties_variables_to_codes_and_a_large_dim_is_cut_down():
    for dim, distinct in ((3, 3), (500, 40)):
        problem = bowls(2, 40)
        hidimo.minimize(problem, hidimo.strategies.Remo(dim, "hashing"), budget=5)
        assert len(np.unique(np.abs(problem.objective.points[0] - 0.5).round(12))) == distinct


def test_remo_beats_the_full_space_where_the_paper_says_so():
    problem = problems.zdt_epsilon(2, 2000)
    remo, none = (hidimo.minimize(problem, s, "nsga2", budget=3000).indicators for s in ("remo", "none"))
    assert remo["normalized_hypervolume"] > max(0.69, none["normalized_hypervolume"])


@pytest.mark.parametrize("solver", ["nsga2", "moead", "rvea", "spea2"])
def test_solvers_for_several_objectives_reach_the_front_whatever_its_units(solver):
    dtlz2 = problems.dtlz2(8, 3)
    stretched = hidimo.Problem(lambda x: dtlz2.objective(x) * [1, 1e4, 1e-3], 0, 1, 8, 3, vectorized=True)
    f = hidimo.minimize(stretched, "none", solver, budget=10_000).f / [1, 1e4, 1e-3]
    assert indicators.igd(f, dtlz2.reference.front()) < 0.085


@pytest.mark.parametrize(
    ("solver", "n_var", "reached"),
    [("de", 8, 1e-4), ("ga", 8, 1e-4), ("cmaes", 8, 1e-20), ("cmaes", 250, 0.05)],
)
def test_solvers_for_one_objective_converge(solver, n_var, reached):
    assert hidimo.minimize(bowls(1, n_var), "none", solver, budget=10_000).f[0, 0] < reached


def test_cmaes_restarts_out_of_a_local_minimum():
    trap = hidimo.Problem(lambda x: min((x**2).sum() + 1, 5 * ((x - 0.75) ** 2).sum()), -1, 1, 2)
    assert (
        hidimo.minimize(trap, "none", hidimo.solvers.Cmaes(sigma=0.02), budget=6000, target=1e-9).status
        == "target"
    )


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
