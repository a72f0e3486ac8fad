"""The step of sequential quadratic programming (Nocedal and Wright, Numerical Optimization, chapter 18)."""

import numpy as np

from hidimo.core.arrays import Floats

_PINNING_ROUNDS = 6


def constrained_step(
    slope: Floats, curvature: Floats | None, g: Floats, normals: Floats
) -> tuple[Floats, Floats]:
    """The d that minimises slope·d + d·curvature·d/2 subject to g + normals @ d ≤ 0, and its multipliers.

    A curvature of None is the identity. Constraints that cannot all be met give a very long step.
    """
    columns = np.column_stack([slope, normals.T])
    solved = columns if curvature is None else np.linalg.solve(curvature, columns)
    step, pushes = -solved[:, 0], solved[:, 1:]
    multipliers, excess = np.zeros(len(g)), g + normals @ step
    sizes = np.sqrt(np.maximum((normals * pushes.T).sum(axis=1), 0))
    movable = sizes > 0
    if (excess[movable] > 0).any():
        from scipy.optimize import nnls

        # The dual, as least squares in the multipliers of constraints scaled to unit length.
        sizes = sizes[movable]
        values, vectors = np.linalg.eigh(normals[movable] @ pushes[:, movable] / np.outer(sizes, sizes))
        roots = np.sqrt(np.maximum(values, 1e-9))
        target = vectors.T @ (excess[movable] / sizes) / roots
        multipliers[movable] = nnls((vectors * roots).T, target, maxiter=100 * len(sizes))[0] / sizes
    return step - pushes @ multipliers, multipliers


def bounded_step(
    x: Floats, slope: Floats, curvature: Floats, g: Floats, normals: Floats
) -> tuple[Floats, Floats]:
    """Solve `constrained_step` within the unit box, pinning variables that would leave it."""
    pull = slope + constrained_step(slope, None, g, normals)[1] @ normals
    free = ~(((x <= 0) & (pull > 0)) | ((x >= 1) & (pull < 0)))
    step, multipliers = np.zeros(len(x)), np.zeros(len(g))
    for _ in range(_PINNING_ROUNDS):
        if not free.any():
            break
        pinned = np.where(free, 0, step)
        step[free], multipliers = constrained_step(
            (slope + curvature @ pinned)[free],
            curvature[np.ix_(free, free)],
            g + normals @ pinned,
            normals[:, free],
        )
        blocked = free & (((x <= 0) & (step < 0)) | ((x >= 1) & (step > 0)))
        if not blocked.any():
            break
        step[blocked], free = 0, free & ~blocked
    return step, multipliers
