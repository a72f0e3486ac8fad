"""The `anova` strategy and its lazy product."""

from itertools import islice

import numpy as np
import pytest
import vl_convert

import hidimo
from hidimo.problems import anova_benchmark
from hidimo.solvers import Bayes
from hidimo.strategies import Anova
from tests.anova_cases import needles
from tests.support import bowls


def two_bowls(x):
    return [(x[0] - 0.3) ** 2 + (x[2] + 0.6) ** 2, (x[1] - 0.7) ** 2]


def trade_off_and_bowl(x):
    return [(x[0] - 0.5) ** 2 + x[1] ** 2, (x[2] - 0.4) ** 2, (x[0] + 0.5) ** 2 + x[1] ** 2]


def problem_of(objective, n_var, n_obj, **settings):
    return hidimo.Problem(objective, -1, 1, n_var, n_obj, **settings)


def blocks_of(result):
    return result.records["blocks"].variables.tolist()


def assert_members(result):
    names = result.variable_names or [f"x{j}" for j in range(result.x.shape[1])]
    for front, variables in zip(result.product.fronts, blocks_of(result), strict=True):
        parts = result.x[:, [names.index(name) for name in variables]]
        assert (parts[:, None] == front[variables].to_numpy()).all(axis=2).any(axis=1).all()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("anova")


@pytest.fixture(scope="module")
def result(folder):
    return hidimo.minimize(
        anova_benchmark(1, shuffle=True), "anova", budget=654, folder=folder, indicators=[]
    )


def test_the_result_is_evaluated_members_of_a_product_with_less_than_the_papers_loss(result):
    problem, product = anova_benchmark(1, shuffle=True), result.product
    assert_members(result)
    np.testing.assert_array_equal(problem.objective(result.x), result.f)
    assert len(result.x) == 100 and product.size > 10_000 and result.evaluations == 654
    x, f = product.sample(1000)
    assert 0.5 * product.epsilon < np.abs(problem.objective(x) - f).max() < 2 * product.epsilon < 0.2
    assert product.loss(problem.objective(np.random.default_rng(0).uniform(-1.3, 1.3, (5000, 5)))) < 0.7275


def test_the_product_is_a_sequence_and_loads_from_a_folder(result, folder):
    product, loaded = result.product, hidimo.load(folder).product
    assert len(product) == product.shape[0] * product.shape[1] and loaded.epsilon == product.epsilon
    np.testing.assert_array_equal(loaded[5:900:7].x, product[list(range(5, 900, 7))].x)
    np.testing.assert_array_equal(product[-1].f, product.combine(-1, -1).f)
    np.testing.assert_array_equal(product[product.shape[1] + 2].x, product.combine(1, 2).x)
    np.testing.assert_array_equal([member.x for member in islice(product, 3)], product[:3].x)
    with pytest.raises(IndexError):
        product[product.size]
    assert f"2ε = {2 * product.epsilon:.3g}" in vl_convert.vegalite_to_svg(product.chart().to_dict())


