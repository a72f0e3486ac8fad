"""No evaluated point breaks a known constraint."""

import math

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, NonlinearConstraint

import hidimo
from hidimo import Choice, InputError, Integer, Problem, Real
from hidimo.runtime.scaling import Scaling

SIMPLEX = LinearConstraint(np.ones(20), 1, 1)
CASES = {
    "weights": ({"n_var": 20}, [SIMPLEX]),
    "rising": ({"n_var": 12}, [LinearConstraint(np.diff(np.eye(12), axis=0), 0.02, np.inf)]),
    "thin band": (
        {"n_var": 5},
        [LinearConstraint([[1, 2, 3, 4, 5], [1, -1, 0, 0, 0]], [2, 0], [2 + 1e-7, 0])],
    ),
    "five of forty bits": ({"n_var": 40, "kind": "binary"}, [LinearConstraint(np.ones(40), 5, 5)]),
    "few of many bits": ({"n_var": 400, "kind": "binary"}, [LinearConstraint(np.ones(400), 0, 5)]),
    "a long chain": ({"n_var": 60}, [LinearConstraint(np.diff(np.eye(60), axis=0), 0, np.inf)]),
    "coins": ({"n_var": 3, "upper": 20, "kind": "integer"}, [LinearConstraint([7, 11, 13], 200, 200)]),
    "mixed": (
        {"upper": 9, "kind": ["integer", "integer", "real"]},
        [LinearConstraint([[3, 2, 0.5]], 17.25, 17.25)],
    ),
    "log scale": ({"n_var": 4, "lower": 1e-6, "log": True}, [LinearConstraint(np.ones(4), 1, 1)]),
    "small ball": ({"n_var": 8}, [NonlinearConstraint(lambda x: ((x - 0.8) ** 2).sum(), 0, 0.01)]),
    "sphere": ({"n_var": 4, "lower": -1}, [NonlinearConstraint(lambda x: x @ x, 1, 1, jac=lambda x: 2 * x)]),
    "volume": (
        {"n_var": 3, "lower": 0.1, "upper": 9},
        [NonlinearConstraint(np.prod, 2, 2), LinearConstraint([1, -1, 0], 0, np.inf)],
    ),
    "gears": (
        {"n_var": 2, "lower": 1, "upper": 60, "kind": "integer"},
        [NonlinearConstraint(lambda x: x[0] / x[1], 2.9, 3.1)],
    ),
    "partly undefined": ({"n_var": 3}, [NonlinearConstraint(lambda x: math.sqrt(x[0] - 0.3), 0, 0.7)]),
    "a step": ({"n_var": 3}, [NonlinearConstraint(lambda x: float(x[0] > 0.6), 0, 0)]),
}


@pytest.mark.parametrize("case", CASES)
def test_every_point_is_repaired_alike_in_any_batch(case):
    settings, rules = CASES[case]
    problem = Problem(None, **{"lower": 0, "upper": 1, **settings}, known_constraints=rules)
    scaling = Scaling(problem)
    u = np.random.default_rng(0).normal(0.5, 0.4, (40, problem.n_var)).clip(0, 1)
    u[:2] = [[0], [1]]
    x = scaling.to_user(u)
    for rule in rules:
        values = np.array(
            [np.atleast_1d(rule.A @ each if hasattr(rule, "A") else rule.fun(each)) for each in x]
        )
        slack = 1e-9 * (np.asarray(rule.lb) == rule.ub)
        assert ((values >= rule.lb - slack) & (values <= rule.ub + slack)).all()
    assert ((x >= problem.lower) & (x <= problem.upper)).all() and not (x[:, problem.discrete] % 1).any()
    assert len(np.unique(x, axis=0)) > (2 if problem.n_var < 4 and problem.discrete.any() else 30)
    assert (scaling.to_user(u[7:8]) == x[7]).all()


def test_weights_are_divided_by_their_sum():
    u = np.random.default_rng(0).random((3, 20))
    x = Scaling(Problem(None, 0, 1, 20, known_constraints=[SIMPLEX])).to_user(u)
    np.testing.assert_allclose(x, u / u.sum(axis=1, keepdims=True))


def test_rules_may_use_names_and_options():
    variables = {"alloy": Choice(["al", "ti", "oak"]), "ribs": Integer(0, 9), "share": Real(0, 1, size=3)}
    rules = [
        {"weights": {"share": 1}, "lower": 1, "upper": 1},
        NonlinearConstraint(lambda p: p["alloy"] == "oak" and p["ribs"] < 7, 0, 0),
    ]
    seen = []
    problem = Problem(lambda p: seen.append(p) or 0.0, variables=variables, known_constraints=rules)
    assert hidimo.minimize(problem, "none", "random", budget=60).evaluations == len(seen) == 60
    assert min(p["ribs"] for p in seen if p["alloy"] == "oak") == 7
    np.testing.assert_allclose([p["share"].sum() for p in seen], 1)


def test_weights_that_sum_to_one_beat_equal_weights_and_resume(tmp_path):
    wanted = np.random.default_rng(0).dirichlet(np.ones(20))
    problem = Problem(lambda x: ((x - wanted) ** 2).sum(), 0, 1, 20, known_constraints=[SIMPLEX])
    hidimo.minimize(problem, budget=100, folder=tmp_path)
    result = hidimo.minimize(problem, budget=600, folder=tmp_path)
    assert result.f[0, 0] < problem.objective(np.full(20, 0.05)) / 10
    np.testing.assert_allclose(result.points().sum(axis=1), 1)


def test_known_designs_are_repaired_or_left_out():
    problem = Problem(np.sum, 0, 1, 2, known_constraints=[LinearConstraint([1, 1], 1, 1)])
    result = hidimo.minimize(problem, "none", budget=2, x0=[[0.3, 0.7], [0.6, 0.6]])
    np.testing.assert_allclose(result.points(), [[0.3, 0.7], [0.5, 0.5]])
    assert "Moved 1 design" in result.summary()
    result = hidimo.minimize(problem, "none", budget=1, x0=[[0.3, 0.7], [0, 0]], f0=[1, 0])
    assert result.f[0, 0] == pytest.approx(1) and "Left out 1 of the 2" in result.summary()


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        (LinearConstraint([1, 1], 3, 4), "No design"),
        (NonlinearConstraint(lambda x: x @ x, 3, 4), "No design"),
        (NonlinearConstraint(lambda x: x[5], 0, 1), "IndexError"),
        (LinearConstraint([1, 1, 1], 0, 1), "each of 2 variables"),
        (lambda x: x[0], "LinearConstraint or a NonlinearConstraint"),
    ],
)
def test_rules_that_cannot_work_are_refused_before_any_evaluation(rule, message):
    with pytest.raises(InputError, match=message):
        hidimo.minimize(Problem(pytest.fail, 0, 1, 2, known_constraints=[rule]), "none", budget=5)


def test_a_search_does_not_stall_among_repaired_points():
    problem = Problem(
        lambda x: ((x - 0.1) ** 2).sum(), 0, 1, 6, known_constraints=[LinearConstraint(np.ones(6), 0, 1)]
    )
    assert hidimo.minimize(problem, "none", "cmaes", budget=400).f[0, 0] < 1e-3  # 0.027 on the boundary
