"""Nothing is lost: crashes, full disks, two processes, other settings and other versions."""

import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import hidimo
from hidimo import FolderError, Optimizer, Problem
from hidimo.runtime.storage import results
from tests.support import ROOT, bowls, cli

MODEL = """
import os, signal
def simulate(x):
    with open("calls", "a") as log:
        log.write("x")
    if str(os.path.getsize("calls")) in os.environ.get("DIE_AT", "").split():
        os.kill(os.getpid(), getattr(signal, os.environ["SIGNAL"]))
    return None if x[0] > 0.9 else (x[1], 1 - x[1] + (x[2:] ** 2).sum())
"""
JOB = [
    *("problem=function", "problem.objective=model.simulate", "problem.n_var=6", "problem.n_obj=2"),
    *("problem.lower=-1", "problem.upper=1", "strategy=none", "evaluation.budget=250", "display.page=false"),
]


def solve(folder, problem=None, **settings):
    return hidimo.minimize(
        problem or bowls(2), "remo", "nsga2", **{"budget": 250, "folder": folder, **settings}
    )


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.name[0] != "."}


def test_after_kill_and_ctrl_c_the_front_is_byte_for_byte_the_same(tmp_path, monkeypatch):
    (tmp_path / "model.py").write_text(MODEL)
    assert cli(*JOB, "hydra.run.dir=whole", cwd=tmp_path).returncode == 0
    (tmp_path / "calls").unlink()
    monkeypatch.setenv("DIE_AT", "37 160")
    monkeypatch.setenv("SIGNAL", "SIGKILL")
    assert cli(*JOB, cwd=tmp_path).returncode == -signal.SIGKILL
    (folder,) = (tmp_path / "runs").iterdir()
    monkeypatch.setenv("SIGNAL", "SIGTERM")  # takes the way of Ctrl-C, and is not ignored in background jobs
    stopped = cli(*JOB, cwd=tmp_path)
    assert stopped.returncode == 130 and "python -m hidimo resume" in stopped.stderr
    assert "Traceback" not in stopped.stderr
    so_far = hidimo.load(folder)
    assert (so_far.status, so_far.evaluations) == ("interrupted", 158) and len(so_far.f)
    assert cli("resume", folder, cwd=folder).returncode == 0
    assert (folder / "front.csv").read_bytes() == (tmp_path / "whole" / "front.csv").read_bytes()
    assert len((tmp_path / "calls").read_text()) == 252
    more = cli(
        "resume", folder, "evaluation.budget=300", "executor=threads", "executor.workers=2", cwd=tmp_path
    )
    assert "300 of 300" in more.stdout and len((tmp_path / "calls").read_text()) == 302


def test_load_gives_back_the_result(tmp_path):
    problem = bowls(2, objective_names=["=cmd()", "-drag"], maximize=[False, True])
    result, loaded = solve(tmp_path, problem), hidimo.load(tmp_path)
    np.testing.assert_array_equal(loaded.x, result.x)
    assert loaded.summary() == result.summary() and loaded.history.equals(result.history)
    assert (tmp_path / "front.csv").read_text().splitlines()[0] == "'=cmd(),'-drag"
    again = hidimo.minimize(problem, "none", budget=1, x0=tmp_path / "designs.csv", front_size=1000)
    assert {tuple(row) for row in again.f.tolist()} >= {tuple(result.f[0])}


def test_a_torn_last_record_is_dropped_and_other_damage_refused(tmp_path):
    problem, journal = bowls(2), tmp_path / "journal.jsonl"
    whole = solve(tmp_path)
    journal.write_bytes(journal.read_bytes()[:-40])
    np.testing.assert_array_equal(solve(tmp_path, problem).x, whole.x)
    assert len(problem.objective.points) == 50
    lines = journal.read_bytes().splitlines(keepends=True)
    journal.write_bytes(b"".join([*lines[:2], b"{oops\n", *lines[3:]]))
    before = contents(tmp_path)
    with pytest.raises(FolderError, match="Line 3"):
        solve(tmp_path)
    assert contents(tmp_path) == before


def test_a_full_disk_gets_a_clear_error_and_damages_nothing(tmp_path):
    script = (
        "import resource, sys, hidimo; from tests.support import bowls\n"
        "limit = lambda now: resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000))\n"
        "try: hidimo.minimize(bowls(2), 'remo', 'nsga2', budget=250, folder=sys.argv[1], callback=limit)\n"
        "except hidimo.FolderError as error: print(error)"
    )
    root = ROOT
    done = subprocess.run([sys.executable, "-c", script, tmp_path], capture_output=True, text=True, cwd=root)
    assert "Cannot write" in done.stdout and "same command" in done.stdout, done.stderr
    problem = bowls(2)
    np.testing.assert_array_equal(solve(tmp_path, problem).x, solve(None).x)
    assert len(problem.objective.points) == 150


