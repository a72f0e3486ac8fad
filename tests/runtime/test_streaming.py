"""`parallel=N`: the methods that stream, exact resumes, and what the summary says of the workers."""

import threading
import time
import warnings

import numpy as np
import pytest
from scipy.optimize import LinearConstraint

import hidimo
from hidimo import Optimizer, Problem
from hidimo.executors import Processes, Serial, Threads
from hidimo.runtime.executors.choosing import fitting_executor
from hidimo.solvers import Bayes, De, Moead, Nsga2, RandomSearch
from tests.support import bowls

STREAMS = [(Nsga2(20), 2), (Moead(20), 2), (De(20), 1), (De(20, adaptive=True), 1), (RandomSearch(), 1)]


def shuffled(optimizer, values, under_way=8, seed=0, stop=None):
    """Keep trials under way, and answer one of them at random each time."""
    out = optimizer.pending
    while not optimizer.done and optimizer.evaluations != stop:
        out += optimizer.suggest(under_way - len(out))
        trial = out.pop(np.random.default_rng([seed, optimizer.evaluations]).integers(len(out)))
        optimizer.observe(trial.id, None if trial.id % 17 == 5 else values(trial.x[None])[0])
    return optimizer.result()


@pytest.mark.parametrize("strategy", ["none", hidimo.strategies.Remo(8, "hashing")], ids=["none", "remo"])
@pytest.mark.parametrize(("solver", "n_obj"), STREAMS, ids=repr)
def test_a_stream_is_about_as_good_as_rounds(strategy, solver, n_obj):
    problem = bowls(n_obj)
    streamed = shuffled(Optimizer(problem, strategy, solver, budget=700), problem.objective.values)
    rounds = hidimo.minimize(problem, strategy, solver, budget=700)
    assert streamed.evaluations == len(streamed.trials) == 700
    assert streamed.f.sum(axis=1).min() < 2 * rounds.f.sum(axis=1).min() + 0.03
    np.testing.assert_array_equal(problem.objective.values(streamed.x), streamed.f)


@pytest.mark.parametrize(("solver", "n_obj"), [*STREAMS, (Bayes(initial=56), 1)], ids=repr)
def test_a_resumed_stream_is_exact(solver, n_obj, tmp_path):
    def optimizer(folder):
        return Optimizer(
            bowls(n_obj), "remo" if n_obj > 1 else "none", solver, budget=60, parallel=8, folder=folder
        )

    values = bowls(n_obj).objective.values
    whole = shuffled(optimizer(None), values)
    shuffled(optimizer(tmp_path), values, stop=51)
    rest = shuffled(optimizer(tmp_path), values)
    np.testing.assert_array_equal(rest.points(), whole.points())
    assert not rest.notes and len(np.unique(whole.points()[50:], axis=0)) == 10


@pytest.mark.parametrize("x0", [None, [0.5] * 3])
def test_a_slow_call_holds_nobody_up_and_no_more_are_under_way_than_asked(x0, tmp_path):
    lock, others_done, state = threading.Lock(), threading.Event(), {"now": 0, "most": 0, "calls": 0}

    def objective(x):
        with lock:
            state.update(now=state["now"] + 1, calls=state["calls"] + 1)
            state["most"], number = max(state["most"], state["now"]), state["calls"]
        if number == 60:
            others_done.set()
        waited = others_done.wait(20) if number == 1 else time.sleep(0.005) is None
        with lock:
            state["now"] -= 1
        return x[:2] if waited else None

    problem, settings = Problem(objective, 0, 1, 3, 2), {"parallel": 4, "x0": x0, "folder": tmp_path}
    result = hidimo.minimize(problem, "none", Nsga2(10), budget=60, **settings)
    assert (result.failures, state["calls"], state["most"]) == (0, 60, 4)
    assert not hidimo.minimize(problem, "none", Nsga2(10), budget=61, **settings).notes


def test_designs_near_x0_fill_the_workers_and_keep_to_the_description():
    variables = {"share": hidimo.Real(0, 1, size=20), "alloy": hidimo.Choice(["al", "ti", "steel"])}
    rule = LinearConstraint([1] * 20 + [0], ub=10.2)
    problem, x0 = Problem(None, variables=variables, known_constraints=[rule]), [0.5] * 20 + [1]
    optimizer = Optimizer(problem, "remo", "de", budget=50, x0=np.array(x0))
    x = np.array([trial.x for trial in optimizer.suggest(16)])
    assert x[0].tolist() == x0 and len(np.unique(x, axis=0)) == 16
    assert (x[:, :20].sum(axis=1) <= 10.2 + 1e-9).all() and (np.median(abs(x - x0), axis=1) < 0.1).all()
    optimizer.observe(0, 1.0)
    optimizer.suggest()
    assert optimizer.result().trials.stage.tolist() == ["x0", *["near x0"] * 15, "remo"]


def test_a_point_is_sent_while_the_next_is_worked_out():
    started = threading.Event()

    class OneByOne(Nsga2):
        def suggest(self, count, pending):
            assert not len(pending) or started.wait(20)
            return super().suggest(1, pending)

    problem = Problem(lambda x: started.set() or x[:2], 0, 1, 3, 2)
    assert hidimo.minimize(problem, "none", OneByOne(), budget=9, parallel=4).evaluations == 9


