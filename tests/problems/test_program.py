"""`problem=command`, with real programs."""

import sys

import numpy as np
import pytest

import hidimo
from hidimo.problems import command

NAMES = ["$(touch pwned); `id`", "=SUM(A1) ü"]
READ = {
    "json": "a, b = json.loads(text).values(); assert list(json.loads(text)) == NAMES",
    "csv": "a, b = map(json.loads, text.splitlines()[1].split(',')); assert \"'=SUM\" in text",
    "txt": "a, b = map(json.loads, text.split())",
}


def program(folder, code, **settings):
    path = folder / "sim.py"
    path.write_text(f"import json, os, sys\nNAMES = {NAMES!r}\n{code}")
    variables = {"lower": 0, "upper": 9, "kind": ["real", "integer"], "variable_names": NAMES}
    return command([sys.executable, "-S", str(path)], **variables, **settings)


@pytest.mark.parametrize("exchange", ["stdin", "file"])
@pytest.mark.parametrize("form", READ)
def test_a_point_goes_in_and_its_values_come_out(exchange, form, tmp_path):
    source, sink = (
        ("sys.stdin", "sys.stdout")
        if exchange == "stdin"
        else (f"open('input.{form}')", f"open('output.{form}', 'w')")
    )
    code = (
        f"text = {source}.read()\n{READ[form]}\nassert type(b) is int\n"
        f"print(f'meshing 3 parts\\n{{a + b}} {{a - b}}', file={sink}, flush=True)"
    )
    problem = program(tmp_path, code, exchange=exchange, format=form, n_con=1, work_dir=tmp_path / "work")
    f, g = problem.objective(np.array([0.1, 3.0]))
    assert (f.tolist(), g.tolist()) == ([0.1 + 3], [0.1 - 3])
    assert not list((tmp_path / "work").iterdir())


@pytest.mark.parametrize(
    "answer",
    [
        "1.5, -2, 3",
        "1.5\n-2\n3\n",
        "0.15D1 -2 3",
        "[1.5, -2, 3]",
        '{"f": [1.5, -2], "g": 3}',
        '{"g0": 3, "drag": -2, "lift": 1.5}',
    ],
)
def test_the_forms_of_an_answer(answer, tmp_path):
    problem = program(tmp_path, f"print({answer!r})", objective_names=["lift", "drag"], n_con=1)
    assert np.hstack(problem.objective(np.zeros(2))).tolist() == [1.5, -2, 3]


def test_failures_keep_their_reason_and_their_folder(tmp_path):
    code = (
        "a, b = json.load(sys.stdin).values()\n"
        "assert not os.path.exists('scratch'); open('scratch', 'w')\n"
        "if a < 2: sys.exit('no licence')\n"
        "print('nonsense' if a < 4 else 'nan' if a < 6 else a)"
    )
    problem = program(tmp_path, code, work_dir=tmp_path / "work", keep="failed")
    result = hidimo.minimize(problem, "none", "random", budget=4, x0=[[1, 0], [3, 0], [5, 0], [7, 0]])
    exited, garbled, undefined = result.errors.reason
    assert "Exit code 1: no licence" in exited and "'nonsense'" in garbled and "nan" in undefined
    assert result.f.tolist() == [[7]] and len(list((tmp_path / "work").iterdir())) == 3


def test_no_shell_reads_the_arguments(tmp_path):
    problem = command(f"echo 1; touch {tmp_path}/pwned", lower=0, upper=1, n_var=1)
    with pytest.raises(hidimo.EvaluationError, match="1; touch"):
        hidimo.minimize(problem, "none", "random", budget=1)
    assert not (tmp_path / "pwned").exists()
    with pytest.raises(hidimo.InputError, match="program that can be run"):
        command("no-such-simulator --fast", lower=0, upper=1, n_var=1)
