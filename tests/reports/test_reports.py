"""Tables, reports and pages, the last in a real browser."""

import csv
import io
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import altair as alt
import numpy as np
import pytest

import hidimo
from hidimo.cli import report
from hidimo.evaluation.indicators import hypervolume
from hidimo.reports.study_runs import StudyRun
from tests.browser import MARKS, browser, tab  # noqa: F401
from tests.support import FIXTURES, bowls

ODD = ['</script><img src=x onerror="window.ran=1">', 'a.b[0] "\\', "image", "constructor", "=1+1"]


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return hidimo.sweep(
        *("problem=zdt1,zdt2", "problem.n_var=40", "strategy=none,remo", "strategy.dim=2,4", "solver=nsga2"),
        *("solver.population=20", "evaluation.budget=200", "seed=range(5)"),
        folder=tmp_path_factory.mktemp("study"),
    )


def made_up(values, maximize=False):
    """A study of one objective from `values[problem][method]`, a best value or None for each seed."""
    template = hidimo.minimize(bowls(maximize=maximize), "none", "random", budget=5)
    return hidimo.Study(
        [
            StudyRun(
                {"problem": problem, "strategy": method, "seed": seed},
                result=None if value is None else replace(template, f=np.array([[value]], dtype=float)),
            )
            for problem, methods in values.items()
            for method, seeds in methods.items()
            for seed, value in enumerate(seeds)
        ]
    )


def test_the_table_agrees_with_the_runs(study):
    frame = study.table("igd").frame
    runs = study.runs.groupby(["problem", "strategy.dim"], dropna=False, sort=False).igd
    assert frame.method.tolist() == ["none + nsga2", "remo dim=2 + nsga2", "remo dim=4 + nsga2"] * 2
    assert frame["mean"].tolist() == pytest.approx(runs.mean().tolist())
    assert frame.deviation.tolist() == pytest.approx(runs.std().tolist())
    assert frame.upper_quartile.tolist() == pytest.approx(runs.quantile(0.75).tolist())
    assert frame.index[frame.best].tolist() == frame.groupby("problem")["mean"].idxmin().tolist()


@pytest.mark.parametrize(
    ("maximize", "tally", "ranks"), [(False, (2, 1, 0), [2, 1]), (True, (0, 1, 2), [1, 2])]
)
def test_signs_and_ranks_follow_the_direction(maximize, tally, ranks):
    apart, near = {"a": range(10, 16), "b": range(6)}, {"a": range(1, 7), "b": range(6)}
    table = made_up({"p": apart, "q": apart, "r": near}, maximize).table()
    assert table.tallies == {"b": tally}
    assert list(table.ranks.values()) == ranks
    assert ("**12.500**" in table.markdown()) == maximize


def test_the_best_depends_on_the_statistic_and_shows_in_the_digits():
    study = made_up({"p": {"a": [1, 1, 100], "b": [5, 5, 5]}, "q": {"a": [1.00002] * 3, "b": [1.00001] * 3}})
    assert study.table().frame.best.tolist()[:2] == [False, True]
    assert study.table(statistic="median").frame.best.tolist()[:2] == [True, False]
    assert "**1.00001**" in study.table().markdown()


def test_missing_runs_and_too_few_seeds_are_shown():
    study = made_up({"p": {"a": [4, 5, 6], "b": [1, None, 2], "c": [None] * 3}, "q": {"a": [1, 2, 3]}})
    for text in (repr(study.table()), study.table().markdown(), study.table().latex(), study._repr_html_()):
        assert all(
            word in text for word in ("(2/3)", "no result", "not run", "too few runs", "1 of 2 problems")
        )
    assert study.table().tallies["b"] == (0, 0, 0)
    assert "4 of 12 runs" in repr(study)


def test_a_setting_tuned_for_each_problem_makes_no_new_method():
    runs = [
        StudyRun(
            {"problem": problem, "strategy": "lamoo", "strategy.cp": cp, "strategy.kernel": kernel},
            ["strategy.cp=…"],
        )
        for problem, cp in (("p", 5), ("q", 20))
        for kernel in ("rbf", None)
    ]
    study = hidimo.Study(runs)
    assert study.runs["strategy.cp"].tolist() == [5, 5, 20, 20]
    assert study.table().frame.method.tolist() == ["lamoo kernel=rbf", "lamoo"] * 2
    assert "Set for each problem: strategy.cp" in repr(study)


def test_runs_on_one_problem_share_one_reference_point():
    results = [
        hidimo.minimize(bowls(2, maximize=[False, True]), "none", solver, budget=400)
        for solver in ("random", "nsga2")
    ]
    study = hidimo.Study([StudyRun({"strategy": result.solver}, result=result) for result in results])
    fronts = [result.f * [1, -1] for result in results]
    point = np.vstack(fronts).max(axis=0) + 0.1 * np.ptp(np.vstack(fronts), axis=0)
    expected = [hypervolume(front, point) for front in fronts]
    assert not np.array_equal(*(result.reference_point for result in results))
    assert study.runs.hypervolume.tolist() == pytest.approx(expected)
    assert study.histories.groupby("strategy", sort=False).hypervolume.last().tolist() == pytest.approx(
        expected
    )


