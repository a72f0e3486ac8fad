"""Behaviour selection."""

from itertools import combinations

import numpy as np

import hidimo
from hidimo.problems import behaviour_selection
from hidimo.problems.applications.predator_prey import Coverage
from hidimo.problems.applications.pursuit import MOVES, Model, draw_model, observe_games


def test_coverage_weighs_a_move_by_the_models_that_show_it():
    moves = [[0, 1], [0, 2], [0, 2], [3, 4]]
    coverage = Coverage([Model([4], "relu", np.array(each)) for each in moves], chosen=2)
    scores = np.array([[0.9, 0.8, 0, 0], [0, 0.5, 0.6, 0.1], [0.1, 0.2, 0.1, 1], [1, 1, 1, 1]])
    assert coverage(scores).tolist() == [6 / 8, 5 / 8, 7 / 8, 6 / 8]
    assert coverage.greedy().tolist() == [1, 3]


def test_the_highest_scores_are_chosen_and_greedy_keeps_its_guarantee():
    problem = behaviour_selection(20, chosen=3, observations=60)
    scores = np.random.default_rng(0).random(20)
    answer = problem.describe(scores)
    assert answer["models"] == sorted(scores.argsort()[-3:])
    best = problem.objective.of(np.array(list(combinations(range(20), 3)))).max()
    assert (1 - 1 / np.e) * best <= answer["greedy_coverage"] <= best < 1
    assert hidimo.minimize(problem, "multiform", budget=3000).f[0, 0] > 0.98 * best


def test_the_models_are_varied_and_hunt():
    rng = np.random.default_rng(0)
    seen = observe_games(110, rng)
    models = [draw_model(seen, rng) for _ in range(100)]
    assert seen.shape == (110, 13) and np.abs(seen).max() <= 1
    assert {len(model.widths) for model in models} == {1, 2, 3, 4, 5}
    assert {width for model in models for width in model.widths} == {4, 8, 16, 32, 64, 128, 256}
    assert len({model.moves.tobytes() for model in models}) > 95
    towards = np.array([(MOVES[model.moves] * seen[:, 4:6]).sum(axis=1) for model in models])
    assert (towards > 0).mean() > 1.5 * (towards < 0).mean()


def test_the_seed_decides_the_game():
    first, again, other = (behaviour_selection(10, seed=seed).objective.moves for seed in (1, 1, 2))
    assert (first == again).all() and (first != other).any()
