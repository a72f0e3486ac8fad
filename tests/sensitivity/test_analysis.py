"""Sensitivity analysis: indices against known values, thresholds, screening, tables and charts."""

import numpy as np
import pandas as pd
import pytest
import vl_convert

import hidimo
from hidimo.problems import anova_benchmark, anova_example9
from hidimo.strategies.anova.structure import DecompositionRule
from hidimo.tables.table import csv_text
from tests import anova_cases as cases
from tests.anova_cases import INTENDED, found


@pytest.fixture(scope="module")
def second():
    return hidimo.analyze(anova_benchmark(2), budget=150, tolerance=0)


def function(objective, n_var, n_obj=1, lower=-1, upper=1, **settings):
    return hidimo.Problem(objective, lower, upper, n_var, n_obj, **settings)


def test_the_matrices_of_the_benchmarks_are_those_of_quadrature(second):
    first = hidimo.analyze(anova_benchmark(1), budget=47, tolerance=0)
    np.testing.assert_allclose(
        first.matrix.loc["f5"], [9.7988e-5, 9.9221e-6, 9.9221e-6, 0.49994, 0.49994], 1e-4
    )
    assert first.omega == pytest.approx(0.333322, abs=1e-6) and first.converged
    tenth = [0, 0, 0, 2.7247e-4, 2.759e-5, 2.7247e-4, 0, 0, *[0.24986] * 4]
    np.testing.assert_allclose(second.matrix.loc["f10"], tenth, rtol=1e-3, atol=1e-12)
    assert second.omega == pytest.approx(0.249857, abs=1e-6)


@pytest.mark.parametrize(("number", "budget"), [(1, 25), (2, 60)])
@pytest.mark.parametrize("seed", range(2))
def test_shuffled_blocks_are_found_with_few_evaluations(number, budget, seed):
    analysis = hidimo.analyze(anova_benchmark(number, True, seed), budget=budget, seed=seed)
    assert found(analysis) == INTENDED[number] and analysis.evaluations <= budget and not analysis.dropped


def test_interactions_weak_links_and_idle_variables():
    problem, intended = cases.tangled(0)
    analysis = hidimo.analyze(problem, budget=1000)
    assert found(analysis) == intended and len(analysis.dropped) == 5 and 0 < analysis.ignored < 0.01


@pytest.mark.parametrize(
    ("estimator", "budget"), [("chaos", 500), ("sobol", 2**14), ("sobol_metamodel", 500)]
)
def test_the_estimators_agree_with_the_exact_indices(estimator, budget):
    analysis = hidimo.analyze(cases.ishigami(), budget=budget, estimator=estimator)
    table, pair = analysis.indices, analysis.pairs.iloc[0]
    np.testing.assert_allclose(table.total, cases.ISHIGAMI_TOTALS, atol=0.02)
    np.testing.assert_allclose(table["first"], [0.313905, 0.442411, 0], atol=0.02)
    assert (pair.variable, pair.other, pair.pairwise) == ("x0", "x2", pytest.approx(0.243684, abs=0.03))
    assert (table.total_low <= cases.ISHIGAMI_TOTALS).all() and (
        table.total_high >= cases.ISHIGAMI_TOTALS
    ).all()
    assert (table.first_low >= 0).all() and (analysis.pairs.pairwise_low >= 0).all()
    example = hidimo.analyze(anova_example9(), budget=budget, estimator=estimator)
    np.testing.assert_allclose(example.indices.total, cases.EXAMPLE9_TOTALS, atol=0.005)


def test_example_9_has_the_printed_mean_and_variance():
    nodes, weights = np.polynomial.legendre.leggauss(60)
    f = anova_example9().objective(np.pi * np.stack(np.meshgrid(nodes, nodes), axis=-1).reshape(-1, 2))
    weights = np.outer(weights, weights).ravel() / 4
    assert (weights @ f, weights @ f**2 - (weights @ f) ** 2) == pytest.approx((-0.905746, 3.57615), abs=1e-5)


@pytest.mark.parametrize(("estimator", "budget"), [("chaos", 200), ("sobol", 4096)])
def test_failures_and_constant_objectives_are_survived(estimator, budget):
    def objective(x):
        return [
            np.nan if int(abs(x.sum()) * 1e6) % 5 == 0 else 1e200 * (x[0] + 2 * x[1]),
            0.1 + 0.2,
            x[2] ** 2,
        ]

    analysis = hidimo.analyze(function(objective, 4, 3), budget=budget, estimator=estimator)
    np.testing.assert_allclose(analysis.matrix, [[0.2, 0.8, 0, 0], [0] * 4, [0, 0, 1, 0]], atol=0.08)
    assert analysis.failures and analysis.objectives.constant.tolist() == [False, True, False]
    assert analysis.dropped == ["x3"] and "f1 did not vary" in analysis.summary()


