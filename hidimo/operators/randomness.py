"""Random numbers inside kernels. A kernel gets one seed from the run's generator, and has no other state."""

import numpy as np
from numba import njit


def draw_seed(rng: np.random.Generator) -> np.uint64:
    return np.uint64(rng.bit_generator.random_raw())


@njit(cache=True, inline="always")
def bits(seed: np.uint64, counter: int) -> np.uint64:
    """Number `counter` of the SplitMix64 stream. Having no state, it vectorises."""
    z = seed + np.uint64(counter + 1) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@njit(cache=True, inline="always")
def uniform(seed: np.uint64, counter: int) -> float:
    """Return a uniform number in [0, 1)."""
    return np.int64(bits(seed, counter) >> np.uint64(11)) * 2.0**-53


@njit(cache=True, inline="always")
def below(seed: np.uint64, counter: int, count: int) -> int:
    """Return a uniform whole number from 0 to count - 1."""
    return int(uniform(seed, counter) * count)
