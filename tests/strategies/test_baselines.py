"""The papers' rival strategies. What every method must do is in tests/contract/."""

import numpy as np
import pytest

import hidimo
from hidimo.core.outcome import Outcome
from hidimo.problems import dtlz2, smop, zdt
from hidimo.solvers import Cso, De, Ga, LmCma, Nsga2, Nsga3, OpenaiEs, Smpso
from hidimo.strategies import Coevolution, Lmea, MaoeaIt, Sre, Wof
from tests.support import Bowls, bowls


def box(objective, n_var, n_obj=1, **settings):
    return hidimo.Problem(objective, -1, 2, n_var, n_obj, vectorized=True, **settings)


def best(problem, *method, **settings):
    return hidimo.minimize(problem, *method, **settings).f[0, 0]


def igd(problem, *method, **settings):
    return hidimo.minimize(problem, *method, indicators=["igd"], every=10**6, **settings).indicators["igd"]


def values(x, n_obj=1):
    return Outcome.of(Bowls(n_obj).values(x - 0.5))


def test_sre_gains_from_further_embeddings_when_every_variable_matters_a_little():
    weights = np.where(np.arange(500) < 10, 1, 1 / 500)
    problem = hidimo.Problem(lambda x: (x - 0.2) ** 2 @ weights, -1, 1, 500, vectorized=True)
    several, one = (hidimo.minimize(problem, Sre(5, rounds), "lm_cma", budget=3000) for rounds in (8, 1))
    assert several.f[0, 0] < 0.7 * one.f[0, 0]
    assert several.records["rounds"]["round"].tolist()[:7] == list(range(1, 8))


def test_sre_withdraws_a_start_that_overshoots():
    optimum = np.random.default_rng(0).uniform(-0.4, 0.4, 300)
    problem = hidimo.Problem(lambda x: ((x - optimum) ** 2).sum(axis=1), -1, 1, 300, vectorized=True)
    result = hidimo.minimize(problem, Sre(2, rounds=2), x0=2 * optimum, budget=1200)
    assert result.records["rounds"]["alpha"][0] == pytest.approx(0.5, abs=1e-3) and result.f[0, 0] < 1e-4


def groups_of(problem, budget, **settings):
    result = hidimo.minimize(problem, Coevolution("differential", **settings), "de", budget=budget)
    return result.records["groups"]


def test_erdg_takes_three_probes_for_a_separable_variable_and_four_for_an_interacting_one():
    separable = groups_of(box(lambda x: (x**2).sum(axis=1), 200), 1300, group_size=50)
    whole = groups_of(box(lambda x: (x.cumsum(axis=1) ** 2).sum(axis=1), 200), 2200)
    assert separable[["evaluations", "kind", "size"]].values.tolist() == [[3 * 200 - 2, "separable", 50]] * 4
    assert whole[["evaluations", "kind", "size"]].values.tolist() == [[4 * 200 - 4, "interacting", 200]]


@pytest.mark.parametrize("seed", range(3))
def test_erdg_finds_shuffled_blocks_chains_and_ties_through_constraints(seed):
    block, chain, tied, _ = np.split(np.random.default_rng(seed).permutation(40), [9, 15, 17])

    def objective(x):
        f = (x**2).sum(axis=1) + 1e6 * x[:, block].sum(axis=1) ** 2
        return f + (np.diff(x[:, chain]) ** 2).sum(axis=1), x[:, tied].prod(axis=1)

    found = groups_of(box(objective, 40, n_con=1), 800)
    interacting = found[found.kind == "interacting"]
    assert set(zip(interacting["variable"], interacting["size"], strict=True)) == {
        (f"x{group.min()}", len(group)) for group in (block, chain, tied)
    }
    assert found[found.kind == "separable"]["size"].sum() == 23


@pytest.mark.parametrize("power", [1, 2])
def test_erdg_leaves_budget_for_the_search(power):
    problem = box(lambda x: x.sum(axis=1) ** power, 1000)
    result = hidimo.minimize(problem, Coevolution("differential"), "de", budget=600)
    found = result.records["groups"]
    assert found["evaluations"].max() <= 300 and found["size"].sum() == 1000
    assert "probe_share" in result.notes[0]


@pytest.mark.parametrize("grouping", ["random", "differential"])
def test_coevolution_beats_its_solver_alone_on_a_separable_problem(grouping):
    solver = De(20)
    together = best(bowls(1, 100), Coevolution(grouping, group_size=5, cycles=10), solver, budget=30_000)
    assert together < best(bowls(1, 100), "none", solver, budget=30_000) / 100


def test_wof_beats_smpso_alone_on_a_sparse_problem():
    problem = smop(1, 300)
    assert igd(problem, "wof", budget=20_000) < 0.7 * igd(problem, "none", "smpso", budget=20_000)


