"""What every strategy and every solver in conf/ must do. A new one joins by having a file there."""

import pkgutil
import random
from functools import cache

import numpy as np
import pytest

import hidimo
from hidimo.api import catalogue
from hidimo.api.planning import make_plan
from hidimo.runtime.settings import EvaluationSettings
from tests.support import Bowls, bowls

# Methods that fit a model at every step get a budget that keeps this suite quick.
BUDGETS = {"auto": 251, "bayes": 23, "lamoo": 93, "trust_region": 61}
PAIRS = [(name, None) for name in catalogue.options("strategy")]
PAIRS += [("none", name) for name in catalogue.options("solver")]


def budget_of(method):
    return min(BUDGETS.get(name, 437) for name in method[:2])


@cache
def accepts(strategy, solver, n_obj):
    try:
        make_plan(
            bowls(n_obj),
            strategy,
            solver,
            EvaluationSettings(budget_of((strategy, solver))),
            0,
            None,
            None,
            None,
            False,
        )
    except hidimo.InputError:
        return False
    return True


def methods():
    suited = [(*pair, n_obj) for pair in PAIRS for n_obj in (1, 2) if accepts(*pair, n_obj)]
    return [pytest.param(each, id=f"{each[0]}-{each[1] or 'own'}-{each[2]}") for each in suited]


@pytest.fixture(params=methods())
def method(request):
    return request.param


@pytest.mark.parametrize("pair", PAIRS, ids=str)
def test_it_takes_one_objective_or_several(pair):
    assert accepts(*pair, 1) or accepts(*pair, 2)


def solve(method, problem, **settings):
    return hidimo.minimize(problem, *method[:2], **{"budget": budget_of(method), **settings})


def test_spends_the_budget_exactly_within_the_bounds_and_reports_what_it_measured(method):
    problem = bowls(method[2])
    states = np.random.get_state()[1].copy(), random.getstate()  # noqa: NPY002
    result = solve(method, problem, front_size=10)
    seen = problem.objective.points
    assert len(seen) == result.evaluations == budget_of(method)
    assert seen.min() >= -1 and seen.max() <= 2
    assert 1 <= len(result.x) <= 10 and result.status == "finished" and result.feasible
    assert all((seen == x).all(axis=1).any() for x in result.x)
    np.testing.assert_array_equal(problem.objective.values(result.x), result.f)
    assert (np.random.get_state()[1] == states[0]).all() and random.getstate() == states[1]  # noqa: NPY002


def test_one_seed_decides_the_run_whatever_the_batch_size_and_signs(method):
    first, again, other = bowls(method[2]), Bowls(method[2]), bowls(method[2])
    flipped = hidimo.Problem(lambda x: -again(x), -1, 2, 8, method[2], vectorized=True, maximize=True)
    low, high = solve(method, first, seed=1), solve(method, flipped, seed=1, batch_size=7)
    solve(method, other, seed=2)
    np.testing.assert_array_equal(first.objective.points, again.points)
    np.testing.assert_array_equal(low.f, -high.f)
    assert max(map(len, again.seen)) <= 7
    assert not np.array_equal(first.objective.points, other.objective.points)


def test_awkward_variables_constraints_and_failures(method):
    lower, upper = np.array([1e-12, -3, 0, 5, -1e9, 0.5, 1]), np.array([1e-3, 4, 1, 5, 1e9, 0.75, 1000])
    seen = []

    def objective(x):
        seen.append(x.copy())
        if len(seen) % 11 == 3:
            raise RuntimeError("the mesh collapsed")
        u = (x - lower) / np.maximum(upper - lower, 1e-9)
        return [np.nan if len(seen) % 13 == 5 else ((u - m) ** 2).sum() for m in range(method[2])], 0.3 - u[5]

    kind = ["real", "integer", "binary", "real", "real", "real", "integer"]
    log = [True, False, False, False, False, False, True]
    problem = hidimo.Problem(objective, lower, upper, n_obj=method[2], n_con=1, kind=kind, log=log)
    result, points = solve(method, problem), np.array(seen)
    assert len(points) == result.evaluations == budget_of(method)
    assert ((points >= lower) & (points <= upper)).all() and (points[:, [1, 2, 6]] % 1 == 0).all()
    assert result.failures == sum(n % 11 == 3 or n % 13 == 5 for n in range(1, len(points) + 1))
    assert result.feasible and (result.g <= 0).all() and np.isfinite(result.f).all()


def test_a_known_design_is_evaluated_first_and_never_lost(method):
    problem, x0 = bowls(method[2]), 0.3 * np.cos(np.arange(8)) + 0.01
    result = solve(method, problem, x0=x0)
    np.testing.assert_array_equal(problem.objective.points[0], x0)
    known = problem.objective.values(x0[None])
    assert not ((known <= result.f).all(axis=1) & (known < result.f).any(axis=1)).any()


def test_a_resumed_run_ends_as_an_unbroken_one_and_can_be_extended(method, tmp_path):
    budget, broken = budget_of(method), bowls(method[2])
    whole = solve(method, bowls(method[2]))
    part = solve(
        method, broken, folder=tmp_path, batch_size=3, callback=lambda now: now.evaluations > budget * 0.7
    )
    rest = solve(method, broken, folder=tmp_path)
    assert part.status == "stopped" and len(broken.objective.points) == budget
    np.testing.assert_array_equal(rest.x, whole.x)
    assert rest.notes == whole.notes
    more = solve(method, broken, folder=tmp_path, budget=budget + budget // 4)
    assert len(broken.objective.points) == more.evaluations == budget + budget // 4
    np.testing.assert_array_equal(hidimo.load(tmp_path).f, more.f)


@pytest.mark.parametrize(("n_var", "budget", "kind"), [(1, 0, "real"), (6, 0, "binary"), (30, 1, "real")])
def test_degenerate_problems(method, n_var, budget, kind):
    flat = hidimo.Problem(lambda x: [1.0] * method[2], 0, 1, n_var, method[2], kind=kind)
    result = solve(method, flat, budget=budget or budget_of(method))
    assert result.evaluations == result.budget and result.f.tolist() == [[1.0] * method[2]]


@pytest.mark.parametrize(
    ("group", "name"),
    [(group, name) for group in ("strategy", "solver") for name in catalogue.options(group)],
)
def test_the_yaml_lists_every_setting_with_the_default_of_its_class(group, name):
    entry = dict(catalogue.entry(group, name))
    kind = pkgutil.resolve_name(entry.pop("_target_"))
    defaults = catalogue.settings_of(kind())
    assert entry.keys() == defaults.keys()
    if catalogue.name_of(group, kind()) == name:  # and not a preset
        assert catalogue.settings_of(kind(**entry)) == defaults
