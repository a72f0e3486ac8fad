"""Differential evolution."""

import numpy as np

import hidimo
from hidimo.core.outcome import Outcome
from hidimo.core.space import Space
from hidimo.problems import low_rank
from hidimo.solvers import De
from tests.support import Bowls


def values(*rows):
    return Outcome.of(np.array(rows, float).reshape(len(rows), -1))


def started(solver, dim=5, seed=0):
    return solver.start(Space.box(dim), np.random.default_rng(seed), 1000)


def breed(solver):
    x = solver.ask()
    solver.tell(x, Outcome.of(Bowls().values(x)))
    return x


def test_de_grows_by_its_own_trials_and_shrinks_to_its_best():
    solver = started(De(population=10))
    for _ in range(40):
        breed(solver)
    before = solver.members()[1].f
    solver.resize(4)
    np.testing.assert_array_equal(solver.members()[1].f, before[:4])
    solver.resize(12)
    assert [len(breed(solver)) for _ in range(9)][::8] == [4, 12]
    x, outcome = solver.members()
    np.testing.assert_array_equal(Bowls().values(x), outcome.f)
    assert np.ptp(x, axis=0).max() < 0.3  # none was drawn at random


def test_de_starts_again_from_a_collapse_with_its_best_member():
    solver = started(De(population=6))
    point = np.full((6, 5), 0.25)
    solver.inject(point, Outcome.of(Bowls().values(point)))
    breed(solver)
    np.testing.assert_array_equal(solver.members()[0], point[:1])
    fresh = breed(solver)
    assert len(fresh) == 5 and np.ptp(fresh, axis=0).min() > 0.1


def test_jade_beats_fixed_settings_on_a_rotated_problem_and_leaves_its_own_alone():
    jade, problem = De(adaptive=True), low_rank("elliptic", 50, 10)
    best = [hidimo.minimize(problem, "none", solver, budget=15_000).f[0, 0] for solver in (jade, De())]
    assert best[0] < best[1] / 100 and jade == De(adaptive=True)
