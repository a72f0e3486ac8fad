"""`suggest`, `observe`, `add` and `abandon`, in one process and across several."""

import subprocess
import sys

import numpy as np
import pytest

import hidimo
from hidimo import InputError, Optimizer, OrderError, Problem
from tests.support import ROOT


def study(folder, solver="de", budget=12, **settings):
    problem = Problem(None, 0, [1, 9], kind=["real", "integer"], variable_names=["span", "ribs"])
    return Optimizer(problem, "none", solver, budget=budget, folder=folder, **settings)


@pytest.mark.parametrize("solver", ["de", "ga"])
def test_trials_come_back_in_any_order_or_never(solver, tmp_path):
    first, second = study(tmp_path, solver), study(tmp_path, solver)
    trials = first.suggest(5) + second.suggest(20)
    assert [trial.id for trial in trials] == list(range(12)) and not first.suggest()
    assert trials[0].params == {"span": trials[0].x[0], "ribs": trials[0].x[1]}
    assert type(trials[0].params["ribs"]) is int
    second.abandon(3)
    first.add([0.5, 2], -1.0)
    (extra,) = study(tmp_path, solver).suggest(4)
    for trial in [extra, *trials[:3:-1], *trials[:3]]:
        assert not second.done
        (first, second)[trial.id % 2].observe(trial.id, trial.x.sum())
    assert first.done and second.done and not first.pending
    result = hidimo.load(tmp_path)
    assert (result.evaluations, result.x.tolist(), result.notes) == (12, [[0.5, 2]], [])
    assert (result.trials.status[3], result.trials.stage[12]) == ("abandoned", "added")
    first.observe(3, -2.0)  # it came back after all
    np.testing.assert_array_equal(second.result().x[0], trials[3].x)


def test_misuse_changes_nothing(tmp_path):
    optimizer = study(tmp_path)
    optimizer.suggest(2)
    optimizer.observe(0, 1.5)
    before = (tmp_path / "journal.jsonl").read_bytes()
    optimizer.observe(0, 1.5)
    for misuse, kind, message in [
        (lambda: optimizer.observe(0, 2.5), OrderError, "already has"),
        (lambda: optimizer.observe(2, 1.0), InputError, "No trial has the id 2"),
        (lambda: optimizer.observe(-1, 1.0), InputError, "id must be"),
        (lambda: optimizer.observe(1, [1.0, 2.0]), InputError, "shape"),
        (lambda: optimizer.abandon(0), OrderError, "has its answer"),
        (lambda: optimizer.add([2, 2], 1.0), InputError, "bounds"),
        (lambda: optimizer.suggest(0), InputError, "count must be"),
    ]:
        with pytest.raises(kind, match=message):
            misuse()
    assert (tmp_path / "journal.jsonl").read_bytes() == before


def test_x0_is_handed_out_first_and_suggest_may_follow_ask(tmp_path):
    optimizer = study(None, x0=[[0.5, 1], [0.25, 2]], batch_size=3)
    assert [trial.params["ribs"] for trial in optimizer.suggest(3)][:2] == [1, 2]
    optimizer.observe(1, 1.0), optimizer.observe(0, OSError("no mesh"))
    assert len(optimizer.suggest(5)) == 2
    trials = optimizer.result().trials
    assert trials.stage.tolist() == ["x0", "x0", "near x0", "none", "none"]
    assert trials.error[0] == "OSError: no mesh"
    assert len(study(None, "ga", x0=[0.5, 1]).suggest(3)) == 1  # a method in rounds waits
    mixed = study(tmp_path, batch_size=4)
    mixed.tell(mixed.ask().sum(axis=1))
    x = mixed.ask()
    mixed.observe(4, 0.0)
    assert len(mixed.suggest(4)) == 1
    mixed.tell(x[1:].sum(axis=1))
    assert study(tmp_path).evaluations == 8


def test_processes_share_a_folder(tmp_path):
    code = (
        "import sys, time; from tests.api.test_trials import study\n"
        "optimizer = study(sys.argv[1], budget=150, parallel=6)\n"
        "trials = optimizer.suggest(2); print(flush=True); input()\n"
        "while trials:\n"
        "    time.sleep(0.005); trial = trials.pop(0)\n"
        "    optimizer.observe(trial.id, trial.x.sum()); print(trial.id)\n"
        "    trials += optimizer.suggest()\n"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "cwd": ROOT}
    workers = [
        subprocess.Popen([sys.executable, "-W", "error", "-c", code, tmp_path], **pipes) for _ in range(2)
    ]
    for worker in workers:
        worker.stdout.readline()
    for worker in workers:
        print(file=worker.stdin, flush=True)
    shares = [worker.communicate()[0].split() for worker in workers]
    assert sorted(map(int, shares[0] + shares[1])) == list(range(150)) and min(map(len, shares)) > 2
    result = hidimo.load(tmp_path)
    assert result.status == "finished" and not result.notes
    np.testing.assert_array_equal(result.trials.f0, result.points().sum(axis=1))
