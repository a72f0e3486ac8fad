"""`problem=command`, with real programs."""

import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

import hidimo
from hidimo.problems import command
from hidimo.problems.programs.logs import ProgramError
from hidimo.problems.programs.program import split_command

NAMES = ["$(touch pwned); `id`", "=SUM(A1) ü"]
READ = {
    "json": "a, b = json.loads(text).values(); assert list(json.loads(text)) == NAMES",
    "csv": "a, b = map(json.loads, text.splitlines()[1].split(',')); assert ',=SUM' in text",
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


def printed(tmp_path, content, names=("mass", "drag"), **settings):
    path = tmp_path / "printed.txt"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return command(["cat", path], lower=0, upper=1, n_var=1, objective_names=names, **settings).objective(
        np.zeros(1)
    )


@pytest.mark.parametrize("log", ["", "iteration 1 of 2\n 1 0.5 7\n converged\n"])
@pytest.mark.parametrize(
    "answer",
    [
        "   1250.50000      0.250000000\n\n",
        "1250.5\n0.25\n",
        " 0.12505D+04 0.2500-000\n",
        "ans =\n\n   1.2505e+03   2.5000e-01\n\n",
        "drag =\n\n    0.2500\n\n\nmass =\n\n   1.2505e+03\n\n",
        "f =\n\n  Column 1\n\n   1250.5\n\n  Column 2\n\n   0.25\n",
        "[1.2505e+03 2.5000e-01]",
        "[[1250.5 ]\n [   0.25]]",
        "array([1250.5 ,    0.25], dtype=float32)",
        "(np.float64(1250.5), np.float64(0.25))",
        "{'drag': np.float64(0.25), 'mass': 1250.5}",
        "tensor([1250.5000,    0.2500], grad_fn=<MulBackward0>)",
        "[1] 1250.50    0.25",
        "[\n  1250.5,\n  0.25\n]",
        '{\n    "Drag":  0.25,\n    "Mass":  1250.5\n}',
        "drag,mass\n0.25,1250.5\n",
        "drag,mass\nN,kg\n0.25,1250.5\n,\n",
        "drag,mass\n9,9\n0.25,1250.5\n",
        "# drag [N]  mass [kg]\n0.25 1250.5\n",
        "   drag    mass\n0  0.25  1250.5\n",
        '#TYPE System.Object\r\n"drag","mass"\r\n"0,25","1250,5"\r\n',
        "\r\ndrag   mass\r\n----   ----\r\n0,25 1250,5\r\n\r\n",
        "drag : 0.25\r\nmass : 1250,5\r\n",
        "drag       0.25\nmass    1250.50\ndtype: float64",
        "name,value\ndrag,0.25\nmass,1250.5\n",
        "mass = 7\nDRAG= 0.25, mass = 1250.5 kg\ndone\n",
        "1250,5 0,25",
        "\x1b[32m1250.5 0.25\x1b[0m",
    ],
)
def test_answers_as_other_languages_print_them(tmp_path, log, answer):
    for encoding in ("utf-8", "utf-16"):
        assert printed(tmp_path, (log + answer).encode(encoding)).tolist() == [1250.5, 0.25]


def test_fortran_drops_the_letter_of_a_long_exponent_and_counts_repeats(tmp_path):
    assert printed(tmp_path, " 0.1250E+04 0.2500-100").tolist() == [1250, 2.5e-101]
    assert printed(tmp_path, " 2*0.5").tolist() == [0.5, 0.5]


@pytest.mark.parametrize(
    ("answer", "names", "message"),
    [
        ("   1.0e+03 *\n\n    1.2505    0.0003\n\n", ["mass", "drag"], "scale line"),
        ("f =\n\n   1.0e+03 *\n\n    1.2505\n    0.0003\n", ["mass", "drag"], "scale line"),
        ("   1.0e+03 *\n\n  Columns 1 through 2\n\n 1.2 1.3\n\n  Column 3\n\n 1.4\n", ["mass"], "scale line"),
        ("mass =\n\n   1.0e+03 *\n\n    1.2505    1.3\n\ndone", ["mass"], "scale line"),
        ("1250,5\n0,25\n", ["mass", "drag"], "problem.decimal"),
        ("drag,weight\n0.25,1250.5\n", ["mass", "drag"], "lacks some of the names"),
        ("mass = 7\nmass = ********\n", ["mass"], "no number"),
        ("1 2 3\n", ["mass", "drag"], "2 numbers are expected"),
        ("1\n2\n3\n", ["mass", "drag"], "2 numbers are expected"),
    ],
)
def test_a_doubtful_answer_fails(tmp_path, answer, names, message):
    with pytest.raises(ProgramError, match=message):
        printed(tmp_path, answer, names)


def test_the_decimal_mark_can_be_set_and_other_columns_are_outputs(tmp_path):
    assert printed(tmp_path, "1250,5\n0,25\n", decimal=",").tolist() == [1250.5, 0.25]
    found = printed(tmp_path, "case,drag,mass,steps\nrun7,1,2,31\n")
    assert found == {"case": "run7", "drag": 1, "mass": 2, "steps": 31}


def test_a_long_log_is_never_held_in_memory(tmp_path):
    log = b"mass = 3\n" + b"residual 0.5 is still too large\n" * 800_000
    (tmp_path / "a").write_bytes(log + b"7\n")
    (tmp_path / "b").write_bytes(log)
    problems = [
        command(["cat", tmp_path / name], lower=0, upper=1, n_var=1, objective_names="mass") for name in "ab"
    ]
    tracemalloc.start()
    values = [problem.objective(np.zeros(1))[0] for problem in problems]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert values == [7, 3] and peak < len(log) / 2


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            r"sim C:\models\new\wing.inp -o D:\out\ -q",
            ["sim", r"C:\models\new\wing.inp", "-o", "D:\\out\\", "-q"],
        ),
        (r'"C:\Program Files\sim.exe" \\server\share', [r"C:\Program Files\sim.exe", r"\\server\share"]),
        (r"sim ..\data\wing.inp", ["sim", r"..\data\wing.inp"]),
        (r'sim my\ wing.inp "say \"hi\""', ["sim", "my wing.inp", 'say "hi"']),
    ],
)
def test_windows_paths_keep_their_backslashes(text, words):
    assert split_command(text) == words


