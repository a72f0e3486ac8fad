"""Every way to describe a problem works under every strategy and solver, or the pair is refused."""

import numpy as np
import pytest
from scipy.optimize import LinearConstraint

import hidimo
from hidimo import Choice, InputError, Problem, Real
from hidimo.api import catalogue
from hidimo.operators.categories import OneHot
from hidimo.operators.variation import breed

STRATEGIES = [
    name for name in catalogue.options("strategy") if name not in ("none", "psl_paper", "psl_guided")
]
PAIRS = [(name, None) for name in STRATEGIES] + [("none", name) for name in catalogue.options("solver")]
COSTS = {"a": 3, "b": 9, "c": 0, "d": 7}


def everything(n_obj, rules):
    """Categories, an unbounded variable, an equality, and designs that are skipped."""

    def simulate(p):
        assert not rules or p["share"].sum() == pytest.approx(1)
        checks = {"gap": p["share"][0] - 0.6, "trim": max(abs(p["shift"]) - 50, 0)}
        return (
            checks
            if checks["gap"] > 0
            else checks | {"cost": COSTS[p["part"]] + p["share"][1], "size": -p["share"][1]}
        )

    variables = {"part": Choice(list(COSTS)), "share": Real(0, 1, size=3), "shift": Real(-np.inf, np.inf)}
    names = {"objective_names": ["cost", "size"][:n_obj], "constraint_names": ["gap", "trim"]}
    return Problem(simulate, variables=variables, n_eq=1, known_constraints=rules, **names)


@pytest.mark.parametrize(("strategy", "solver"), PAIRS)
def test_a_problem_with_everything(strategy, solver):
    rules = [LinearConstraint([0, 1, 1, 1, 0], 1, 1)]
    settings = {
        "budget": 15 if solver == "bayes" else 150,
        "x0": {"part": "b", "share": [0.2, 0.3, 0.5], "shift": 1},
    }
    if strategy == "anova":
        with pytest.raises(InputError, match="known_constraints"):
            hidimo.minimize(everything(1, rules), strategy, **settings)
        rules = None
    try:
        result = hidimo.minimize(everything(1, rules), strategy, solver, **settings)
    except InputError:  # it needs several objectives
        result = hidimo.minimize(everything(2, rules), strategy, solver, **settings)
    assert result.feasible and result.failures == 0 and result.evaluations == settings["budget"]
    assert result.g.shape[1] == 2 and result.f[:, 0].min() < 9.3


def test_skipped_designs_lead_to_a_tiny_feasible_region():
    def simulate(x):
        gaps = 0.02 - np.diff(x)
        return (None if (gaps > 0).any() else x.sum()), gaps

    result = hidimo.minimize(Problem(simulate, 0, 1, 6, n_con=5), budget=500)
    assert result.feasible and result.failures == 0
    assert result.trials.f0.isna().any() and result.trials.g0.notna().all()


def test_an_equality_is_met_within_its_tolerance(tmp_path):
    problem = Problem(lambda x: (x @ x, [x[0] - 0.9, x.sum() - 1]), -1, 1, 4, n_con=2, n_eq=1)
    hidimo.minimize(problem, "none", "quasi_newton", budget=200, folder=tmp_path)
    result = hidimo.load(tmp_path)
    assert (
        result.feasible
        and abs(result.x.sum() - 1) <= 1e-4
        and result.f[0, 0] == pytest.approx(0.25, abs=1e-3)
    )
    assert result.g[0] == pytest.approx([result.x[0, 0] - 0.9, result.x.sum() - 1])


def test_variation_knows_no_neighbouring_categories():
    parents, x = np.tile([0, 1], (4000, 1)), np.array([[0.05] * 4, [0.95] * 4])
    children = breed(x, parents, np.full(4, 10), np.random.default_rng(0), categorical=np.ones(4, bool))
    counts = np.bincount((10 * children).astype(int).ravel())
    assert counts[1:9].min() > 0.85 * counts[1:9].max() and min(counts[0], counts[9]) > 10 * counts[1]


def test_an_embedding_reaches_every_category_alike():
    problem = Problem(lambda x: np.zeros(len(x)), 0, 4, 200, kind="categorical", vectorized=True)
    counts = np.bincount(hidimo.minimize(problem, "remo", "random", budget=200).points().astype(int).ravel())
    assert counts.min() > 0.8 * counts.max()


def test_one_hot_codes_come_back():
    hot, u = OneHot(np.array([4, 0, 2, 3])), np.array([[0.625, 0.3, 0.9, 0.5]])
    assert hot.encode(u).shape == (1, 9) and (hot.decode(hot.encode(u)) == u).all()


def test_an_analysis_sees_categories_in_no_order():
    effects = np.array([3, -3, 3, -3, -3, 3])
    problem = Problem(
        lambda p: effects[p["c"]] + p["r"] * 12**0.5, variables={"c": Choice(range(6)), "r": Real(0, 1)}
    )
    np.testing.assert_allclose(
        hidimo.analyze(problem, budget=100).matrix.to_numpy().ravel(), [0.9, 0.1], atol=0.01
    )
