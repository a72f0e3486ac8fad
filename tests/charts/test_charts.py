import pickle
import re
import warnings

import altair as alt
import numpy as np
import pandas as pd
import pytest
import vl_convert

import hidimo
from hidimo.charts import convergence, fronts, learned, theme
from hidimo.charts.display import to_altair
from tests.support import bowls


def tables(spec):
    """Every table of a chart, once Altair has checked it against the schema and its limit of rows."""
    return list(to_altair(spec).to_dict()["datasets"].values())


@pytest.mark.parametrize("n_obj", [2, 3, 12])
def test_large_fronts_are_thinned_with_their_ends_kept(n_obj):
    f = np.random.default_rng(0).random((20_000, n_obj))
    drawn = tables(fronts.front({"a": f, "b": f[:7], "c": f[:0]}, [f"o{m}" for m in range(n_obj)], f))
    assert max(map(len, drawn)) <= theme.MOST_ROWS
    points = {(row["series"], row["point"]) for rows in drawn for row in rows if "point" in row}
    assert {("a", 0), ("a", 19_999), *(("b", k) for k in range(7))} <= points


def test_bands_are_the_quartiles_of_values_held_between_records():
    runs = [np.array([[1, 9], [4, 1]]), np.array([[2, 8], [3, 4]]), np.array([[1, 7], [5, 0]])]
    (rows,) = tables(convergence.convergence({"a": runs}, "igd"))
    assert [(row["x"], row["middle"]) for row in rows] == [(2, 8), (3, 7), (4, 4), (5, 1)]
    assert (rows[0]["low"], rows[0]["high"]) == (7.5, 8.5)


def test_long_records_are_thinned():
    steps = np.arange(9000)
    psl = [{"evaluations": n, "rho": 0.5, "hidden": 3, "density": 0.1} for n in steps]
    forms = [
        {"evaluations": n, "formulation": k, "dim": 5, "share": 0.05} for n in steps[:500] for k in range(20)
    ]
    curves = {str(k): [np.column_stack([steps, steps])] for k in range(60)}
    dense = learned.non_zeros(np.ones((300, 2000)))
    for spec in (learned.psl(psl), learned.shares(forms), convergence.convergence(curves, "igd"), dense):
        assert 0 < max(map(len, tables(spec))) <= theme.MOST_ROWS


def test_the_map_shows_exactly_the_non_zeros():
    x = np.zeros((2, 1000))
    x[0, 3], x[1, 3], x[1, 900] = 1, 2, -3
    (rows,) = tables(learned.non_zeros(x))
    cells = {(row["design"], row["variable"]): row["value"] for row in rows}
    assert cells == {(0, "x3"): 1, (1, "x3"): 2, (1, "x900"): -3}


def test_a_results_charts_carry_the_users_names_and_signs():
    problem = bowls(2, objective_names=["lift.max", "drag [N]"], maximize=[True, False])
    result = hidimo.minimize(problem, "none", budget=200)
    chart = result.front_chart().to_dict()
    encoding = chart["layer"][-1]["encoding"]
    assert (encoding["x"]["title"], encoding["y"]["title"]) == ("lift.max (maximised)", "drag [N]")
    (rows,) = chart["datasets"].values()
    assert [row["f0"] for row in rows] == pytest.approx(result.f[:, 0].tolist())
    assert "picked" in [param.name for param in result.front_chart().params]


def test_charts_that_a_result_lacks_are_refused():
    result = hidimo.minimize(bowls(), "none", budget=50)
    with pytest.raises(hidimo.InputError, match="convergence_chart"):
        result.front_chart()
    with pytest.raises(hidimo.InputError, match="Choose from: best"):
        result.convergence_chart("igd")
    assert result.learned_charts() == {}


def test_a_run_without_a_feasible_point_still_has_a_page(tmp_path):
    problem = hidimo.Problem(lambda x: (x, [1.0]), 0, 1, 2, 2, n_con=1)
    assert "Infeasible" in hidimo.minimize(problem, "none", budget=20).report(tmp_path).read_text()


def test_other_charts_keep_altairs_own_renderer():
    to_altair(learned.non_zeros(np.ones((1, 1))))
    assert "<iframe" not in alt.Chart(alt.Data(values=[{}])).mark_point()._repr_mimebundle_()["text/html"]