def test_a_product_beyond_any_machine_integer():
    def objective(x):
        return np.hstack([x, -x])

    problem = problem_of(objective, 14, 28, vectorized=True)
    product = hidimo.minimize(problem, Anova(generations=1, solve_on="metamodel"), budget=70).product
    assert product.size > 2**64 and product.epsilon < 1e-9
    x, f = product[product.size // 3]
    np.testing.assert_allclose(objective(x), f, atol=1e-9)


def test_a_stopped_run_resumes_and_a_finished_one_extends(result, tmp_path):
    def run(**settings):
        problem = anova_benchmark(1, shuffle=True)
        return hidimo.minimize(problem, "anova", folder=tmp_path, indicators=[], **settings)

    assert run(budget=654, callback=lambda now: now.evaluations > 300).product.epsilon is None
    np.testing.assert_array_equal(run(budget=654).x, result.x)
    for budget in (660, 900):
        more = run(budget=budget)
        assert_members(more)
        assert len(more.x) == 100 and len(more.notes) == len(result.notes)


@pytest.mark.parametrize("solver", [None, "nsga2", "moead", "cmaes", "de", "random"])
def test_any_solver_serves_the_blocks_that_it_can(solver):
    result = hidimo.minimize(problem_of(trade_off_and_bowl, 4, 3), "anova", solver, budget=400)
    assert blocks_of(result) == [["x0", "x1"], ["x2"]] and result.product.shape[1] == 1
    assert np.abs(result.x[:, 2] - 0.4).max() < 0.01 and (result.x[:, 3] == 0).all()
    assert np.median(np.abs(result.x[:, 1])) < 0.05 and np.ptp(result.x[:, 0]) > 0.9


def test_bayes_serves_blocks_of_one_objective_and_of_several():
    strategy = Anova(analysis_budget=14)
    result = hidimo.minimize(problem_of(trade_off_and_bowl, 3, 3), strategy, Bayes(), budget=30)
    assert len(blocks_of(result)) == 2 and not any("searched that" in note for note in result.notes)
    assert np.abs(result.x[:, 2] - 0.4).max() < 0.01


def test_one_evaluation_serves_every_block():
    """Each block has a kink, which no polynomial finds exactly."""
    centres = np.linspace(-0.7, 0.8, 8)
    result = hidimo.minimize(problem_of(lambda x: np.abs(x - centres), 8, 8), "anova", budget=500)
    assert len(blocks_of(result)) == 8 and result.f.max() < 1e-5


def test_a_rugged_function_is_split_by_sampling():
    problem = problem_of(lambda x: [np.sin(40 * x[0] * x[2]), np.sin(50 * x[1] * x[3])], 5, 2)
    result = hidimo.minimize(problem, Anova(interactions=False), budget=1200)
    assert blocks_of(result) == [["x0", "x2"], ["x1", "x3"]] and "sampled" in result.notes[0]
    short = hidimo.minimize(problem, Anova(interactions=False), budget=100)
    assert short.product is None and "did not converge" in short.notes[0]


def test_a_constraint_joins_the_blocks_that_it_ties():
    tied = hidimo.minimize(
        problem_of(lambda x: (two_bowls(x), x[0] + x[1] - 0.5), 4, 2, n_con=1), "anova", budget=600
    )
    assert blocks_of(tied) == [["x0", "x1", "x2"]] and tied.feasible and tied.product.epsilon == 0

    problem = problem_of(lambda x: (two_bowls(x), [x[1] - 0.5, 0.6 - x[3]]), 4, 2, n_con=2)
    apart = hidimo.minimize(problem, "anova", budget=600)
    assert blocks_of(apart) == [["x0", "x2"], ["x1"], ["x3"]] and apart.feasible
    np.testing.assert_allclose(apart.f, [[0, 0.04]], atol=1e-3)


def test_the_product_is_in_the_users_units_and_signs():
    def objective(x):
        return [-((x[0] - 7) ** 2), 4.0, (np.log10(x[2]) + 2) ** 2]

    settings = {"kind": ["integer", "real", "real", "real"], "log": [False, False, True, False]}
    problem = hidimo.Problem(
        objective, [0, 5, 1e-5, 2], [10, 5, 1, 4], maximize=[True, True, False], **settings
    )
    x, f = hidimo.minimize(problem, "anova", budget=300).product[0]
    np.testing.assert_allclose([*x, *f], [7, 5, 0.01, 3, 0, 4, 0], atol=1e-4)


def test_dropped_variables_stay_at_the_anchor_and_a_better_known_design_is_kept():
    problem = problem_of(lambda x: np.add(two_bowls(x), 0.01 * x[3]), 4, 2)
    best = [0.3, 0.7, -0.6, -0.75]
    assert hidimo.minimize(problem, Anova(anchor="x0"), budget=200, x0=best).product[0].x[3] == -0.75
    assert hidimo.minimize(problem, "anova", budget=200, x0=best).x.tolist() == [best]
    with pytest.raises(hidimo.InputError, match="needs a known design"):
        hidimo.minimize(problem, Anova(anchor="x0"), budget=200)


def test_an_anchor_that_fails_does_not_waste_the_run():
    problem = problem_of(lambda x: np.divide(two_bowls(x), 1 if x[3] else np.nan), 4, 2)
    result = hidimo.minimize(problem, "anova", budget=500)
    assert "all failed" in result.notes[-1] and result.failures <= 120 and result.product is None


def test_what_does_not_split_is_solved_whole():
    result = hidimo.minimize(bowls(2, 4), "anova", budget=1500)
    assert result.product is None and "Nothing could be split" in result.notes[0]
    assert result.records["structure"].evaluations[0] < 40 and result.f.sum(axis=1).min() < 0.1


def test_screened_problems_are_solved_in_their_few_variables():
    problem, active = needles(1000, 1)
    result = hidimo.minimize(problem, "anova", budget=1500)
    assert {name for names in blocks_of(result) for name in names} == active
    assert np.count_nonzero(result.x) <= 20 and result.f.max() < -1


def test_on_the_metamodel_only_the_design_and_the_validation_are_evaluated():
    strategy = Anova(solve_on="metamodel", generations=10, validation=20)
    result = hidimo.minimize(anova_benchmark(1), strategy, budget=67)
    assert_members(result)
    assert result.records["structure"].evaluations[0] == 47 and len(result.x) == 20
    assert result.product.size > 10_000 and 0 < result.product.epsilon < 0.10738


@pytest.mark.parametrize(
    "settings", [{"delta": 2}, {"rule": "best"}, {"anchor": 0.5}, {"solve_on": "model"}, {"validation": 0}]
)
def test_bad_settings_are_refused(settings):
    with pytest.raises(hidimo.InputError, match=f"strategy.{next(iter(settings))}"):
        Anova(**settings)


@pytest.mark.parametrize("settings", [{"delta": 0.9}, {"n_subproblems": 5}])
def test_a_split_that_cannot_be_had_does_not_waste_the_analysis(settings):
    strategy = hidimo.strategies.Anova(**settings)
    result = hidimo.minimize(hidimo.problems.anova_benchmark(1), strategy, budget=200)
    assert "default rule" in result.notes[0] and len(result.product.shape) == 2
