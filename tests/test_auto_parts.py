"""The solvers, operators and problems that came with `auto`, each alone."""

import moocore
import numpy as np
import pytest
from scipy.optimize import minimize

import hidimo
from hidimo.operators.rays import draw_rays, farthest, most_volume
from hidimo.operators.stepping import constrained_step
from hidimo.problems import generated
from hidimo.problems.subspace import Subspace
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


@pytest.mark.parametrize("seed", range(3))
def test_the_constrained_step_agrees_with_scipy(seed):
    rng = np.random.default_rng(seed)
    root, slope, normals, g = (
        rng.standard_normal((6, 6)),
        rng.standard_normal(6),
        rng.standard_normal((4, 6)),
        rng.random(4),
    )
    curvature = root @ root.T + np.eye(6)
    expected = minimize(
        lambda d: slope @ d + d @ curvature @ d / 2,
        np.zeros(6),
        constraints={"type": "ineq", "fun": lambda d: -g - normals @ d},
        tol=1e-12,
    )
    np.testing.assert_allclose(constrained_step(slope, curvature, g, normals)[0], expected.x, atol=1e-5)


def test_rays_measure_the_volume_and_choose_more_of_it_than_chance():
    f = np.abs(np.random.default_rng(0).standard_normal((500, 3)))
    f /= np.linalg.norm(f, axis=1, keepdims=True)
    rays = draw_rays(3, 8192, np.random.default_rng(1))
    estimate = np.pi / 6 * (farthest(1.1 - f, rays)[1] ** 3).mean()
    assert estimate == pytest.approx(moocore.hypervolume(f, ref=1.1), rel=0.02)
    chosen = moocore.hypervolume(f[most_volume(1.1 - f, rays, 20)], ref=1.1)
    assert chosen > max(moocore.hypervolume(part, ref=1.1) for part in np.split(f, 25))


@pytest.mark.parametrize("seed", range(8))
def test_a_generated_problem_follows_its_seed_and_nothing_beats_its_front(seed):
    first, again = generated(seed, n_var=100, hazard="none"), generated(seed, n_var=100, hazard="none")
    x = np.random.default_rng(0).uniform(first.lower, first.upper, (50, 100))
    x = np.where(first.discrete, x.round(), x)
    np.testing.assert_array_equal(first.objective(x)[7:9], again.objective(x[7:9]))
    assert first.objective.excess(x).min() >= 0
    if first.n_obj > 1:
        assert not (first.objective(x)[:, None] < first.reference.front).all(axis=2).any()


def test_traits_can_be_given_and_impossible_ones_are_refused():
    traits = generated(5, structure="blocks", n_obj=4, hazard="noise").objective.traits
    assert (traits.structure, traits.n_obj, traits.hazard) == ("blocks", 4, "noise")
    for wrong, name in (
        ({"structure": "bits", "n_obj": 3}, "n_obj"),
        ({"front": "wavy"}, "front"),
        ({"n_var": 5}, "n_var"),
    ):
        with pytest.raises(hidimo.InputError, match=name):
            generated(**wrong)