VARIABLES = {
    "span": hidimo.Real(8, 14),
    "alloy": hidimo.Choice(["al", "ti"]),
    "ribs": hidimo.Integer(0, 9, size=2),
}


@pytest.mark.parametrize(
    ("form", "text"),
    [
        ("json", '{"span": 8.5, "alloy": "ti", "ribs": [3, 4]}\n'),
        ("csv", "span,alloy,ribs[0],ribs[1]\n8.5,ti,3,4\n"),
        ("txt", "8.5\nti\n3\n4\n"),
    ],
)
def test_a_program_gets_options_by_their_labels(form, text):
    assert (
        command("cat", format=form, variables=VARIABLES).objective._written(np.array([8.5, 1, 3, 4])) == text
    )


def test_a_deck_is_filled_in_beside_its_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("case").mkdir()
    Path("case/wing.inp.template").write_bytes(
        b"\xb5m {x} {{1, 2}}\r\n{{span:8.3f}}|{{ alloy }}|{{ribs}}|{{ribs[1]:03d}}\r\n"
    )
    Path("case/mesh").write_text("cells: 12\n")
    Path("case/result").write_text("Cd is 99\n")
    script = "cat - case/mesh > seen; cp case/mesh out; echo Cd is {{span}} >> out; echo mass=2 >> out"
    settings = {"variables": VARIABLES, "template": "case/wing.inp.template", "files": "case"}
    settings |= {
        "objective_names": ["mass", "drag"],
        "patterns": {"drag": r"Cd is (\S+)", "cells": r"cells: (\d+)"},
    }
    problem = command(
        ["sh", "-c", script], work_dir="work", keep="always", stdin="case/wing.inp", output="out", **settings
    )
    assert problem.objective(np.array([8.5, 1, 3, 4])) == {"mass": 2, "drag": 8.5, "cells": 12}
    (seen,) = Path("work").glob("*/seen")
    assert seen.read_bytes() == b"\xb5m {x} {{1, 2}}\r\n   8.500|ti|3 4|004\r\ncells: 12\n"
    with pytest.raises(ProgramError, match="wrote no case/result"):
        command("true", output="case/result", **settings).objective(np.array([8.5, 1, 3, 4]))


@pytest.mark.parametrize(
    ("deck", "message"),
    [
        ("{{alloy}} {{ribs}}\n{{spam}}", "line 2.*Did you mean 'span'"),
        ("{{alloy}} {{ribs}}", "No template has {{span}}"),
        ("{{alloy:.3f}} {{ribs}} {{span}}", "format does not fit"),
    ],
)
def test_a_slip_in_a_deck_is_refused_before_any_run(tmp_path, deck, message):
    (tmp_path / "deck").write_text(deck)
    with pytest.raises(hidimo.InputError, match=message):
        command("true", variables=VARIABLES, template=tmp_path / "deck")


def test_a_program_that_times_out_leaves_no_folder(tmp_path):
    problem = command(["sh", "-c", "echo log; sleep 30"], lower=0, upper=1, n_var=1, work_dir=tmp_path)
    with pytest.raises(hidimo.EvaluationError, match="Timeout"):
        hidimo.minimize(problem, "none", "random", budget=1, executor=hidimo.executors.Serial(timeout=0.3))
    assert not list(tmp_path.iterdir())