def test_a_second_process_is_turned_away(tmp_path):
    refusals = []

    def intrude(now):
        code = "import sys, hidimo; hidimo.Optimizer(hidimo.problems.zdt(), budget=9, folder=sys.argv[1])"
        refusals.append(
            subprocess.run([sys.executable, "-c", code, tmp_path], capture_output=True, text=True)
        )

    assert solve(tmp_path, budget=100, callback=intrude).status == "finished"
    assert "Another process is running" in refusals[0].stderr


def test_other_settings_are_refused_by_name(tmp_path):
    solve(tmp_path)
    before = contents(tmp_path)
    with pytest.raises(FolderError, match=r"strategy\.dim \(50 there, 4 now\) and seed \(0 there, 1 now\)"):
        hidimo.minimize(bowls(2), hidimo.strategies.Remo(4), "nsga2", budget=250, seed=1, folder=tmp_path)
    with pytest.raises(FolderError, match="variables"):
        solve(tmp_path, Problem(sum, -1, 3, 8, 2))
    assert contents(tmp_path) == before


def test_a_folder_with_a_strangers_files_or_a_newer_format_is_left_alone(tmp_path):
    (tmp_path / "config.yaml").write_text("mine: true")
    with pytest.raises(FolderError, match="would overwrite"):
        solve(tmp_path)
    solve(folder := tmp_path / "run")
    summary = json.loads((folder / "result.json").read_text())
    (folder / "result.json").write_text(json.dumps({**summary, "format_version": 99}))
    for attempt in (hidimo.load, solve):
        with pytest.raises(FolderError, match=r"format_version 99.*Upgrade"):
            attempt(folder)


def test_a_raised_budget_replays_under_the_earlier_horizon(tmp_path):
    problem = bowls(2)
    for budget in (450, 730, 100, 1000):
        result = hidimo.minimize(problem, "none", "rvea", budget=budget, folder=tmp_path)
    assert len(problem.objective.points) == result.evaluations == 1000 and not result.notes


def test_ask_today_and_tell_tomorrow(tmp_path):
    def today():
        return Optimizer(
            Problem(None, -1, 2, 8, 2), "remo", "nsga2", budget=250, batch_size=60, folder=tmp_path
        )

    stale = today()
    while not today().done:
        x = today().ask()
        np.testing.assert_array_equal(today().ask(), x)
        today().tell(bowls(2).objective(x))
    np.testing.assert_array_equal(hidimo.load(tmp_path).x, solve(None).x)
    with pytest.raises(FolderError, match="continued elsewhere"):
        stale.ask()


@pytest.mark.parametrize("name", ["config.yaml", "arrays.npz", "result.json", "details.json", "journal.bin"])
def test_an_emptied_file_does_not_block_a_resume(name, tmp_path):
    problem = bowls(2)
    solve(tmp_path, problem, callback=lambda now: True)
    (tmp_path / name).write_bytes(b"")
    assert "digest" in results.read_config(tmp_path)
    np.testing.assert_array_equal(solve(tmp_path, problem).x, solve(None).x)
    np.testing.assert_array_equal(hidimo.load(tmp_path).points(), problem.objective.points)


def test_a_result_file_that_cannot_be_replaced_does_not_end_the_run(tmp_path):
    solve(tmp_path, budget=100)
    (tmp_path / "trials.csv").unlink()
    (tmp_path / "trials.csv").mkdir()  # refuses the rename, as a file that is open in Excel does
    with pytest.warns(UserWarning, match=r"trials\.csv.*out of date"):
        assert solve(tmp_path).status == hidimo.load(tmp_path).status == "finished"


def test_a_folder_opens_where_numba_has_no_place_for_its_cache(tmp_path):
    solve(tmp_path / "run")
    package = shutil.copytree(
        ROOT / "hidimo", tmp_path / "hidimo", ignore=shutil.ignore_patterns("__pycache__")
    )
    for folder in [package, *filter(Path.is_dir, package.rglob("*"))]:
        (folder / "__pycache__").touch()  # permissions would not stop root
    home = dict.fromkeys(("HOME", "XDG_CACHE_HOME"), "/dev/null/home")
    environment = {"PATH": os.environ["PATH"], "TMPDIR": str(tmp_path), **home}
    code = "import hidimo; print(len(hidimo.load('run').trials), hidimo.__file__)"
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    assert done.stdout.split() == ["250", str(package / "__init__.py")], done.stderr
