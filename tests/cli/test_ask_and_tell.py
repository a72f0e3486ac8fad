"""`ask` and `tell`, with files as people and spreadsheets hand them back."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import LinearConstraint

import hidimo
from hidimo.cli.main import main

SETTINGS = [
    "problem.variables={heat:{lower:20,upper:90},stirs:{lower:1,upper:9,kind:integer},solvent:{choices:[water,oil]}}",
    *("problem.objective_names=[yield,cost]", "strategy=none", "evaluation.budget=10"),
]


@pytest.fixture
def designs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["ask", "lab", "8", "-o", "batch.csv", *SETTINGS]) == 0
    table = pd.read_csv("batch.csv", dtype={"yield": object, "cost": object})
    assert list(table) == ["id", "heat", "stirs", "solvent", "yield", "cost"] and table.stirs.dtype == int
    return table.assign(
        **{"yield": (table.heat / 7).astype(object), "cost": (table.stirs + 0.5).astype(object)}
    )


def tell(table, **options):
    table.to_csv("back.csv", index=False, **options)
    return main(["tell", "lab", "back.csv"])


def test_a_file_comes_back_in_parts_and_twice(designs, capsys):
    part = designs.assign(operator="=Ann", heat=designs.heat.round(2)).iloc[::-1].copy()
    part.loc[0, "yield"], part.loc[1, "cost"], part.loc[2, "yield"] = "failed", None, "lost"
    part.loc[3, ["yield", "cost"]] = None
    part.loc[8] = [None, 50.0, 2, "oil", 0.1, 0.1, "Bo"]
    assert tell(part) == 0
    assert "4 new; 1 failed; 1 abandoned; 1 added; 1 left open" in capsys.readouterr().out
    journal = Path("lab/journal.jsonl").read_text()
    assert tell(part) == 0 and Path("lab/journal.jsonl").read_text() == journal
    trials = hidimo.load("lab").trials
    assert (
        trials.status[:4].tolist() == ["failed", "pending", "abandoned", "pending"]
        and trials.operator[4] == "=Ann"
    )
    capsys.readouterr()
    assert main(["ask", "lab", "--pending"]) == 0
    assert [line.partition(",")[0] for line in capsys.readouterr().out.split()] == ["id", "1", "3"]
    assert tell(designs.astype({"yield": float, "cost": float}), sep=";", decimal=",", encoding="utf-16") == 0
    assert tell(part) == 0
    np.testing.assert_allclose(hidimo.load("lab").trials["yield"][:8], designs.heat / 7)
    assert main(["ask", "lab", "8"]) == 0 and len(pd.read_csv("lab/ask-9-10.csv")) == 2
    assert main(["ask", "lab", "8"]) == 1 and "budget is handed out" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("column", "cell", "message"),
    [
        ("heat", 20.123, "is not what trial 5 was given"),
        ("solvent", "milk", "is not what trial 5 was given"),
        ("id", 99, "no trial 99"),
        ("yield", "approx. 3", "row 7, column 'yield'"),
    ],
)
def test_a_doubtful_file_is_refused_whole(designs, column, cell, message, capsys):
    designs.loc[5, column] = cell
    assert tell(designs) == 2 and message in capsys.readouterr().err
    assert hidimo.load("lab").evaluations == 0


def test_designs_that_a_spreadsheet_changed_can_be_left_out(designs, capsys):
    designs = designs.astype({"yield": float, "cost": float, "stirs": float})
    as_text = designs.assign(heat=designs.heat.astype(str))
    assert tell(as_text[:3], sep=";", decimal=",") == 0
    assert tell(designs.assign(heat="02-Jan")) == 2 and "delete it" in capsys.readouterr().err
    assert tell(designs.drop(columns="heat")) == 0
    np.testing.assert_allclose(hidimo.load("lab").trials["yield"], designs.heat / 7)


def test_a_result_is_never_changed_and_a_file_never_overwritten(designs, capsys):
    tell(designs[:3])
    assert tell(designs.assign(cost=1.0)) == 2 and "Trial 0 already has" in capsys.readouterr().err
    assert main(["ask", "lab", "1", "-o", "back.csv"]) == main(["ask", "lab", "0"]) == 2
    assert main(["ask", "nowhere", "1"]) == 1 and len(hidimo.load("lab").trials) == 8


@pytest.mark.parametrize(
    "problem",
    [
        hidimo.Problem(None, 0, [1, 1, np.inf], kind=["real", "binary", "real"], n_con=1, maximize=True),
        hidimo.Problem(
            None,
            variables={"id": hidimo.Real(0, 1, size=2), "alloy": hidimo.Choice(["al", 2.5])},
            known_constraints=[LinearConstraint([1, 1, 0], ub=1.2)],
            n_con=1,
        ),
    ],
)
@pytest.mark.filterwarnings("error")
def test_the_folder_of_an_optimizer_needs_no_settings(problem, tmp_path):
    def optimizer(folder):
        known = {"x0": np.array([0.5, 0, 1]), "f0": (1.0, -1.0)}
        return hidimo.Optimizer(problem, "none", hidimo.solvers.De(5), budget=20, folder=folder, **known)

    optimizer(tmp_path).suggest(2)
    file = tmp_path / "batch.csv"
    assert main(["ask", str(tmp_path), "3", "-o", str(file)]) == 0
    pd.read_csv(file).assign(f0=2.0, g0=0.0).to_csv(file, index=False)
    assert main(["tell", str(tmp_path), str(file)]) == 0
    result, alone = optimizer(tmp_path).result(), optimizer(None)
    np.testing.assert_array_equal(
        result.points()[1:], [each.x for each in alone.suggest(2) + alone.suggest(3)]
    )
    assert result.evaluations == 3 and not any("history" in note for note in result.notes)
