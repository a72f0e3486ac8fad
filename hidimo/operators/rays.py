"""Hypervolume by rays: how far a front reaches from the reference point in each of many directions.

The volume is proportional to the mean of reach^n_obj (Shang, Ishibuchi and Ni, IEEE TEVC 24(1), 2020), at a
cost that is linear in the objectives.
"""

import numpy as np
from numba import njit

from hidimo.core.arrays import Floats, Ints


def draw_rays(n_obj: int, count: int, rng: np.random.Generator) -> Floats:
    """Directions of positive entries, as columns of their reciprocals, (n_obj, count)."""
    if n_obj == 2:
        angles = (np.arange(count) + 0.5) * np.pi / (2 * count)
        return 1 / np.array([np.cos(angles), np.sin(angles)])
    directions = np.abs(rng.standard_normal((n_obj, count))) + 1e-9
    return np.linalg.norm(directions, axis=0) / directions


@njit(cache=True)
def _reach(depth: Floats, rays: Floats, out: Floats) -> None:
    out[:] = np.inf
    for m in range(len(depth)):
        for k in range(len(out)):
            out[k] = min(out[k], max(depth[m], 0.0) * rays[m, k])


@njit(cache=True)
def farthest(depths: Floats, rays: Floats) -> tuple[Ints, Floats]:
    """For each ray, the row that reaches farthest and its reach. `depths` is the reference point less f."""
    count = rays.shape[1]
    rows, best, reach = np.zeros(count, np.int64), np.zeros(count), np.empty(count)
    for i in range(len(depths)):
        _reach(depths[i], rays, reach)
        for k in range(count):
            rows[k] = i if reach[k] > best[k] else rows[k]
            best[k] = max(best[k], reach[k])
    return rows, best


@njit(cache=True)
def most_volume(depths: Floats, rays: Floats, count: int) -> Ints:
    """Choose at most `count` rows greedily by added hypervolume, with lazy updates of the gains."""
    n_obj = depths.shape[1]
    best, reach = np.zeros(rays.shape[1]), np.empty(rays.shape[1])
    gains, chosen = np.full(len(depths), np.inf), np.empty(count, np.int64)
    found = 0
    while found < count and gains.max() > 0:
        row = gains.argmax()
        _reach(depths[row], rays, reach)
        gains[row] = 0.0
        for k in range(len(best)):
            if reach[k] > best[k]:
                gains[row] += reach[k] ** n_obj - best[k] ** n_obj
        if gains[row] == gains.max() > 0:
            best, gains[row], chosen[found] = np.maximum(best, reach), 0.0, row
            found += 1
    return chosen[:found]
