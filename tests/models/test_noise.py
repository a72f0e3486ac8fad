"""Noise that repeats exactly is measured."""

import numpy as np
import pytest

from hidimo.models.noise import last_digit, noise_on_line

VALUES = 100 + np.random.default_rng(0).random(20)


def test_the_last_digit_of_printed_single_exact_and_counted_values():
    printed = [float(f"{value:g}") for value in VALUES]
    columns = np.column_stack([printed, VALUES.astype(np.float32), VALUES, np.arange(100, 120)])
    assert last_digit(columns, np.full(4, 100.0)) == pytest.approx([1e-3, 1.2e-5, 0, 0], rel=0.01)


def test_the_noise_on_a_line_is_told_from_its_bends():
    rng, t = np.random.default_rng(0), np.arange(7)
    found = [noise_on_line(np.exp(1e-2 * t) + 1e-5 * rng.normal(size=7)) for _ in range(50)]
    assert np.median([each or 0 for each in found]) == pytest.approx(1e-5, rel=0.4)
    assert noise_on_line(np.exp(0.1 * t)) is None
