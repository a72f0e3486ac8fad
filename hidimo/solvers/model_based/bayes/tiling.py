"""Boxes that tile what a front leaves undominated (after Lacour, Klamroth and Fonseca, C&OR 79, 2017).

BoTorch's partitioning loops over boxes in Python, and would take half of a run's time.
"""

import numpy as np

from hidimo.core.arrays import Floats


def undominated_boxes(front: Floats, reference: Floats) -> tuple[Floats, Floats]:
    """Lower and upper corners, each (k, n_obj), of disjoint boxes above `reference`. Values are maximised."""
    front = front[(front > reference).all(axis=1)]
    n, n_obj = front.shape
    axes = np.arange(n_obj)
    own, earlier = axes[:, None] == axes, axes[:, None] < axes
    # Ranks stand in for values, so that nothing ties: 0 is the reference, and n + 1 is infinity.
    order = front.argsort(axis=0, kind="stable")
    values = np.vstack([reference, front[order, axes], np.full(n_obj, np.inf)])
    # Row j of a corner is the point that bounds it from below in objective j.
    corners = np.where(own, 0, n + 1)[None]
    for point in order.argsort(axis=0) + 1:
        covered = (corners[:, axes, axes] < point).all(axis=1)
        parents, raised = np.nonzero(point < np.where(own, n + 1, corners[covered]).min(axis=1))
        children = corners[covered][parents]
        children[np.arange(len(children)), raised] = point
        corners = np.concatenate([corners[~covered], children])
    lower = values[corners[:, axes, axes], axes]
    upper = values[np.where(earlier, corners, n + 1).min(axis=1), axes]
    solid = (lower < upper).all(axis=1)
    return lower[solid], upper[solid]
