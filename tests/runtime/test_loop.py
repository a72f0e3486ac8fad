"""Stop rules, failures, the front, and ask and tell."""

import pickle
import time

import moocore
import numpy as np
import pytest

import hidimo
from hidimo import InputError, Optimizer, OrderError, Problem
from tests.support import bowls


@pytest.mark.parametrize("n_obj", [2, 3, 5])
def test_the_front_is_that_of_every_point_evaluated(n_obj):
    problem = bowls(n_obj)
    result = hidimo.minimize(problem, "none", "nsga2", budget=1250, front_size=5000)
    expected = moocore.filter_dominated(problem.objective.values(problem.objective.points))
    assert sorted(result.f.tolist()) == sorted(expected.tolist())


def test_the_history_follows_the_run_and_ends_at_the_result():
    result = hidimo.minimize(hidimo.problems.zdt(1), "none", budget=1050, every=200)
    history = result.history
    assert history.evaluations.tolist() == [100, 200, 400, 600, 800, 1000, 1050]
    assert history.seconds.is_monotonic_increasing and history.igd.iloc[-1] < history.igd[0]
    assert history.iloc[-1].drop(["evaluations", "seconds"]).to_dict() == result.indicators
    assert pickle.loads(pickle.dumps(result)).indicators == result.indicators


@pytest.mark.parametrize(
    ("n_obj", "rule", "met"),
    [
        (1, {"target": 0.1}, lambda r: r.f[0, 0] <= 0.1),
        (2, {"target": [0.5, 0.5]}, lambda r: (r.f <= 0.5).all(axis=1).any()),
        (2, {"target": 0.5, "reference_point": [1, 1]}, lambda r: r.indicators["hypervolume"] >= 0.5),
    ],
)
def test_a_target_ends_the_run(n_obj, rule, met):
    result = hidimo.minimize(bowls(n_obj), "none", budget=10**5, **rule)
    assert result.status == "target" and result.evaluations < 10**4 and met(result)


@pytest.mark.parametrize("executor", ["serial", "threads"])
def test_a_time_limit_ends_the_run_inside_a_batch(executor):
    slow = Problem(lambda x: time.sleep(0.05) or x[0], 0, 1, 2)
    solver = hidimo.solvers.RandomSearch(10**4)
    result = hidimo.minimize(slow, "none", solver, budget=10**5, time_limit=0.2, executor=executor)
    assert result.status == "time_limit" and 0 < result.evaluations < 10**4 and len(result.f) == 1


@pytest.mark.parametrize(
    "bad", [None, np.nan, -np.inf, [1.0, np.inf], ZeroDivisionError("boom"), SystemExit(3)]
)
def test_a_failure_is_counted_and_never_shown_as_a_value(bad):
    failed = []

    def objective(x):
        if x[0] > 0.3:
            return x[0], 1 - x[0]
        failed.append(x)
        if isinstance(bad, BaseException):
            raise bad
        return bad

    result = hidimo.minimize(Problem(objective, 0, 1, 2, 2), "none", budget=250)
    assert result.evaluations == 250 and result.failures == len(failed) == len(result.errors) > 0
    assert result.x[:, 0].min() > 0.3 and "failures" in result.summary()


def test_a_vectorised_exception_fails_the_call_and_a_nan_its_row():
    calls = []

    def objective(x):
        calls.append(len(x))
        if len(calls) == 2:
            raise OSError("no licence")
        return np.where(np.arange(len(x)) == 0, np.nan, x[:, 0])

    result = hidimo.minimize(Problem(objective, 0, 1, 2, vectorized=True), "none", "ga", budget=300)
    assert result.errors.evaluation.tolist() == [0, *range(100, 201)]


def test_a_broken_objective_stops_early_with_its_first_error_and_can_be_mended(tmp_path):
    calls = []

    def broken(x):
        calls.append(x)
        return {}["span"]

    with pytest.raises(hidimo.EvaluationError, match=r"(?s)Traceback.*in broken.*KeyError: 'span'"):
        hidimo.minimize(Problem(broken, 0, 1, 2), "none", budget=1000, folder=tmp_path)
    assert len(calls) == 20
    assert hidimo.minimize(Problem(sum, 0, 1, 2), "none", budget=50, folder=tmp_path).failures == 0


