"""`trust_region`: that it optimises each kind of problem in few evaluations, and what it reports."""

import numpy as np
import pytest

import hidimo
from hidimo import problems
from hidimo.core.outcome import Outcome
from hidimo.core.space import Space
from hidimo.evaluation import indicators
from hidimo.solvers import TrustRegion
from hidimo.solvers.model_based.trust_region.proposal import Proposal
from hidimo.solvers.model_based.trust_region.surrogate import Surrogate
from tests.support import bowls


def solve(problem, budget, strategy="none", solver="trust_region", **settings):
    return hidimo.minimize(problem, strategy, solver, budget=budget, progress=False, **settings)


def bowl(x):
    return ((x - 0.5 - 0.35 * np.cos(np.arange(len(x)))) ** 2).sum()


@pytest.mark.parametrize(("n_var", "budget", "share"), [(2, 30, 1e-3), (60, 150, 0.02), (400, 150, 0.85)])
def test_it_gains_on_the_centre_with_few_variables_and_with_many(n_var, budget, share):
    assert solve(hidimo.Problem(bowl, 0, 1, n_var), budget).f[0, 0] < share * bowl(np.full(n_var, 0.5))


def test_many_constraints_from_an_infeasible_start():
    least = np.linspace(0.55, 0.8, 12).repeat(10) - np.tile(np.linspace(0, 0.3, 10), 12)
    problem = hidimo.Problem(lambda x: (x.sum(), least / x.repeat(10) - 1), 0.01, 1, 12, n_con=120)
    result = solve(problem, 100)
    assert result.feasible and result.f[0, 0] < 1.02 * least[::10].sum()


@pytest.mark.parametrize(("number", "distance"), [(2, 0.03), (3, 0.15)])
def test_concave_and_broken_fronts(number, distance):
    problem = problems.zdt(number, 5)
    assert indicators.igd(solve(problem, 100).f, problem.reference.front()) < distance


def test_mixed_variables_and_no_repeats():
    costs, kind = np.array([3, 0, 4, 1, 2]), ["categorical"] * 4 + ["binary"] * 4 + ["integer"] * 4

    def objective(x):
        return (
            costs[(x[:4].astype(int) + np.arange(4)) % 5].sum()
            + x[4:8] @ [1, -1, 1, -1]
            + np.abs(x[8:] - 3).sum()
        )

    result = solve(hidimo.Problem(objective, 0, [4] * 4 + [1] * 4 + [9] * 4, kind=kind), 120)
    assert result.f[0, 0] == -2 and len(np.unique(result.points(), axis=0)) == 120


@pytest.mark.parametrize("hazard", ["failure", "penalty", "digits", "noise"])
def test_hazards(hazard):
    rng = np.random.default_rng(0)

    def objective(x):
        if x[1] < 0.55 and hazard in ("failure", "penalty"):
            return np.nan if hazard == "failure" else 1e20
        return float(f"{10 + bowl(x):.5g}") + (hazard == "noise") * 0.01 * rng.normal()

    assert bowl(solve(hidimo.Problem(objective, 0, 1, 8), 100).x[0]) < 0.03  # the centre has 0.5


def test_it_learns_from_all_known_designs():
    x0 = np.random.default_rng(0).random((100, 20))
    f0, problem = np.array([bowl(x) for x in x0]), hidimo.Problem(bowl, 0, 1, 20)
    assert solve(problem, 12, x0=x0, f0=f0).f[0, 0] < 0.1 * f0.min()


def test_importances_name_the_variables_of_each_output_and_admit_a_poor_model():
    rng = np.random.default_rng(0)

    def objective(x):
        return np.sin(3 * x[4]) + (x[7] - 0.2) ** 2, [x[11] - 0.9, rng.normal() - 9]

    problem = hidimo.Problem(objective, 0, 1, 20, objective_names=["cost"], constraint_names=["g", "luck"])
    cost, g, luck = (rows for _, rows in solve(problem, 60).records["importance"].groupby("output"))
    assert set(cost.variable[:2]) == {"x4", "x7"} and cost.importance.sum() == pytest.approx(1)
    assert g.variable.iloc[0] == "x11"
    assert cost.r_squared.iloc[0] > 0.8 and luck.r_squared.iloc[0] < 0.3


def test_it_keeps_away_from_pending_points_and_holds_a_bounded_number():
    rng = np.random.default_rng(0)
    solver, x = TrustRegion(neighbours=20).start(Space.box(3), rng, 2000), rng.random((1000, 3))
    solver.inject(x, Outcome.of(np.sin(9 * x).sum(axis=1, keepdims=True)))
    pending = x[:0]
    while len(pending) < 8:
        pending = np.vstack([pending, solver.suggest(8, pending)])
    assert len(np.unique(pending.round(4), axis=0)) == len(pending)
    assert len(solver._episode.seen) <= 100


def test_a_resumed_run_repeats_no_fit_and_no_ascent(tmp_path, monkeypatch):
    first = solve(bowls(2), 40, folder=tmp_path, callback=lambda now: now.evaluations >= 39)
    calls = []
    for owner, name in ((Surrogate, "improved_hyperparameters"), (Proposal, "points")):
        method = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *each, method=method: calls.append(1) or method(*each))
    assert first.evaluations == 39 and solve(bowls(2), 40, folder=tmp_path).evaluations == 40
    assert len(calls) <= 2


@pytest.mark.parametrize("strategy", ["remo", "anova", "multiform", "lamoo"])
def test_it_serves_other_strategies(strategy):
    problem = bowls(1 if strategy == "multiform" else 2, n_var=6)
    budget = 300 if strategy == "anova" else 90
    assert (
        solve(problem, budget, strategy).f.sum(axis=1).min()
        < 0.5 * solve(problem, budget, solver="random").f.sum(axis=1).min()
    )


def test_too_many_variables_are_refused_with_a_way_out():
    with pytest.raises(hidimo.InputError, match="strategy=remo"):
        solve(hidimo.Problem(np.sum, 0, 1, 100_000), 50)
