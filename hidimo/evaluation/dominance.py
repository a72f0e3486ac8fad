"""ε-dominance and the loss indicator of ANOVA-MOP. Everything is minimised."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from hidimo.core.arrays import Flags, Floats
from hidimo.core.errors import InputError
from hidimo.evaluation import indicators


def epsilon_dominates(a: ArrayLike, b: ArrayLike, epsilon: float = 0.0) -> Flags:
    """Whether a ≤ b + ε in every objective (the last axis), and strictly in one. Other axes broadcast."""
    a, b = np.asarray(a, dtype=float), np.asarray(b, dtype=float) + epsilon
    return (a <= b).all(axis=-1) & (a < b).any(axis=-1)


def loss(front: ArrayLike, reference: ArrayLike) -> float:
    """The least ε ≥ 0 by which the front, shifted in every objective, covers each reference point.

    It is the additive epsilon indicator cut off at 0. Dominated reference points do not change it.
    """
    front, reference = np.asarray(front, dtype=float), np.asarray(reference, dtype=float)
    if front.ndim != 2 or front.shape[1:] != reference.shape[1:] or not front.size or not reference.size:
        raise InputError(
            f"The loss needs two sets of shape (n, n_obj), got {front.shape} and {reference.shape}."
        )
    if front.shape[1] == 1:
        return max(float(front.min() - reference.min()), 0.0)
    return max(indicators.epsilon(front, reference), 0.0)


def product_loss(fronts: Iterable[tuple[Sequence[int], Floats]], reference: Floats) -> float:
    """The loss of a product of fronts, each given with its objectives' columns: that of its worst factor."""
    return max(loss(front, reference[:, columns]) for columns, front in fronts)
