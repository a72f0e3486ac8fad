"""Random embeddings."""

import numpy as np
import pytest

import hidimo
from hidimo.operators.embedding import EMBEDDINGS
from tests.support import bowls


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
