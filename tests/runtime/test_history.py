"""Every trial is kept with its point, and a search goes on from them all."""

import json
import pickle
import time

import numpy as np
import pandas as pd
import pytest

import hidimo
from hidimo import FolderError, InputError, Optimizer, Problem
from hidimo.core.measurements import Measurements
from hidimo.runtime.history import keeping
from tests.support import Bowls, bowls


class Watcher(hidimo.Strategy):
    """Random search that keeps the task of each of its starts. `shift` stands for a changed release."""

    shift = 0.0

    def __init__(self):
        self.tasks = []

    def default_solver(self, space):
        return hidimo.solvers.RandomSearch()

    def search(self, task, solver):
        self.tasks.append(task)
        while task.remaining:
            task.record("rounds")
            yield task.rng.random((10, task.space.dim)) * (1 - self.shift)


def partly_failing(x):
    if x[0] > 0.8:
        raise ValueError("=mesh collapsed")
    return (x.sum(), x[0] - x[1]), x[2] - 0.9


def size_of(folder):
    return (folder / "journal.bin").stat().st_size


@pytest.mark.parametrize("saved", [False, True])
def test_every_trial_is_there_with_its_point(saved, tmp_path):
    seen = []
    problem = Problem(
        lambda x: seen.append(x.copy()) or partly_failing(x), 0, 1, 3, 2, n_con=1, maximize=True
    )
    result = hidimo.minimize(problem, "none", budget=130, folder=tmp_path if saved else None)
    for each in (result, pickle.loads(pickle.dumps(result)), *([hidimo.load(tmp_path)] if saved else [])):
        trials, x = each.trials, each.points()
        np.testing.assert_array_equal(x, seen)
        assert list(trials) == ["status", "f0", "f1", "g0", "error", "seconds", "stage"]
        failed = (trials.status == "failed").to_numpy()
        np.testing.assert_array_equal(failed, x[:, 0] > 0.8)
        np.testing.assert_array_equal(trials.f0[~failed], x[~failed].sum(axis=1))
        assert set(trials.error[failed]) == {"ValueError: =mesh collapsed"} and trials.seconds.notna().all()
        np.testing.assert_array_equal(each.points(failed), each.points(trials.index[failed]))
        assert each.points(7).shape == (3,) and each.designs.shape == (len(each.x), 6)
    with pytest.raises(InputError, match="from 0 to 129"):
        result.points([130])
    if saved:
        table = pd.read_csv(tmp_path / "trials.csv")
        np.testing.assert_allclose(table[["x0", "x1", "x2"]], seen)
        assert (pd.read_csv(tmp_path / "failures.csv").x0 > 0.8).all()


def test_outputs_and_the_constraints_of_a_failure_are_kept(tmp_path):
    optimizer = Optimizer(Problem(None, 0, 1, 2, n_con=1), "none", "random", budget=2, folder=tmp_path)
    optimizer.ask()
    outputs = {0: {"status": "stalled"}, 1: {"iterations": 31}}
    with optimizer._run.turn():
        optimizer._run.answer(
            np.arange(2), Measurements(np.array([[np.nan, 4], [1, -1]]), {0: "no"}, outputs)
        )
    result = hidimo.load(tmp_path)
    assert result.trials.g0.tolist() == [4, -1] and result.trials.status_[0] == "stalled"
    assert result.designs.iterations.tolist() == [31]


@pytest.mark.parametrize(("strategy", "solver"), [("remo", "nsga2"), ("none", "coordinate")])
def test_beyond_the_cap_points_are_kept_as_codes_or_differences(strategy, solver, tmp_path, monkeypatch):
    monkeypatch.setattr(keeping, "CAP", 2**22)
    problem = bowls(1 + (strategy == "remo"), 3000)
    hidimo.minimize(problem, strategy, solver, budget=600, folder=tmp_path)
    np.testing.assert_array_equal(hidimo.load(tmp_path).points(), problem.objective.points)
    assert size_of(tmp_path) < problem.objective.points.nbytes / 10


def test_only_the_points_of_quick_evaluations_are_dropped_and_the_summary_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(keeping, "CAP", 2**14)
    monkeypatch.setattr(keeping, "SURE_BYTES", 0)

    def solve(name, seconds, **settings):
        problem = Problem(lambda x: time.sleep(seconds) or x[0], 0, 1, 500)
        return hidimo.minimize(
            problem, "none", "random", budget=9, batch_size=1, folder=tmp_path / name, **settings
        )

    quick = solve("quick", 0)
    assert size_of(tmp_path / "quick") <= 2**14 and np.isnan(quick.points()[4:]).all()
    assert "5 trials are kept without their points" in hidimo.load(tmp_path / "quick").summary()
    for result in (solve("slow", 0.06), solve("all", 0, keep_points=True)):
        np.testing.assert_array_equal(result.points()[:, 0], result.trials.f0)
    parts = [np.load(path)["x"] for path in sorted((tmp_path / "all" / "points").iterdir())]
    np.testing.assert_array_equal(np.vstack(parts), result.points())
    assert solve("quick", 0, seed=5, allow_changes=True).f == quick.f  # the stored front stands in


