"""`auto`: what it finds, that it uses it, and that nothing irrelevant changes that."""

import numpy as np
import pytest

import hidimo
from hidimo import problems
from hidimo.problems import generated
from hidimo.problems.benchmarks.generator import STRUCTURES
from tests.auto_cases import VERDICTS, excess, quality, solve, verdict, volume_share

PLAIN = {"n_var": 300, "front": "concave", "landscape": "round", "optimum": "inside", "hazard": "none"}


def needles(n_var=2000, noise=0.0, n_con=0, seed=0):
    """A narrow, turned bowl of eight scattered variables. Returns the problem, those, and the true values."""
    rng = np.random.default_rng(seed)
    active, turn = rng.choice(n_var, 8, replace=False), np.linalg.qr(rng.standard_normal((8, 8)))[0]

    def true(x):
        return (np.logspace(0, 1 if noise else 4, 8) * ((x[:, active] - 0.3) @ turn) ** 2).sum(axis=1)

    def objective(x):
        f = true(x) + noise * rng.standard_normal(len(x))
        return (f, 0.4 - x[:, active[:1]]) if n_con else f

    return hidimo.Problem(objective, -1, 1, n_var, n_con=n_con, vectorized=True), active, true


@pytest.mark.parametrize("structure", STRUCTURES)
def test_each_structure_is_named_and_used(structure):
    problem = generated(3, structure, n_obj=2, **{**PLAIN, "n_var": 60 if structure == "none" else 600})
    result = solve(problem, 3000)
    assert verdict(result) == VERDICTS[structure]
    assert VERDICTS[structure] in result.summary()
    assert volume_share(problem, result) > 0.75


def test_it_names_exactly_the_variables_that_matter_and_accounts_for_every_evaluation():
    problem, active, _ = needles()
    result = solve(problem, 1000)
    variables, stages = result.records["variables"], result.records["stages"]
    assert set(variables.variable) == {f"x{j}" for j in active}
    assert variables.importance.is_monotonic_decreasing and variables.importance[0] == 1
    assert result.records["diagnosis"].cost[0] == stages.spent[0] < 150
    assert stages.spent.sum() == 1000 and (stages.gain >= 0).all()
    assert result.f[0, 0] < 1e-4


def test_a_small_problem_without_structure_still_has_its_variables_ranked():
    weights = np.array([1, 1e4, 10, 3])
    result = solve(hidimo.Problem(lambda x: weights @ (x - 0.1) ** 2, 0, 1, 4), 200)
    assert verdict(result) == "no structure" and result.records["variables"].variable[0] == "x1"


def test_a_sparse_optimum_is_exact_in_fewer_evaluations_than_there_are_variables():
    target = np.zeros(3000)
    target[::150] = np.linspace(-0.9, 1.7, 20)
    problem = hidimo.Problem(lambda x: np.abs(x - target).sum(axis=1), -1, 2, 3000, vectorized=True)
    result = solve(problem, 2000)
    assert ((result.x[0] != 0) == (target != 0)).all() and result.f[0, 0] < 0.05


def test_a_wrong_verdict_is_revised():
    """The last variable matters only where the first three are nearly right, which no probe sees."""

    def objective(x):
        bowl = ((x[:, :3] - 0.7) ** 2).sum(axis=1)
        return bowl - np.maximum(1e-3 - bowl, 0) * 1e3 * x[:, -1]

    result = solve(hidimo.Problem(objective, 0, 1, 500, vectorized=True), 1500)
    assert any(note.startswith("Revised") for note in result.notes)
    assert "x499" in set(result.records["variables"].variable) and result.f[0, 0] < -0.999


def test_an_optimum_on_a_constraint_is_reached_from_inside():
    problem, active, _ = needles(300, n_con=1)
    result = solve(problem, 1200)
    assert result.feasible and result.x[0, active[0]] == pytest.approx(0.4, abs=1e-6)


def test_under_noise_the_answer_is_far_better_than_the_noise_and_its_value_is_not_the_luckiest():
    problem, _, true = needles(300, noise=0.1)
    result = solve(problem, 3000)
    assert true(result.x)[0] < 0.02 and abs(result.f[0, 0]) < 0.2
    assert any("noisy" in note for note in result.notes)


def test_rounding_is_not_taken_for_noise():
    problem, _, true = needles(300)
    rng = np.random.default_rng(0)
    problem.objective = lambda x: true(x) * (1 + 1e-15 * rng.standard_normal(len(x)))
    result = solve(problem, 1000)
    assert result.f[0, 0] < 1e-4 and not any("noisy" in note for note in result.notes)


@pytest.mark.parametrize("hazard", ["noise", "constraint", "failures", "integers"])
def test_three_objectives_survive_each_hazard(hazard):
    problem = generated(1, "few", n_obj=3, **{**PLAIN, "hazard": hazard})
    assert volume_share(problem, solve(problem, 2500)) > 0.7


def test_order_units_and_offsets_do_not_change_the_quality():
    plain, rng = problems.dtlz2_rotated(400, effective_dim=10), np.random.default_rng(0)
    order, width = rng.permutation(400), 10 ** rng.uniform(-4, 4, 400)
    scale, shift = np.array([1e-3, 1e5]), np.array([7.0, -3e6])

    def disguised(x):
        return plain.objective((x / width - 5)[:, order]) * scale + shift

    first = solve(plain, 2000).f
    second = (
        solve(hidimo.Problem(disguised, 4 * width, 6 * width, n_obj=2, vectorized=True), 2000).f - shift
    ) / scale
    for f in (first, second):
        assert np.linalg.norm(f, axis=1).mean() < 1.02 and np.diff(np.sort(f[:, 0])).max() < 0.1
        assert f.min(axis=0).max() < 0.05


def test_ripples_in_a_subspace_do_not_hold_it():
    assert solve(problems.low_rank("rastrigin", 200, effective_dim=10), 12_000).f[0, 0] < 4


def test_a_hundred_evaluations_are_not_all_spent_on_probes():
    problem = generated(0, "low_rank", n_obj=1, **PLAIN)
    result = solve(problem, 100)
    assert result.records["diagnosis"].cost[0] <= 45
    assert excess(problem, result) < excess(problem, solve(problem, 100, strategy="none", solver="random"))


@pytest.mark.parametrize("seed", range(12))
def test_any_generated_problem_at_any_small_budget_gets_a_sound_answer(seed):
    problem, budget = generated(seed, n_var=80), [2, 9, 31, 77, 150, 400][seed % 6]
    result = solve(problem, budget, seed)
    assert result.evaluations == budget and 0 <= quality(problem, result) <= 1
    assert ((result.x >= problem.lower) & (result.x <= problem.upper)).all()


def test_the_users_solver_is_raced():
    result = solve(problems.zdt(1, 10), 3000, solver="spea2")
    assert any(stage.startswith("Spea2") for stage in result.records["stages"].stage)


def test_a_huge_penalty_does_not_set_the_scale():
    def objective(x):
        return np.where(x[:, 0] > 0.6, 1e30, ((x - 0.3) ** 2).sum(axis=1))

    assert solve(hidimo.Problem(objective, 0, 1, 6, vectorized=True), 500).f[0, 0] < 1e-8
