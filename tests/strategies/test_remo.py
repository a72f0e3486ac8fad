"""ReMO's theorems, and that it beats the full space."""

import numpy as np
import pytest

import hidimo
from hidimo import problems
from hidimo.operators.embedding import GaussianEmbedding
from hidimo.problems.benchmarks.subspace import Subspace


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


def test_remo_beats_the_full_space_where_the_paper_says_so():
    problem = problems.zdt_epsilon(2, 2000)
    remo, none = (hidimo.minimize(problem, s, "nsga2", budget=3000).indicators for s in ("remo", "none"))
    assert remo["normalized_hypervolume"] > max(0.69, none["normalized_hypervolume"])
