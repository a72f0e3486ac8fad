"""Nothing is lost: crashes, full disks, two processes, other settings and other versions."""

import json
import shutil
import signal
import subprocess
import sys

import numpy as np
import pytest

import hidimo
from hidimo import FolderError, Optimizer, Problem
from tests.support import FIXTURES, ROOT, bowls, cli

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
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.name != ".lock"}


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


def test_the_stored_format_of_every_release_opens_and_goes_on(tmp_path):
    folder = shutil.copytree(FIXTURES / "run-format-1", tmp_path / "run")
    stored = hidimo.load(folder)
    assert (stored.evaluations, stored.failures, stored.objective_names) == (40, 4, ["mass", "lift"])
    np.testing.assert_array_equal(stored.f, np.loadtxt(folder / "front.csv", delimiter=",", skiprows=1))
    np.testing.assert_array_equal(stored.f[:, 0], stored.x[:, 0] + stored.x[:, 1])
    assert stored.history.evaluations.iloc[-1] == 40 and "returned None" in stored.errors.reason[0]
    assert stored.report().exists()
    from tests.fixtures.wing import solve_wing

    more = solve_wing(folder, budget=50)
    assert more.evaluations == 50 and more.errors[:4].equals(stored.errors)


def test_the_stored_sweep_of_every_release_opens(tmp_path):
    study = hidimo.load(FIXTURES / "sweep-format-1")
    assert sorted(zip(study.runs.solver, study.runs.seed, strict=True)) == [
        ("ga", 0),
        ("ga", 1),
        ("random", 0),
        ("random", 1),
    ]
    assert (study.runs.evaluations == 5).all() and study.report(tmp_path).exists()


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
    with pytest.raises(FolderError, match=r"strategy\.dim \(50 there, 4 now\), seed \(0 there, 1 now\)"):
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


def test_when_the_points_cannot_be_repeated_the_run_goes_on_from_its_front(tmp_path):
    first, journal = solve(tmp_path), tmp_path / "journal.jsonl"
    journal.write_text(journal.read_text().replace('"digests":["', '"digests":["0'))
    problem = bowls(2)
    with pytest.warns(UserWarning, match="stored front"):
        second = solve(tmp_path, problem, budget=400)
    third = solve(tmp_path, problem, budget=500)
    assert len(problem.objective.points) == 250 and (second.evaluations, third.evaluations) == (400, 500)
    assert all((third.f <= row).all(axis=1).any() for row in first.f)
    assert "stored front" in third.notes[0] and third.history.evaluations[0] == 100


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


def test_full_points_are_stored_only_when_asked(tmp_path):
    problem = bowls(2, 2000)
    solve(tmp_path / "lean", bowls(2, 2000), front_size=2)
    assert sum(map(len, contents(tmp_path / "lean").values())) < 100_000
    solve(tmp_path / "full", problem, keep_points=True)
    parts = [np.load(path)["x"] for path in sorted((tmp_path / "full" / "points").iterdir())]
    np.testing.assert_array_equal(np.vstack(parts), problem.objective.points)
