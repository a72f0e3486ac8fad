"""With a known design, bounds may be infinite or huge."""

import numpy as np
import pytest

import hidimo
from hidimo import InputError, Problem
from hidimo.runtime.scaling import Scaling


@pytest.mark.parametrize(("lower", "upper"), [(-np.inf, np.inf), (-1e20, 1e20), (0, np.inf), (-1e308, 1e308)])
def test_the_search_works_on_the_scale_of_the_start(lower, upper, tmp_path):
    best = np.array([3e-6, 40, 2e7])
    problem = Problem(lambda x: ((x / best - 1) ** 2).sum(), lower, upper, 3)
    result = hidimo.minimize(problem, "none", "cmaes", budget=700, x0=[1e-6, 1, 1e7], folder=tmp_path)
    np.testing.assert_allclose(hidimo.load(tmp_path).x[0], best, rtol=0.02)
    assert result.failures == 0


def test_the_mapping_keeps_bounds_zero_and_whole_numbers():
    problem = Problem(
        None,
        [0, -np.inf, 1e-9, 0],
        [np.inf, 5, np.inf, 1],
        kind=["real", "integer", "real", "real"],
        log=[False, False, True, False],
    )
    scaling = Scaling(problem, x0 := np.array([[2, -3, 1e-3, 0.5]]))
    x = scaling.to_user(np.tile(np.linspace(0, 1, 101)[:, None], 4))
    assert np.isfinite(x).all() and (np.diff(x, axis=0) >= 0).all() and not (x[:, 1] % 1).any()
    assert (x[0, 0], x[-1, 1], x[0, 2]) == (0, 5, 1e-9)
    assert scaling.to_user(scaling.space.zero[None])[0, 1] == 0
    np.testing.assert_allclose(scaling.to_user(scaling.to_unit(x0)), x0)


def test_infinite_bounds_need_a_start():
    with pytest.raises(InputError, match=r"index 2 .*finite bounds, or .* x0"):
        hidimo.minimize(Problem(np.sum, 0, [1, 1, np.inf]), budget=5)