def test_a_fit_that_did_not_converge_says_so_and_finds_no_pattern_in_noise():
    rng = np.random.default_rng(0)
    analysis = hidimo.analyze(function(lambda x: rng.normal(), 12), budget=60)
    assert not analysis.converged and "NOT converge" in analysis.summary()
    assert analysis.objectives.fit_error.iloc[0] > 0.5 and not analysis.objectives.constant.any()


def test_main_effects_only():
    problem = function(lambda x: x[0] + 0.3 * x[1] * x[2], 3)
    analysis = hidimo.analyze(problem, budget=100, interactions=False)
    assert analysis.pairs.empty and not analysis.converged and hidimo.analyze(problem, budget=100).converged


def test_indices_of_discrete_logarithmic_and_fixed_variables():
    kinds = {"kind": ["binary", "real", "integer", "real"], "log": [False, False, False, True]}
    problem = hidimo.Problem(
        lambda x: 2 * x[0] + x[2] + np.log(x[3]), [0, 7, 1, 1], [1, 7, 3, np.e**2], **kinds
    )
    analysis = hidimo.analyze(problem, budget=50)
    assert analysis.matrix.loc["f0"].to_dict() == pytest.approx({"x0": 1 / 2, "x2": 1 / 3, "x3": 1 / 6})
    assert analysis.dropped == ["x1"] and analysis.predict([1, 7, 3, np.e]) == pytest.approx([6])


def test_the_threshold_moves_without_new_evaluations(second):
    assert [len(second.split(delta).blocks) for delta in (6e-5, 1e-4, 3e-4)] == [1, 3, 4]
    assert len(second.split(rule="first_split").blocks) in (2, 3) and found(second) == INTENDED[2]
    assert len(second.split(variance_budget=0).blocks) == 1
    assert second.ignored == pytest.approx(2 * 2.7247e-4 + 2.759e-5, rel=1e-3)
    assert [len(second.split(n_subproblems=m).blocks) for m in (1, 2, 3, 4)] == [1, 2, 3, 4]
    assert sorted(map(len, second.split(min_variables=3).blocks.variables)) == [3, 4, 5]
    with pytest.raises(hidimo.InputError, match=r"at most ω = 0\.2498"):
        second.split(0.3)
    with pytest.raises(hidimo.InputError, match="more than 4"):
        second.split(n_subproblems=5)


def test_an_index_equal_to_delta_is_a_link_and_the_smallest_block_joins_its_closest():
    total = np.array([[0.5, 0.5, 0, 0, 0], [0, 0, 0.5, 0.5, 0.02], [0.01, 0, 0, 0, 0.99]])
    assert [len(DecompositionRule(delta).split(total).blocks) for delta in (0.01, 0.02, 0.021)] == [1, 2, 3]
    merged = DecompositionRule(0.1, min_variables=2).split(total).blocks
    assert [block.variables.tolist() for block in merged] == [[0, 1], [2, 3, 4]]


@pytest.mark.parametrize(("faint", "failing"), [(0, False), (1e-3, True)])
def test_screening_finds_twenty_variables_among_a_thousand(faint, failing):
    problem, active = cases.needles(1000, 0, faint)
    if failing:
        sound = problem.objective
        problem.objective = lambda x: np.where(x.sum(axis=1, keepdims=True) * 1e3 % 1 < 0.1, np.nan, sound(x))
    analysis = hidimo.analyze(problem, budget=2000)
    assert {name for names in analysis.blocks.variables for name in names} == active
    assert len(analysis.blocks) == 2 and len(analysis.dropped) == 980 and analysis.converged


def test_screening_gives_up_when_everything_matters():
    with pytest.raises(hidimo.EvaluationError, match="more than 200 variables"):
        hidimo.analyze(function(lambda x: x.sum(axis=1), 20_000, vectorized=True), budget=300)