@pytest.mark.parametrize("grouping", ["linear", "ordered", "random"])
def test_wof_moves_each_group_of_the_pivot_by_one_weight(grouping):
    problem = bowls(2, 12)
    hidimo.minimize(problem, Wof(3, grouping, full_evaluations=10), Smpso(10), budget=100)
    seen = (problem.objective.points + 1) / 3
    inside = seen[:20][((seen[:20] > 0) & (seen[:20] < 1)).all(axis=1)][:, None]
    new = seen[20:30]
    weights = np.where(new <= inside, new / inside, 1 + (new - inside) / (1 - inside)).round(9)
    counts = [[sorted(np.unique(row, return_counts=True)[1]) for row in pivot] for pivot in weights]
    assert [[4, 4, 4]] * 10 in counts


def test_lmea_tells_position_from_distance_and_finds_the_interacting_pair():
    def objective(x):
        g = (x[:, 1:] ** 2).sum(axis=1) + 20 * (x[:, 3] - x[:, 6]) ** 2
        return np.column_stack([g + 50 * x[:, 0], g - 50 * x[:, 0]])

    result = hidimo.minimize(box(objective, 8, 2), Lmea(trials=20), budget=10_000)
    row = result.records["variables"].iloc[0]
    assert (row.diversity, row.convergence, row.groups) == (1, 7, 6)


def test_lmea_solves_dtlz2_and_says_when_it_cannot_afford_its_analysis():
    assert igd(dtlz2(12, 3), "lmea", budget=25_000) < 0.07
    assert "needs 8,000 evaluations" in hidimo.minimize(zdt(1, 1000), "lmea", budget=300).notes[0]


def test_maoea_it_spreads_within_the_subspace_of_its_first_stage():
    problem = bowls(2, 40)
    result = hidimo.minimize(problem, "maoea_it", Ga(20), budget=12_000)
    second = problem.objective.points[6100:]
    second = second[((second > -1) & (second < 2)).all(axis=1)]
    assert np.linalg.matrix_rank(second - second.mean(axis=0), tol=1e-8) == result.records["subspace"].dim[0]
    assert np.sqrt(result.f).sum(axis=1).mean() < 1.25 * 0.2 * np.sqrt(40)  # the bowls' distance


SHORT_WOF = Wof(full_evaluations=40, weight_evaluations=30, weighted_share=0.9)
SHORT_CYCLES = [Coevolution(grouping, group_size=3, cycles=3) for grouping in ("random", "differential")]
PAIRS = [
    *((SHORT_WOF, solver, 2) for solver in (Smpso(12), Nsga2(12), Nsga3(12), "moead", "rvea", "pymoo")),
    *((Lmea(sweeps=1), solver, 2) for solver in (Nsga2(12), Nsga3(12), "rvea", "spea2")),
    *((MaoeaIt(), solver, 2) for solver in (Ga(8), Cso(8), "cmaes", "random")),
    *((Sre(3, 3), solver, 2) for solver in (Smpso(12), "moead")),
    *((each, solver, 1) for each in SHORT_CYCLES for solver in (De(8), Cso(8), "lm_cma", "random", "pymoo")),
]


@pytest.mark.parametrize(("strategy", "solver", "n_obj"), PAIRS)
def test_every_stage_works_with_other_solvers_constraints_failures_and_a_resume(
    strategy, solver, n_obj, tmp_path
):
    def objective(x):
        f = Bowls(n_obj).values(x)
        return np.where((np.sin(40 * x[:, 2:3]) > 0.9), np.nan, f), 0.5 - x[:, 0]

    problem = box(objective, 7, n_obj, n_con=1, kind=["real"] * 6 + ["integer"])
    whole = hidimo.minimize(problem, strategy, solver, budget=900)
    run = {"budget": 900, "folder": tmp_path}
    hidimo.minimize(problem, strategy, solver, callback=lambda now: now.evaluations > 600, **run)
    np.testing.assert_array_equal(hidimo.minimize(problem, strategy, solver, **run).x, whole.x)
    assert whole.evaluations == 900 and whole.feasible and whole.failures


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: Sre(rounds=0), "strategy.rounds"),
        (lambda: Coevolution("erdg"), "random, differential"),
        (lambda: Wof(weighted_share=2), "strategy.weighted_share"),
        (lambda: Lmea(perturbations=1), "strategy.perturbations"),
        (lambda: OpenaiEs(population=7), "even"),
        (lambda: LmCma(memory=1), "solver.memory"),
        (lambda: hidimo.minimize(bowls(2), "coevolution", budget=9), "one objective.*strategy=wof"),
        (lambda: hidimo.minimize(bowls(1), "wof", budget=9), "several objectives"),
        (lambda: hidimo.minimize(bowls(2), "wof", "random", budget=9), "would work:.*smpso"),
        (lambda: hidimo.minimize(bowls(2), "lmea", "smpso", budget=9), "lend its selection"),
        (lambda: hidimo.minimize(bowls(2), "maoea_it", "moead", budget=9), "one objective at a time.*ga"),
        (lambda: hidimo.minimize(bowls(2, 10**6), "wof", Smpso(10**5), budget=9), "solver.population"),
    ],
)
def test_refusals_name_the_cause(attempt, message):
    with pytest.raises(hidimo.InputError, match=message):
        attempt()