def test_the_front_drawn_is_that_of_the_median_run(study):
    rows = study.runs.query("problem == 'zdt2' and strategy == 'none'")
    median = study.result(rows.igd.sort_values().index[2])
    spec = study.front_chart("zdt2", "igd").to_dict()
    points = [
        row
        for rows in spec["datasets"].values()
        for row in rows
        if row.get("series") == "full space + NSGA-II"
    ]
    assert [row["f1"] for row in points] == pytest.approx(median.f[:, 1].tolist())


def test_a_studys_charts_are_valid_and_export(study, tmp_path):
    charts = [
        study.setting_chart(),
        study.convergence_chart(against="seconds"),
        study.front_chart(side_by_side=True),
    ]
    for chart in charts:
        chart.save(tmp_path / "chart.svg")
        assert "ReMO" in (tmp_path / "chart.svg").read_text()
    curve = charts[1].encode(y=alt.Y("middle:Q", title="quality"))
    both = (charts[0] | curve) & (study.front_chart("zdt1") + study.front_chart("zdt2") | curve) & charts[2]
    both.save(tmp_path / "chart.svg")
    assert (tmp_path / "chart.svg").read_text().count(">quality<") == 2
    charts[0].save(tmp_path / "chart.png")
    assert (tmp_path / "chart.png").read_bytes().startswith(b"\x89PNG")


def test_the_command_writes_every_format(study, tmp_path, capsys):
    options = [
        "--indicator",
        "igd",
        "--baseline",
        "strategy.dim=4",
        "--test",
        "t_test",
        "--statistic",
        "median",
    ]
    assert report.main([str(study.folder), *options, "-o", str(tmp_path / "paper.html")]) == 0
    assert "from ReMO dim=4 + NSGA-II (Welch" in capsys.readouterr().out
    assert {path.name for path in tmp_path.iterdir()} == {
        f"paper.{end}" for end in ("html", "csv", "md", "tex")
    }
    assert report.main([str(study.result(0).folder)]) == 0
    assert (study.result(0).folder / "report.html").exists()


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ("--indicator=hypervolum", "Did you mean 'hypervolume'"),
        ("--baseline=remo", "fits several"),
        ("--baseline=anova", "Unknown baseline"),
        ("--test=ranksum", "Did you mean 'rank_sum'"),
        ("--name=rem:Ours", "Did you mean 'remo'"),
        ("--name=remo", "OLD:NEW"),
        ("--name=zdt1:zdt2", "two labels alike"),
        ("--alpha=5", "below 1"),
        ("--output=table.csv", "ends in .html"),
    ],
)
def test_bad_options_are_refused(study, option, message):
    with pytest.raises(hidimo.InputError, match=message):
        report.main([str(study.folder), option])


def test_names_are_readable_and_can_be_replaced(study):
    assert "normalised hypervolume" in repr(study) and "| full space + NSGA-II |" in study.table().markdown()
    own = study.renamed(
        {"none + nsga2": "Plain", "remo": "Ours", "strategy.dim": "ϑ", "igd": "gap", "zdt1": "A"}
    )
    table = own.table("igd", baseline="Ours ϑ=2")
    assert "| problem | Plain | Ours ϑ=2 + NSGA-II | Ours ϑ=4 + NSGA-II |" in table.markdown()
    assert table.markdown().startswith("gap, lower") and "\n| A |" in table.markdown()
    assert table.csv() == study.table("igd", baseline="dim=2").csv()
    chart = str(own.setting_chart(problem="A", indicator="igd").to_dict())
    assert all(f"'{text}'" in chart for text in ("ϑ", "gap", "A", "Plain", "Ours + NSGA-II"))


def test_one_command_writes_every_figure_as_pdf_and_the_page_of_each_run(tmp_path):
    for fixture in ("sweep-format-1", "run-format-1"):
        shutil.copytree(FIXTURES / fixture, tmp_path / fixture)
    sweep, run = tmp_path / "sweep-format-1", tmp_path / "run-format-1"
    assert report.main([str(sweep), "--pdf", "--runs"]) == report.main([str(run), "--pdf"]) == 0
    assert sorted(path.name for path in (sweep / "figures").iterdir()) == [
        f"anova-example9-convergence-best-value-{axis}.pdf" for axis in ("evaluations", "seconds")
    ]
    assert {"front.pdf", "each-variable-against-the-objectives-lift.pdf"} <= {
        path.name for path in run.glob("figures/*")
    }
    assert all(path.read_bytes().startswith(b"%PDF") for path in tmp_path.glob("*/figures/*"))
    assert (
        (sweep / "report.html").read_text().count('/report.html"')
        == len(list(sweep.glob("*/report.html")))
        == 4
    )


def test_names_stay_text_in_the_tables():
    table = made_up({"=1+1": {"a|*b*": [1], "<i>": [2]}}).table()
    assert next(csv.DictReader(io.StringIO(table.csv())))["problem"] == "'=1+1"
    assert r"| problem | a\|\*b\* | \<i\> |" in table.markdown()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not on PATH.")