@pytest.mark.parametrize(
    ("strategy", "problem", "titles"),
    [
        ("multiform", bowls(1, 60), {"Formulation shares", "What each formulation found"}),
        ("multiform", bowls(2, 60), {"Formulation shares", "What each formulation found"}),
        ("lamoo", bowls(2, 2), {"Partition iteration 1"}),
        ("sparse_ea", bowls(2, 20), {"Density", "Non-zeros"}),
        ("anova", hidimo.problems.anova_benchmark(1), {"Sensitivity", "Block fronts"}),
        ("auto", hidimo.Problem(lambda x: (x[3] - 0.3) ** 2, 0, 1, 30), {"Where the evaluations went"}),
    ],
)
def test_what_a_strategy_learned_is_drawn_from_its_saved_records(strategy, problem, titles, tmp_path):
    solver, budget = ("random", 60) if strategy == "lamoo" else (None, 600)
    hidimo.minimize(problem, strategy, solver, budget=budget, folder=tmp_path)
    charts = hidimo.load(tmp_path).learned_charts()
    assert titles <= charts.keys()
    assert all(any(chart.to_dict()["datasets"].values()) for chart in charts.values())


@pytest.fixture(scope="module")
def pair():
    problem = bowls(2, objective_names=["mass", "drag"], reference=hidimo.Reference([[0, 1], [1, 0]]))
    return [hidimo.minimize(problem, "none", solver, budget=200) for solver in ("nsga2", "random")]


def drawn(chart):
    """The SVG of a chart, which Altair has checked against the schema and Vega has run."""
    return vl_convert.vegalite_to_svg(chart.to_dict())


def test_charts_combine_with_each_other_and_with_plain_ones(pair):
    (a, b), (c, d) = ([run.front_chart() for run in pair], [run.convergence_chart() for run in pair])
    rule = alt.Chart(pd.DataFrame({"at": [0.5]})).mark_rule().encode(x="at")
    with warnings.catch_warnings(action="error"):
        once, twice = [a + rule, rule + a, rule | a, (a | c) & d], [a | b, a & b, a + b, (a + b) | c]
    with warnings.catch_warnings(action="ignore"):
        once, twice = [*once, alt.vconcat(a, c + d)], [*twice, alt.layer(a, b)]
    for charts, count in ((once, len(pair[0].f)), (twice, len(pair[0].f) + len(pair[1].f))):
        for chart in charts:
            assert len(re.findall(r'aria-label="mass: [^"]*design', drawn(chart))) == count
    assert (a | c).to_dict()["config"]["font"] == theme.CONFIG["font"]
    assert "<iframe" in alt.hconcat(a, c)._repr_mimebundle_()["text/html"]


def test_a_chart_is_encoded_sized_and_configured_anew_and_the_original_stays(pair):
    front, curve = pair[0].front_chart(), pair[0].convergence_chart("igd")
    before = front.to_dict()
    changed = front.encode(alt.X("f0", title="Mass in kg"), color=alt.value("#ff0000"))
    svg = drawn(changed.properties(width=201, title="Wing").configure_axis(labelFontSize=17))
    assert all(each in svg for each in (">Mass in kg<", ">drag<", ">Wing<", "h201", '"17px"'))
    assert svg.count('fill="#ff0000"') == len(pair[0].f)
    assert ">IGD<" in drawn(curve) and ">far<" in drawn(curve.encode(y=alt.Y("middle:Q", title="far")))
    assert ">far<" in drawn(pair[0].convergence_chart("igd", names={"igd": "far"}))
    assert front.to_dict() == before == pickle.loads(pickle.dumps(front)).to_dict()
    assert type(alt.Chart.from_dict(alt.Chart().mark_point().to_dict())) is alt.Chart


def test_charts_of_several_panels_combine_too():
    chart = hidimo.minimize(bowls(3), "none", budget=100).front_chart()
    other = chart.encode(color=alt.value("#ff0000")).properties(height=77, title="Three")
    assert all(each in drawn(chart | other) for each in ("#ff0000", "v77", ">Three<"))
