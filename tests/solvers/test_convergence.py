"""Each general solver optimises."""

import pytest

import hidimo
from hidimo import problems
from hidimo.evaluation import indicators
from tests.support import bowls


@pytest.mark.parametrize("solver", ["nsga2", "moead", "rvea", "spea2"])
def test_solvers_for_several_objectives_reach_the_front_whatever_its_units(solver):
    dtlz2 = problems.dtlz2(8, 3)
    stretched = hidimo.Problem(lambda x: dtlz2.objective(x) * [1, 1e4, 1e-3], 0, 1, 8, 3, vectorized=True)
    f = hidimo.minimize(stretched, "none", solver, budget=10_000).f / [1, 1e4, 1e-3]
    assert indicators.igd(f, dtlz2.reference.front()) < 0.085


@pytest.mark.parametrize(
    ("solver", "n_var", "reached"),
    [("de", 8, 1e-4), ("ga", 8, 1e-4), ("cmaes", 8, 1e-20), ("cmaes", 250, 0.05)],
)
def test_solvers_for_one_objective_converge(solver, n_var, reached):
    assert hidimo.minimize(bowls(1, n_var), "none", solver, budget=10_000).f[0, 0] < reached


def test_cmaes_restarts_out_of_a_local_minimum():
    trap = hidimo.Problem(lambda x: min((x**2).sum() + 1, 5 * ((x - 0.75) ** 2).sum()), -1, 1, 2)
    assert (
        hidimo.minimize(trap, "none", hidimo.solvers.Cmaes(sigma=0.02), budget=6000, target=1e-9).status
        == "target"
    )