def test_ask_and_tell_is_minimize_and_survives_misuse():
    problem = bowls(2)
    optimizer = Optimizer(Problem(None, -1, 2, 8, 2), "remo", budget=250, seed=3, batch_size=64)
    while not optimizer.done:
        with pytest.raises(OrderError, match="Call `ask` first"):
            optimizer.tell([[1, 2]])
        x = optimizer.ask()
        with pytest.raises(OrderError, match="twice"):
            optimizer.ask()
        with pytest.raises(InputError, match="shape"):
            optimizer.tell(problem.objective.values(x)[1:])
        optimizer.tell(problem.objective.values(x))
    with pytest.raises(OrderError, match="over"):
        optimizer.ask()
    np.testing.assert_array_equal(
        optimizer.result().x, hidimo.minimize(problem, "remo", budget=250, seed=3).x
    )


@pytest.mark.parametrize(
    "values", [([[1, 1], None, [0, 0]], [-1, None, 1]), [([1, 1], -1), None, ([0, 0], 1)]]
)
def test_tell_takes_constraints_and_none_for_a_failed_point(values):
    optimizer = Optimizer(Problem(None, 0, 1, 2, 2, n_con=1), "none", budget=3)
    optimizer.ask()
    optimizer.tell(*values) if isinstance(values, tuple) else optimizer.tell(values)
    result = optimizer.result()
    assert (result.f.tolist(), result.failures) == ([[1, 1]], 1)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"strategy": "remoo"}, "Did you mean 'remo'"),
        ({"strategy": hidimo.strategies.Remo}, "Call it first"),
        ({"strategy": "remo", "solver": "de"}, "would work: .*moead.*nsga2"),
        ({"budget": 0}, "budget must be"),
        ({"budget": 2.5}, "budget must be"),
        ({"seed": -1}, "seed must be"),
        ({"indicators": ["igd"]}, "no reference for 'igd'"),
        ({"reference_point": [1]}, "each of 2 objectives"),
        ({"target": 1.0}, "reference_point"),
        ({"executor": "proceses"}, "Did you mean 'processes'"),
        ({"strategy": "none", "solver": hidimo.solvers.Nsga2(10**7)}, "Lower solver.population"),
    ],
)
def test_a_bad_setting_is_refused_before_anything_happens(settings, message, tmp_path):
    problem = bowls(2)
    with pytest.raises(InputError, match=message):
        hidimo.minimize(problem, **{"budget": 10, "folder": tmp_path / "run", **settings})
    assert not problem.objective.seen and not (tmp_path / "run").exists()


def test_a_strategy_that_ends_early_starts_again_from_the_history_and_may_nominate():
    starts = []

    class Short(hidimo.Strategy):
        def default_solver(self, space):
            return hidimo.solvers.RandomSearch()

        def search(self, task, solver):
            starts.append(task.known)
            x = task.rng.random((10, task.space.dim))
            outcome = yield x
            task.nominate(x[-1:], outcome[-1:])
            task.record("picks", variable=0)

    problem = Problem(sum, [5, 0], [5, 1], variable_names=["fixed", "free"])
    result = hidimo.minimize(problem, Short(), budget=30)
    assert starts[0] is None and len(starts) == 3 and len(starts[2][0]) == 20
    assert result.f[0, 0] == result.x[0].sum() > starts[2][1].f[0, 0]
    assert result.records["picks"].variable.tolist() == ["free"] * 3


def test_penalized_values_are_finite_and_put_failures_last_even_beside_the_largest_float():
    outcome = hidimo.Outcome.of(
        np.array([[1.0], [np.nan], [1.7e308], [0.0]]), np.array([[0.0], [0], [0], [2]])
    )
    f = outcome.penalized()[:, 0]
    assert np.isfinite(f).all() and f[0] < f[2] < f[3] < f[1]
