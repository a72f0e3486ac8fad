"""Trouble that is not a design's fault: outages, signals, and processes left behind."""

import os
import signal
import subprocess
import sys
import time

import numpy as np
import psutil
import pytest

import hidimo
from hidimo import EvaluationError, Problem
from tests.support import ROOT, gone


class Licensed:
    def __init__(self, licences):
        self.licences, self.refused, self.served = licences, [], []

    def __call__(self, x):
        rows = np.atleast_2d(x).tolist()
        if len(self.served) >= self.licences:
            self.refused += rows
            raise OSError("no licence")
        self.served += rows
        return np.stack([((x - 0.3) ** 2).sum(axis=-1), ((x - 0.7) ** 2).sum(axis=-1)], axis=-1)


@pytest.mark.parametrize(
    ("licences", "vectorized", "settings"),
    [
        (60, False, {}),
        (60, True, {}),
        (60, False, {"executor": hidimo.executors.Threads(workers=4)}),
        (60, False, {"executor": "threads", "parallel": 8}),
    ],
)
def test_an_outage_stops_the_run_with_its_budget_unspent(licences, vectorized, settings, tmp_path):
    objective = Licensed(licences)

    def solve():
        problem = Problem(objective, 0, 1, 5, 2, vectorized=vectorized)
        return hidimo.minimize(
            problem, "none", hidimo.solvers.Nsga2(12), budget=300, folder=tmp_path, **settings
        )

    for _ in range(2):  # the second time the outage is still on
        with pytest.raises(EvaluationError, match=r"(?s)cost no budget.*no licence"):
            solve()
        stored = hidimo.load(tmp_path)
        assert (stored.status, stored.evaluations, stored.failures) == ("outage", len(objective.served), 0)
    objective.licences = 10**6
    result = solve()
    assert (result.status, len(objective.served), result.failures) == (
        "finished",
        300,
        0,
    ) and not result.notes
    assert all(x in objective.served for x in objective.refused)


def test_a_search_that_strays_into_a_failing_region_goes_on():
    class Straying(hidimo.solvers.RandomSearch):
        rounds = 0

        def ask(self):
            self.rounds += 1
            return super().ask() / 2 + (self.rounds == 2) / 2

    calls = []
    problem = Problem(lambda x: calls.append(x) or (None if x[0] > 0.5 else x[0]), 0, 1, 2)
    result = hidimo.minimize(problem, "none", Straying(), budget=300)
    assert (result.status, result.failures, len(calls)) == ("finished", 100, 300)
    assert 0 < (result.trials.stage == "outage check").sum() <= 5


def test_an_outage_at_the_budgets_end_is_pointed_out_and_costs_no_further_call():
    objective = Licensed(293)
    result = hidimo.minimize(Problem(objective, 0, 1, 5, 2), "none", hidimo.solvers.Nsga2(12), budget=300)
    assert len(objective.refused) == 7 and "retry_failed" in result.notes[-1]


def test_failures_are_tried_again_on_request(tmp_path):
    def solve(objective, **settings):
        return hidimo.minimize(
            Problem(objective, 0, 1, 2), "none", "ga", budget=150, folder=tmp_path, **settings
        )

    first, calls = solve(lambda x: None if x[0] < 0.1 else x[0]), []
    assert solve(sum).failures == first.failures > 0
    mended = solve(lambda x: calls.append(x) or x[0], retry_failed=True)
    np.testing.assert_array_equal(calls, first.points(first.errors.evaluation))
    assert (mended.evaluations, mended.failures) == (150, 0) and mended.f < 0.1
    assert solve(sum).f == mended.f and len(hidimo.load(tmp_path).errors) == 0


SCRIPT = """
import multiprocessing, os, signal, subprocess, sys, time, hidimo

def wait(_):
    open(f"child-{os.getpid()}", "w").close()
    time.sleep(60)

def simulate(x):
    env = {"PATH": os.environ["PATH"]} if sys.argv[2] == "own environment" else None
    if x[0] > 0.5 and sys.argv[2] == "pool":
        multiprocessing.get_context("fork").Pool(1).map(wait, [0])
    elif x[0] > 0.5:
        subprocess.run(["sh", "-c", "touch child-$$; exec sleep 60"], check=True, env=env)
    return x[0]

if sys.argv[2] == "requeue":  # as submitit does
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(7))
executor = getattr(hidimo.executors, sys.argv[1])(**{"workers": 2} if sys.argv[1] != "Serial" else {})
problem = hidimo.Problem(simulate, 0, 1, 2)
hidimo.minimize(problem, "none", "random", budget=50, folder="run", executor=executor)
"""


def children(folder, count):
    for _ in range(1200):
        if len(found := list(folder.glob("child-*"))) >= count:
            return [int(path.name.partition("-")[2]) for path in found]
        time.sleep(0.05)
    raise TimeoutError


@pytest.mark.parametrize(
    ("executor", "kind", "number", "children_too", "code"),
    [
        ("Serial", "program", signal.SIGKILL, False, -9),
        ("Serial", "pool", signal.SIGKILL, False, -9),
        ("Threads", "program", signal.SIGKILL, False, -9),
        ("Threads", "own environment", signal.SIGTERM, False, -15),
        ("Processes", "program", signal.SIGTERM, True, -15),
        ("Serial", "requeue", signal.SIGTERM, True, 7),
    ],
)
def test_a_signal_fails_no_evaluation_and_leaves_no_child(
    executor, kind, number, children_too, code, tmp_path
):
    (tmp_path / "script.py").write_text(SCRIPT)
    run = subprocess.Popen([sys.executable, "script.py", executor, kind], cwd=tmp_path)
    pids = children(tmp_path, 1 if executor == "Serial" else 2)
    family = [child.pid for child in psutil.Process(run.pid).children(recursive=True)]
    if children_too:
        for pid in pids:
            os.kill(pid, number)
        time.sleep(0.2)
    run.send_signal(number)
    assert run.wait(30) == code and all(map(gone, family))
    stored = hidimo.load(tmp_path / "run")
    assert stored.failures == 0 and stored.status == ("running" if code == -9 else "interrupted")
    result = hidimo.minimize(
        Problem(lambda x: x[0], 0, 1, 2), "none", "random", budget=50, folder=tmp_path / "run"
    )
    assert (result.trials.status == "complete").all() and len(result.trials) == 50


def test_a_killed_sweep_leaves_no_worker(tmp_path):
    (tmp_path / "model.py").write_text(
        "import os, time\ndef simulate(x):\n"
        "    open(f'child-{os.getpid()}', 'w').close()\n    time.sleep(60)\n"
    )
    job = "problem=function problem.objective=model.simulate problem.n_var=2 problem.lower=0 problem.upper=1"
    options = "strategy=none solver=random hydra/launcher=joblib hydra.launcher.n_jobs=1"
    sweep = subprocess.Popen(
        [sys.executable, "-m", "hidimo", "-m", *job.split(), *options.split()], cwd=tmp_path
    )
    (worker,) = children(tmp_path, 1)
    sweep.kill()
    assert sweep.wait() == -9 and gone(worker)


def test_two_hundred_kills_at_random_moments_lose_nothing(tmp_path):
    executors = ["Serial", "Threads"] * 24 + ["Processes"]
    command = [sys.executable, "-m", "tests.kills", tmp_path, "200", *executors]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert int(done.stdout.split()[0]) > 200
