"""Quasi-Newton, coordinate and mirrored search."""

import numpy as np
import pytest

import hidimo
from hidimo.problems.benchmarks.subspace import Subspace
from hidimo.solvers import CoordinateSearch, MirroredEs, QuasiNewton

RNG = np.random.default_rng(0)
TURN, CENTRE = np.linalg.qr(RNG.standard_normal((12, 12)))[0], RNG.uniform(-0.5, 0.5, 12)


def least(objective, solver, budget, **settings):
    problem = hidimo.Problem(objective, -1, 1, 12, vectorized=True, **settings)
    return hidimo.minimize(problem, "none", solver, budget=budget).f[0, 0]


def test_quasi_newton_undoes_a_condition_number_of_a_million():
    assert (
        least(lambda x: (np.logspace(0, 6, 12) * ((x - CENTRE) @ TURN) ** 2).sum(axis=1), QuasiNewton(), 2000)
        < 1e-6
    )


@pytest.mark.parametrize(("solver", "tolerance"), [(QuasiNewton(), 1e-5), (MirroredEs(), 1e-2)])
def test_a_slope_on_a_ball_is_followed_to_its_edge(solver, tolerance):
    value = least(lambda x: (x @ TURN[0], (x**2).sum(axis=1, keepdims=True) - 0.25), solver, 1500, n_con=1)
    assert value == pytest.approx(-0.5, abs=tolerance)


def test_coordinate_search_minds_neither_kinks_nor_scales_nor_local_minima():
    def objective(x):
        return (np.logspace(0, 4, 12) * (np.abs(x - CENTRE) + np.sin(4 * np.pi * (x - CENTRE)) ** 2)).sum(
            axis=1
        )

    assert least(objective, CoordinateSearch(), 4000) < 1e-3


@pytest.mark.parametrize("n_var", [100, 3000])
def test_mirrored_samples_need_no_more_evaluations_among_many_variables(n_var):
    subspace = Subspace(n_var, 10, seed=0, offset=0.5)
    problem = hidimo.Problem(lambda x: (subspace(x) ** 2).sum(axis=1), -1, 1, n_var, vectorized=True)
    assert hidimo.minimize(problem, "none", MirroredEs(), budget=800).f[0, 0] < 1e-6


@pytest.mark.parametrize("solver", [{"pairs": 1}, {"sigma": 0}, {"cooling": -1}])
def test_bad_settings_are_refused_by_name(solver):
    with pytest.raises(hidimo.InputError, match=next(iter(solver))):
        MirroredEs(**solver)