def test_a_folder_saves_the_evaluations_and_a_larger_budget_goes_on(tmp_path):
    problem, seen = anova_benchmark(2), []
    objective = problem.objective
    problem.objective = lambda x: seen.extend(x) or objective(x)
    short = hidimo.analyze(problem, budget=28, folder=tmp_path)
    longer = hidimo.analyze(problem, budget=200, folder=tmp_path)
    again = hidimo.analyze(problem, budget=200, folder=tmp_path, delta=0.1)
    assert not short.converged and longer.converged and len(seen) == longer.evaluations < 200
    pd.testing.assert_frame_equal(again.matrix, longer.matrix)
    assert hidimo.load(tmp_path).records["sensitivity"].total.tolist() == longer.indices.total.tolist()


def test_tables_give_the_same_analysis_under_the_users_names(tmp_path):
    x = np.random.default_rng(0).uniform([1, 10, 0], [2, 30, 1], (40, 3))
    frame = pd.DataFrame({"span": x[:, 0], "lift": x[:, 0] ** 2, "ribs": x[:, 1], "mass": 3 * x[:, 1]})
    frame["paint"], frame.loc[3, "mass"] = x[:, 2], np.nan
    text = csv_text(list(frame), frame.to_numpy().tolist()).replace(",", ";").replace(".", ",")
    (path := tmp_path / "wing.csv").write_text(text.replace("nan", ""), encoding="utf-16")
    for source in (frame, path):
        analysis = hidimo.analyze(source, objectives=["lift", "mass"], maximize="lift")
        assert found(analysis) == {frozenset({"lift", "span"}), frozenset({"mass", "ribs"})}
        assert (analysis.dropped, analysis.evaluations, analysis.failures) == (["paint"], 40, 1)
        assert analysis.predict([1.5, 20, 0.5]) == pytest.approx([2.25, 60])
    assert analysis.summary().startswith(
        "wing splits into 2 blocks (lift on span; mass on ribs), and paint can"
    )
    with pytest.raises(hidimo.InputError, match="Did you mean 'lift'"):
        hidimo.analyze(path, objectives=["lyft", "mass"])
    with pytest.warns(UserWarning, match="'note' has no numbers"):
        assert "note" not in hidimo.analyze(frame.assign(note="ok"), objectives=["lift", "mass"]).matrix
    with pytest.raises(hidimo.InputError, match="'mass' must be"):
        hidimo.analyze(frame, objectives="lift")


def test_known_evaluations_need_no_budget():
    problem, x = anova_benchmark(1), np.random.default_rng(0).uniform(-1.3, 1.3, (30, 5))
    values, problem.objective = problem.objective(x), None
    assert found(hidimo.analyze(problem, x0=x, f0=values)) == INTENDED[1]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({}, "Give a budget"),
        ({"budget": 3}, "at least 4"),
        ({"budget": 50, "estimator": "sobol"}, "at least 96"),
        ({"budget": 50, "estimator": "sobel"}, "Did you mean 'sobol'"),
        ({"budget": 50, "delta": 0}, "delta must be"),
        ({"budget": 50, "objectives": ["f1"]}, "name a table's columns"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(hidimo.InputError, match=message):
        hidimo.analyze(anova_benchmark(1), **settings)


def test_charts_show_the_parts_of_the_function_in_the_users_terms():
    names = {"variable_names": ["a.b", "idle", "c[0]", "d"], "objective_names": ["gain", "cost"]}
    problem = function(lambda x: [x[0] * (3 + x[3]), x[2] ** 2], 4, 2, -2, 2, maximize=True, **names)
    analysis = hidimo.analyze(problem, budget=60)
    charts = [analysis.heat_map(), analysis.main_effects("gain", "a.b"), analysis.interaction()]
    heat, effects, pair = specs = [chart.to_dict() for chart in charts]
    assert heat["layer"][0]["encoding"]["x"]["scale"]["domain"] == ["a.b", "d", "c[0]", "idle"]
    for spec, expected in ((effects, "y - 3 * x"), (pair, "z - x * y")):
        (rows,) = spec["datasets"].values()
        assert pd.DataFrame(rows).eval(expected).abs().max() < 1e-6 and rows[0]["x"] == -2
    assert all("a.b" in vl_convert.vegalite_to_svg(spec) for spec in specs)


def test_a_row_index_is_no_variable_and_the_summary_says_so(tmp_path):
    x = np.random.default_rng(0).random((40, 2))
    rows = [f"{k},{a},{b},{a + 2 * b}\n" for k, (a, b) in enumerate(x)]
    (tmp_path / "runs.csv").write_text("id,a,b,cost\n" + "".join(rows))
    summary = hidimo.analyze(tmp_path / "runs.csv", objectives="cost").summary()
    assert summary.endswith("variables: a, b; objectives: cost; left out: id.")