def test_all_of_x0_joins_the_history_and_costs_nothing_with_its_values():
    x0, strategy = np.random.default_rng(0).random((500, 3)), Watcher()
    f0 = [None if x[0] > 0.9 else x.sum() for x in x0]
    result = hidimo.minimize(Problem(sum, 0, 1, 3), strategy, budget=10, x0=x0, f0=f0)
    (task,) = strategy.tasks
    assert len(task.known[0]) == (x0[:, 0] <= 0.9).sum() == 500 - len(task.failed)
    assert (np.diff(task.known[1].f[:, 0]) >= 0).all()
    assert (result.evaluations, result.failures) == (10, 0)
    assert result.trials.stage.tolist() == ["x0"] * 500 + ["Watcher"] * 10


def test_when_a_replay_does_not_match_the_search_goes_on_from_the_whole_history(tmp_path, monkeypatch):
    def today(strategy, budget=50):
        return Optimizer(Problem(None, -1, 2, 8, 2), strategy, budget=budget, folder=tmp_path)

    objective, optimizer = Bowls(2), today(Watcher())
    for _ in range(3):
        optimizer.tell(objective(optimizer.ask()))
    waiting = optimizer.ask()
    monkeypatch.setattr(Watcher, "shift", 1e-9)
    with pytest.warns(UserWarning, match="from its history"):
        today(Watcher())
    today(Watcher()).tell(objective(waiting))
    optimizer = today(strategy := Watcher())
    optimizer.tell(objective(optimizer.ask()))
    assert len(strategy.tasks[0].known[0]) == 40 and optimizer.done
    result = today(Watcher(), 60).result()
    np.testing.assert_array_equal(result.points(), objective.points)
    assert len(result.notes) == 1 and result.history.evaluations.tolist() == [*range(1, 41), 50]


def test_another_method_or_other_bounds_must_be_asked_for(tmp_path):
    first = hidimo.minimize(bowls(2), "remo", budget=200, folder=tmp_path)
    with pytest.raises(FolderError, match=r"the strategy \(remo there, none now\).*allow_changes") as refusal:
        hidimo.minimize(bowls(2), "none", "moead", budget=300, folder=tmp_path)
    assert len(str(refusal.value)) < len(str(tmp_path)) + 200
    with pytest.raises(FolderError, match="another problem"):
        hidimo.minimize(bowls(2, 9), budget=300, folder=tmp_path, allow_changes=True)
    narrow, strategy = Problem(Bowls(2), -1, [0.5] + [2] * 7, 8, 2, vectorized=True), Watcher()
    second = hidimo.minimize(narrow, strategy, budget=230, folder=tmp_path, allow_changes=True)
    assert len(strategy.tasks[0].known[0]) == (first.points()[:, 0] <= 0.5).sum() < 200
    assert len(narrow.objective.points) == 30 and second.x[:, 0].max() <= 0.5
    np.testing.assert_array_equal(second.points()[:200], first.points())
    assert hidimo.minimize(narrow, Watcher(), budget=240, folder=tmp_path).notes == second.notes


def test_stored_trials_are_never_read_under_other_labels(tmp_path):
    def solve(options=("al", "ti"), variables="ab", objectives="fg", budget=20):
        described = {name: hidimo.Real(0, 1) for name in variables} | {"alloy": hidimo.Choice(list(options))}
        problem = Problem(
            lambda p: {"f": p["a"], "g": p["b"]}, variables=described, objective_names=[*objectives]
        )
        return hidimo.minimize(problem, "none", budget=budget, folder=tmp_path, allow_changes=True)

    first = solve()
    for change in (
        {"options": ["ti", "al"]},
        {"options": ["al", "fe"]},
        {"variables": "ba"},
        {"objectives": "gf"},
    ):
        with pytest.raises(FolderError, match=r"Keep .*trials\.csv as x0"):
            solve(**change)
    more = solve(["al", "ti", "fe"], budget=60)
    np.testing.assert_array_equal(more.points()[:20], first.points())
    assert more.points()[:, 2].max() == 2


@pytest.mark.parametrize("parallel", [None, 3])
def test_a_memo_gives_back_its_arrays_bit_for_bit_and_is_not_computed_again(parallel, tmp_path):
    computed, recalled = [], []

    class Fitting(hidimo.solvers.RandomSearch):
        def suggest(self, count, pending):
            def fit():
                computed.append(np.random.default_rng().random((count, 8)))
                return {"x": (computed[-1], [np.float32(0.1)]), 3: np.arange(0), "__stored__": None}

            recalled.append(self.remember(fit))
            return recalled[-1]["x"][0]

        def ask(self):
            return self.suggest(5, None)

    for budget in (10, 20):
        recalled.clear()
        result = hidimo.minimize(
            bowls(), "none", Fitting(), budget=budget, folder=tmp_path, parallel=parallel, executor="serial"
        )
    assert not result.notes and sum(map(len, computed)) == 20
    np.testing.assert_array_equal(recalled[0]["x"][0], computed[0])
    assert type(recalled[0]["x"]) is tuple and type(recalled[0]["x"][1][0]) is np.float32
    assert recalled[0][3].shape == (0,) and recalled[0]["__stored__"] is None
    assert all(json.loads(line) for line in (tmp_path / "journal.jsonl").open())


@pytest.mark.parametrize("width", [2, 3])
def test_a_transposed_answer_never_reaches_the_journal(width, tmp_path):
    def solve(objective):
        problem = Problem(objective, 0, 1, 5, width, vectorized=True)
        return hidimo.minimize(problem, "none", hidimo.solvers.Nsga2(width), budget=12, folder=tmp_path)

    with pytest.raises(InputError, match="shape"):
        solve(lambda x: x[:, :width].T)
    result = solve(lambda x: x[:, :width])
    np.testing.assert_array_equal(result.trials.filter(like="f"), result.points()[:, :width])
