"""Hypervolume by rays."""

import moocore
import numpy as np
import pytest

from hidimo.operators.rays import draw_rays, farthest, most_volume

RNG = np.random.default_rng(0)
TURN, CENTRE = np.linalg.qr(RNG.standard_normal((12, 12)))[0], RNG.uniform(-0.5, 0.5, 12)


def test_rays_measure_the_volume_and_choose_more_of_it_than_chance():
    f = np.abs(np.random.default_rng(0).standard_normal((500, 3)))
    f /= np.linalg.norm(f, axis=1, keepdims=True)
    rays = draw_rays(3, 8192, np.random.default_rng(1))
    estimate = np.pi / 6 * (farthest(1.1 - f, rays)[1] ** 3).mean()
    assert estimate == pytest.approx(moocore.hypervolume(f, ref=1.1), rel=0.02)
    chosen = moocore.hypervolume(f[most_volume(1.1 - f, rays, 20)], ref=1.1)
    assert chosen > max(moocore.hypervolume(part, ref=1.1) for part in np.split(f, 25))