def test_answers_that_arrive_during_a_long_step_are_journalled_at_once_and_replayed_in_order(tmp_path):
    journalled = []

    class Thinking(Nsga2):
        def suggest(self, count, pending):
            if len(self._members) and not journalled:
                time.sleep(0.3)
                journalled.append(hidimo.load(tmp_path).evaluations - len(self._members))
            return super().suggest(count, pending)

    def solve(budget):
        problem = Problem(lambda x: time.sleep(0.1 * x[2]) or x[:2], 0, 1, 3, 2)
        return hidimo.minimize(
            problem, "none", Thinking(4), budget=budget, parallel=4, executor="threads", folder=tmp_path
        )

    solve(16)
    assert journalled[0] > 0 and b"unseen" in (tmp_path / "journal.jsonl").read_bytes()
    assert not solve(17).notes


def test_a_method_in_rounds_runs_as_without_parallel():
    class Mine(Nsga2):
        def ask(self):
            return super().ask() / 2

    for strategy, solver in (("none", "spea2"), ("none", Mine(10)), ("wof", None)):
        expected = hidimo.minimize(bowls(2), strategy, solver, budget=250).x
        result = hidimo.minimize(bowls(2), strategy, solver, budget=250, parallel=3, executor="threads")
        np.testing.assert_array_equal(result.x, expected)
        by_trials = Optimizer(bowls(2), strategy, solver, budget=250)
        while trials := by_trials.suggest(7):
            for trial in reversed(trials):
                by_trials.observe(trial, bowls(2).objective.values(trial.x[None])[0])
        np.testing.assert_array_equal(by_trials.result().x, expected)


def test_a_run_in_rounds_goes_on_as_a_stream_and_stays_one(tmp_path):
    problem = bowls(2)
    for budget, parallel in ((150, None), (200, 4), (250, None), (300, 2)):
        result = hidimo.minimize(
            problem, "none", budget=budget, parallel=parallel, executor="serial", folder=tmp_path
        )
    assert len(problem.objective.points) == 300 and len(result.notes) == 1 and "stream" in result.notes[0]


@pytest.mark.parametrize(
    ("rule", "status"), [({"target": 0.9}, "target"), ({"time_limit": 0.05}, "time_limit")]
)
def test_a_stop_rule_lets_the_calls_under_way_finish(rule, status):
    calls = []
    problem = Problem(lambda x: calls.append(x) or time.sleep(0.02) or x.sum(), 0, 1, 3)
    result = hidimo.minimize(problem, "none", "de", budget=10**4, parallel=4, executor="threads", **rule)
    assert result.status == status and result.evaluations == len(calls) < 1000


def test_the_executor_fits_the_objective():
    lock = threading.Lock()
    assert type(fitting_executor(Problem(sum, 0, 1, 2), 4)) is Processes
    assert type(fitting_executor(Problem(sum, 0, 1, 2), 1)) is Serial
    assert type(fitting_executor(Problem(sum, 0, 1, 2), 10**7)) is Threads
    assert type(fitting_executor(Problem(lambda x: lock.locked(), 0, 1, 2), 4)) is Threads
    assert type(fitting_executor(hidimo.problems.command("true", lower=0, upper=1, n_var=2), 4)) is Threads


@pytest.mark.parametrize(
    ("seconds", "settings", "advice"),
    [
        (0.03, {"executor": Threads(workers=8)}, "with parallel=8"),
        (0.03, {"executor": Threads(workers=8), "solver": RandomSearch(2)}, "Set parallel=8"),
        (0.03, {"executor": "threads", "parallel": 8}, "Raise solver.population"),
        (0.03, {"executor": Threads(workers=8), "batch_size": 1}, "batch_size allows fewer"),
        (0, {"executor": Processes(workers=1)}, "too little for processes"),
    ],
)
def test_the_summary_says_why_workers_were_idle(seconds, settings, advice, tmp_path):
    problem = Problem(lambda x: time.sleep(seconds) or x[0], 0, 1, 2)
    settings = {"solver": hidimo.solvers.Ga(2), "folder": tmp_path} | settings
    hidimo.minimize(problem, "none", budget=12, **settings)
    assert advice in hidimo.load(tmp_path).summary()
    assert (
        "busy"
        not in hidimo.minimize(problem, "none", budget=13, **settings | {"executor": "serial"}).summary()
    )


def test_workers_that_draw_alike_get_a_warning_and_trial_seeds_mend_it():
    rng = np.random.default_rng()

    def solve(objective, executor):
        problem = Problem(lambda x: time.sleep(0.03) or objective(), 0, 1, 2)
        return hidimo.minimize(problem, "none", "random", budget=8, seed=3, executor=executor).trials.f0

    with pytest.warns(UserWarning, match="trial_seed"):
        solve(lambda: rng.normal(), Processes(workers=2))
    with warnings.catch_warnings(action="error"):
        seeds = solve(lambda: rng and hidimo.trial_seed(), Processes(workers=2))
    suggested = Optimizer(Problem(None, 0, 1, 2), "none", "random", budget=8, seed=3).suggest(8)
    assert seeds.is_unique and list(seeds) == list(solve(hidimo.trial_seed, "serial")) == [
        t.seed for t in suggested
    ]
