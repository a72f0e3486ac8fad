"""ANOVA-MOP's loss and error bounds."""

import numpy as np
import pytest

from hidimo.evaluation import bounds
from hidimo.evaluation.dominance import epsilon_dominates, loss, product_loss


def test_loss_and_epsilon_dominance():
    assert loss([[1, 3], [3, 1]], [[0, 2.5], [2, 2], [9, 9]]) == 1 and loss([[0, 0]], [[1, 1]]) == 0
    rng = np.random.default_rng(0)
    a, b, reference = rng.random((5, 2)), rng.random((4, 1)), rng.random((30, 3)) - 0.3
    built = np.array([[p[0], q[0], p[1]] for p in a for q in b])
    by_definition = (built - reference[:, None]).max(axis=2).min(axis=1).max()
    assert product_loss([([0, 2], a), ([1], b)], reference) == loss(built, reference) == by_definition
    assert epsilon_dominates([[1, 2], [1.5, 1.5], [1, 1.4]], [1, 1], 0.5).tolist() == [False, False, True]


def test_bounds_and_chances():
    assert bounds.fill_distance([[0.5, 0.5]], 1000) == pytest.approx(0.5**0.5)
    assert bounds.interpolation_error(3, 0.1) == pytest.approx(0.6)
    assert bounds.range_from_variance(2, np.linspace(0, 2, 10**5).var()) == pytest.approx(2, 1e-4)
    assert bounds.dropping_error(2, 1, 1 / 24) == pytest.approx(2)
    assert bounds.chance_decomposable(4, 2) == 1 / 6 and bounds.chance_decomposable(3, 2) == 0
    assert bounds.chance_reducible(100, 7, 51) == pytest.approx(0.5023, abs=5e-5)
    assert bounds.chance_reducible(100, 7, 52) < 0.5 and bounds.chance_reducible(500, 2, 3) == 1
