"""The paper's Table VI: no mask, and one model of the points themselves. The paper gives no details."""

import numpy as np

from hidimo.core.arrays import Floats
from hidimo.strategies.psl.variation import vary_codes


def through_embedding(
    front: Floats, parents: Floats, zero: Floats, hidden: int, rng: np.random.Generator
) -> Floats:
    """x = zero + A y for a fresh Gaussian A; y is found by least squares."""
    basis = rng.standard_normal((hidden, len(zero)))
    inverse = basis.T @ np.linalg.pinv(basis @ basis.T, hermitian=True)
    codes = _vary_within((front - zero) @ inverse, (parents - zero) @ inverse, rng)
    return np.clip(zero + codes @ basis, 0, 1)


def through_pca(front: Floats, parents: Floats, hidden: int, rng: np.random.Generator) -> Floats:
    """The components come from the n × n matrix of products, so the cost is linear in the variables."""
    mean = front.mean(axis=0)
    centred = front - mean
    variances, mixes = np.linalg.eigh(centred @ centred.T)
    leading = np.flatnonzero(variances > 1e-12 * variances[-1] + 1e-24)[-hidden:]
    if not len(leading):
        return np.tile(mean, (len(parents), 1))
    basis = (mixes[:, leading] / np.sqrt(variances[leading])).T @ centred
    codes = _vary_within(centred @ basis.T, (parents - mean) @ basis.T, rng)
    return np.clip(mean + codes @ basis, 0, 1)


def _vary_within(known: Floats, codes: Floats, rng: np.random.Generator) -> Floats:
    """Children of `codes` within the range of the `known` ones."""
    low, span = known.min(axis=0), np.ptp(known, axis=0)
    return low + span * vary_codes(((codes - low) / np.where(span > 0, span, 1)).clip(0, 1), rng)
