"""The reference point by which a method steers: one of its settings, or else taken from its data."""

from collections.abc import Sequence
from typing import Any

import moocore
import numpy as np

from hidimo.core import checks
from hidimo.core.arrays import Floats
from hidimo.core.errors import InputError


def checked_point(name: str, value: Any) -> list[float] | None:
    if value is None:
        return None
    if isinstance(value, str) or not np.iterable(value):
        raise InputError(f"{name} must be a list of one number per objective, got {value!r:.60}.")
    return [checks.number(f"Each value of {name}", each) for each in value]


def check_point(name: str, point: Sequence[float] | None, n_obj: int) -> None:
    if point is not None and len(point) != n_obj:
        raise InputError(f"{name} must have one value per objective, {n_obj} in all, and has {len(point)}.")


def point_from_data(f: Floats, margin: float = 0.1) -> Floats:
    """Return a reference point this share of the front's extent beyond its worst values."""
    front = f[moocore.is_nondominated(f)] if f.shape[1] > 1 else f[[f.argmin()]]
    extent = np.where(np.ptp(front, axis=0) > 0, np.ptp(front, axis=0), np.ptp(f, axis=0))
    return front.max(axis=0) + margin * np.where(extent > 0, extent, 1.0)