def test_the_latex_compiles_whatever_the_names(tmp_path):
    names = [r"\input{x} 5% #1 $a_b^c$ ~&", "[θ] λΩ é ß 翼", *ODD]
    values = {
        "[p]": dict.fromkeys(names, (-1e-9, 2e-9)),
        "*q": {name: [k, None] for k, name in enumerate(names)},
    }
    (tmp_path / "table.tex").write_text(made_up(values).table(statistic="median").latex(), encoding="ascii")
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "table.tex"], cwd=tmp_path, capture_output=True, input=b""
    )
    assert done.returncode == 0, done.stdout.decode()[-2000:]
    assert (tmp_path / "table.pdf").exists()


def test_a_runs_page_imports_nothing_heavy(study, tmp_path):
    heavy = {"altair", "pandas", "IPython", "torch", "sklearn", "SALib", "scipy.stats"}
    program = "import sys, hidimo; hidimo.load(sys.argv[1]).report(sys.argv[2]); "
    program += f"print(*{heavy} & set(sys.modules))"
    command = [sys.executable, "-c", program, study.result(0).folder, tmp_path]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip() == ""
    assert (tmp_path / "report.html").exists()


def test_the_report_draws_offline(study, tab):  # noqa: F811
    page = tab.open(study.folder / "report.html")
    assert page.locator("figure").count() == 2 + 2 * 2
    for figure in page.locator("figure").all():
        assert figure.locator(MARKS).count() > 3
        assert figure.locator(".role-legend-label").count() >= 2
    table = page.locator(".panel:visible")
    assert "higher is better" in table.inner_text()
    page.select_option("select.panels", "IGD")
    assert f"{study.table('igd').frame['mean'][0]:.2f}"[:3] in table.inner_text()
    assert "lower is better" in table.inner_text()
    assert "40 variables, 2 objectives, 200 evaluations" in table.inner_text()
    links = page.locator("#files a, #runs a").evaluate_all("links => links.map(each => each.href)")
    targets = [Path(url2pathname(urlsplit(link).path)) for link in links]
    assert len(targets) >= 3 + 3 * len(study) and all(target.exists() for target in targets)
    assert tab.problems == []


def test_a_runs_page_draws_offline(study, tab, tmp_path):  # noqa: F811
    result = study.result(0)
    page = tab.open(result.report(tmp_path))
    front, convergence = (page.locator("figure", has_text=title).first for title in ("Front", "Convergence"))
    assert front.locator('[aria-roledescription="point"]').count() == len(result.f)
    convergence.locator("select").last.select_option("seconds")
    convergence.locator("svg.marks >> text=seconds").wait_for()
    front.locator("summary").click()
    with page.expect_download() as download:
        front.get_by_text("Save as SVG").click()
    assert download.value.suggested_filename == "Front.svg"
    assert tab.problems == []


def test_names_and_pictures_run_no_script(tab, tmp_path):  # noqa: F811
    def objective(x):
        if x[0] > 0.9:
            raise ValueError(ODD[0])
        return [*x[:4], 4 - x[:4].sum()]

    picture = '<svg width="9" height="9" onload="top.ran=1"><script>top.ran=1</script><circle r="4"/></svg>'
    names = {"objective_names": ODD, "variable_names": ODD, "name": ODD[0]}
    problem = hidimo.Problem(objective, 0, 1, **names, describe=lambda x: {"svg": picture, ODD[0]: ODD[0]})
    result = hidimo.minimize(problem, "none", "random", budget=60, front_size=20)
    page = tab.open(result.report(tmp_path))
    assert page.inner_text("h1") == ODD[0]
    assert f"ValueError: {ODD[0]}" in page.inner_text("main")
    assert page.locator(".answers img").first.evaluate("image => image.naturalWidth") == 9

    page.locator("figure").nth(1).locator('[aria-roledescription="point"]').nth(19).hover(force=True)
    tooltip = page.locator("#vg-tooltip-element.visible")
    assert all(name in tooltip.inner_text() for name in (ODD[0], "a.b[0]"))
    assert set(page.locator("#chosen th[scope=row]").all_inner_texts()) == set(ODD)
    assert page.evaluate("window.ran") is None
    assert tab.problems == []


def test_a_cells_output_draws_offline_and_fits_its_frame(study, tab, tmp_path):  # noqa: F811
    result = study.result(0)
    outputs = [result._repr_html_(), result.front_chart()._repr_mimebundle_()["text/html"]]
    (tmp_path / "cells.html").write_text('<meta charset="utf-8">' + "".join(outputs), encoding="utf-8")
    page = tab.open(tmp_path / "cells.html")
    for frame in page.main_frame.child_frames:
        frame.wait_for_selector('[aria-roledescription="point"]')
        frame.wait_for_function("() => Math.abs(innerHeight - document.body.offsetHeight) < 10")
    assert len(page.frames) == 3
    assert tab.problems == []
