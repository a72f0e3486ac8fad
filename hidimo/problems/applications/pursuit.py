"""A predator-prey game on a grid, and small Q-networks that play the predator."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hidimo.core.arrays import Floats, Ints

MOVES = np.array([[0, 0], [0, 1], [0, -1], [1, 0], [-1, 0]])

_SIDE = 12
_STEPS = 20  # of a game
_SLIP = 0.3  # the chance of a random move in the recorded games
_EXPERIENCE = 24  # observations from which a model learns
_ACTIVATIONS: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "relu": lambda z: np.maximum(z, 0),
    "tanh": np.tanh,
    "sigmoid": lambda z: (1 + np.tanh(z / 2)) / 2,
}


def observe_games(count: int, rng: np.random.Generator) -> Floats:
    """What the first of three predators sees while they chase one prey, (count, 13), within [-1, 1].

    The columns are its place (0, 1) and last move (2, 3), the way to the prey (4, 5), the prey's last
    move (6, 7), the ways to the other predators (8 to 11) and the time left (12).
    """
    games = -(-count // _STEPS)
    places = rng.integers(_SIDE, size=(games, 4, 2))  # the prey is last
    moved, seen = np.zeros_like(places), []
    for step in range(_STEPS):
        ways = (places - places[:, :1]) / _SIDE
        own, left = 2 * places[:, 0] / _SIDE - 1, np.full(games, 1 - step / _STEPS)
        seen.append(
            np.column_stack([own, moved[:, 0], ways[:, 3], moved[:, 3], ways[:, 1], ways[:, 2], left])
        )
        moved = _step(places, rng) - places
        places = places + moved
        caught = (places[:, :3] == places[:, 3:]).all(axis=2).any(axis=1)
        places[caught] = rng.integers(_SIDE, size=(caught.sum(), 4, 2))  # a new round begins
        moved[caught] = 0
    return np.concatenate(seen)[:count]


def _step(places: Ints, rng: np.random.Generator) -> Ints:
    """Predators close in, and the prey keeps away from the nearest."""
    options = (places[:, :, None] + MOVES).clip(0, _SIDE - 1)
    chase = -np.abs(options[:, :3] - places[:, 3:, None]).sum(axis=3)
    flight = np.abs(options[:, 3:] - places[:, :3, None]).sum(axis=3).min(axis=1, keepdims=True)
    worth = np.concatenate([chase, flight], axis=1) * (rng.random((len(places), 4, 1)) > _SLIP)
    choice = (worth + rng.random(worth.shape)).argmax(axis=2)
    return np.take_along_axis(options, choice[:, :, None, None], axis=2)[:, :, 0]


class Model(NamedTuple):
    widths: list[int]
    activation: str
    moves: Ints  # one for each observation


def draw_model(observations: Floats, rng: np.random.Generator) -> Model:
    """A Q-network with random hidden layers, whose last layer is fitted to a style of hunting of its own."""
    widths = (2 ** rng.integers(2, 9, size=rng.integers(1, 6))).tolist()
    activation = list(_ACTIVATIONS)[rng.integers(len(_ACTIVATIONS))]
    hidden = observations.astype(np.float32)
    for width in widths:
        weights = rng.random((hidden.shape[1] + 1, width), np.float32) - 0.5
        weights *= (24 / len(weights)) ** 0.5  # He's variance
        hidden = _ACTIVATIONS[activation](hidden @ weights[1:] + weights[0])
    lessons = rng.integers(len(observations), size=_EXPERIENCE)
    values = _values(observations[lessons], rng)
    hidden -= hidden[lessons].mean(axis=0)
    taught = hidden[lessons].astype(float)
    gram = taught @ taught.T
    gram.flat[:: _EXPERIENCE + 1] += 0.01 * gram.trace() / _EXPERIENCE + 1e-12
    last = taught.T @ np.linalg.solve(gram, values - values.mean(axis=0))
    return Model(widths, activation, (hidden @ last.astype(np.float32) + values.mean(axis=0)).argmax(axis=1))


def _values(observations: Floats, rng: np.random.Generator) -> Floats:
    """How much nearer each move brings an aim: some cells ahead of the prey, and away from the pack."""
    lead, flank = rng.uniform(0, 3), rng.uniform(-0.5, 0.5)
    pack = (observations[:, 8:10] + observations[:, 10:12]) / 2
    aim = _SIDE * (observations[:, 4:6] - flank * pack) + lead * observations[:, 6:8]
    distances = np.linalg.norm(aim[:, None] - MOVES, axis=2)
    return distances[:, :1] - distances
