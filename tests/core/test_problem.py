"""Describing a problem, and what its objective receives and may return."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hidimo
from hidimo import InputError, Problem
from hidimo.runtime.scaling import Scaling
from tests.support import bowls


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"upper": 1, "n_var": 3}, "lower bound is missing"),
        ({"lower": [0, np.nan, 0], "upper": 1}, "index 1 .*finite"),
        ({"lower": [0, None, 0], "upper": 1}, "index 1 .*finite"),
        ({"lower": [0, 2], "upper": 1, "variable_names": ["a", "b"]}, r"index 1 \(b\).*above upper"),
        ({"lower": 0, "upper": 1}, "n_var is missing"),
        ({"lower": [0, 0], "upper": 1, "n_var": 3}, r"list of 3, got shape \(2,\)"),
        ({"lower": "a", "upper": 1, "n_var": 3}, "must be a number"),
        ({"lower": 0, "upper": 1, "n_var": 3, "kind": "integr"}, "Did you mean 'integer'"),
        ({"lower": 0.2, "upper": 0.8, "n_var": 1, "kind": "integer"}, "no value of its kind"),
        ({"lower": 0, "upper": 1, "n_var": 3, "log": True}, "log scale"),
        ({"lower": 0, "upper": 1, "variable_names": ["a", "a"]}, "'a' 2 times"),
        ({"lower": 0, "upper": 1, "n_var": 1, "n_obj": 3, "maximize": [True, False]}, "maximize"),
        ({"lower": 0, "upper": 1, "n_var": 10**13}, "Lower n_var"),
    ],
)
def test_a_bad_description_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        Problem(sum, **arguments)


@pytest.mark.parametrize(
    ("objective", "options", "message"),
    [
        (lambda x: x, {}, r"\(4,\).*\(2,\)"),
        (lambda x: 1.0, {}, r"\(\).*\(2,\)"),
        (lambda x: x[:, :2].T, {"vectorized": True}, r"\(2, 10\).*\(10, 2\)"),
        (lambda x: x[:, :2].ravel(), {"vectorized": True}, r"\(20,\).*\(10, 2\)"),
        (lambda x: x[:2], {"n_con": 1}, r"pair \(f, g\)"),
        (lambda x: ["a", "b"], {}, "real numbers"),
    ],
)
def test_a_wrong_shape_is_refused_with_both_shapes(objective, options, message):
    with pytest.raises(InputError, match=message):
        hidimo.minimize(Problem(objective, 0, 1, 4, 2, **options), "none", budget=10)


@settings(derandomize=True, deadline=None, database=None)
@given(
    st.lists(st.tuples(*[st.floats(-1e9, 1e9, allow_subnormal=False)] * 2), min_size=1, max_size=4),
    st.floats(-1, 2),
)
def test_bounds_and_zero_are_hit_exactly_and_never_passed(pairs, anywhere):
    lower, upper = np.sort(pairs, axis=1).T
    scaling = Scaling(Problem(None, lower, upper))
    zero = scaling.space.zero
    x = scaling.to_user(np.array([0 * zero, 0 * zero + 1, zero, 0 * zero + anywhere, zero * np.nan]))
    assert ((x >= lower) & (x <= upper)).all()
    np.testing.assert_array_equal(x[2], np.clip(0, lower, upper))
    inner = scaling.free[(zero > 0) & (zero < 1)]
    np.testing.assert_array_equal(x[:2, inner], [lower[inner], upper[inner]])


def test_integers_get_equal_shares_and_logs_equal_decades():
    problem = Problem(
        None,
        [-1, 1e-12, 1, None],
        [2, 1e9, 999, None],
        kind=["integer", "real", "integer", "binary"],
        log=[False, True, True, False],
    )
    scaling = Scaling(problem)
    x = scaling.to_user(np.tile((np.arange(2100)[:, None] + 0.5) / 2100, 4))
    assert np.unique(x[:, 0], return_counts=True)[1].tolist() == [525] * 4
    assert np.bincount(np.floor(np.log10(x[:, 1]) + 12).astype(int)).tolist() == [100] * 21
    assert (x[:, 2] < 10).sum() == 700 and x[:, 3].mean() == 0.5
    np.testing.assert_allclose(scaling.to_user(scaling.to_unit(x)), x, rtol=1e-12)
    assert scaling.to_user(scaling.space.zero[None]).tolist() == [[0, 1e-12, 1, 0]]


def test_results_are_in_the_users_signs_and_names():
    problem = Problem(
        lambda x: (x[0], x[0] ** 2 + x[1]), 0, 1, 2, maximize=[True, False], objective_names=["lift", "drag"]
    )
    result = hidimo.minimize(problem, "none", budget=2000, reference_point=[0, 1])
    assert result.f[:, 0].max() > 0.99 and result.objective_names == ["lift", "drag"]
    assert result.indicators["hypervolume"] == pytest.approx(2 / 3, abs=0.015)


def test_when_nothing_is_feasible_the_least_violating_point_is_marked():
    seen = []
    problem = Problem(lambda x: (x[0], seen.append(x[1]) or 2 - x[1]), 0, 1, 2, n_con=1)
    result = hidimo.minimize(problem, "none", budget=300)
    assert not result.feasible and result.indicators == {} and "INFEASIBLE" in result.summary()
    assert result.x[0, 1] == max(seen)


def test_paid_designs_cost_nothing_and_an_embedding_is_centred_on_the_best():
    problem = bowls(1, 500)
    x0 = np.array([np.full(500, 1.9), 0.3 * np.cos(np.arange(500)) + 0.1])
    strategy = hidimo.strategies.Remo(dim=5, scale=0.01)
    result = hidimo.minimize(problem, strategy, "ga", budget=300, x0=x0, f0=problem.objective.values(x0))
    seen = problem.objective.points
    assert len(seen) == 300 and not (seen == x0[1]).all(axis=1).any()
    assert np.abs(seen - x0[1]).max() < 0.5 and result.f[0, 0] < 5


@pytest.mark.parametrize(
    ("start", "message"),
    [
        ({"x0": [0, 0]}, "shape"),
        ({"x0": [0] * 7 + [3]}, "index 7"),
        ({"f0": [1.0]}, "Give x0"),
        ({"x0": [[0] * 8], "f0": [1, 2]}, "f0 has shape"),
    ],
)
def test_a_bad_start_is_refused(start, message):
    with pytest.raises(InputError, match=message):
        hidimo.minimize(bowls(), budget=10, **start)


def test_a_pymoo_problem_is_accepted_as_it_is():
    from pymoo.core.problem import ElementwiseProblem
    from pymoo.core.variable import Binary, Integer, Real
    from pymoo.problems import get_problem

    class Mixed(ElementwiseProblem):
        def _evaluate(self, x, out):
            out["F"] = (x["r"] - 0.5) ** 2 + abs([9, 9, 0, 9][x["n"]]) - x["b"]

    bnh = get_problem("bnh")
    result = hidimo.minimize(bnh, "none", budget=500)
    f, g = bnh.evaluate(result.x)
    np.testing.assert_allclose(result.f, f)
    assert (g <= 0).all() and len(f) > 50
    mixed = Mixed(vars={"r": Real(bounds=(0, 1)), "n": Integer(bounds=(0, 3)), "b": Binary()})
    result = hidimo.minimize(mixed, "none", "ga", budget=500)
    assert result.variable_names == ["r", "n", "b"] and result.x[0].round(1).tolist() == [0.5, 2, 1]


def test_categories_are_marked_in_the_space_and_take_equal_cells():
    scaling = Scaling(Problem(None, [0, 5, 1], [1, 5, 3], kind=["real", "integer", "categorical"]))
    assert scaling.space.categorical.tolist() == [False, True]
    assert scaling.space.levels.tolist() == [0, 3]
    assert scaling.to_user(np.array([[0, 0.33], [0, 0.34], [0, 0.67]]))[:, 2].tolist() == [1, 2, 3]
