"""Checks for settings. Each returns the value in its proper type, or raises an `InputError`."""

import contextlib
import difflib
import importlib.util
import math
import numbers
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from hidimo.core.errors import InputError, MissingExtraError

_MOST_OBJECTIVES = 255  # that moocore sorts


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool) and math.isfinite(value)


def whole(name: str, value: Any, minimum: int = 1) -> int:
    """A whole number. `1e3` counts, since that is how a command line spells 1000."""
    if not _is_number(value) or value != int(value) or value < minimum:
        raise InputError(f"{name} must be a whole number of at least {minimum}, got {value!r}.")
    return int(value)


def number(name: str, value: Any, minimum: float = -math.inf, maximum: float = math.inf) -> float:
    if not _is_number(value) or not minimum <= value <= maximum:
        limits = "" if (minimum, maximum) == (-math.inf, math.inf) else f" from {minimum:g} to {maximum:g}"
        raise InputError(f"{name} must be a finite number{limits}, got {value!r}.")
    return float(value)


def positive(name: str, value: Any) -> float:
    if not _is_number(value) or value <= 0:
        raise InputError(f"{name} must be a number above 0, got {value!r}.")
    return float(value)


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be true or false, got {value!r}.")
    return bool(value)


def choice(name: str, value: Any, options: Iterable[str]) -> str:
    options = list(options)
    if not isinstance(value, str) or value not in options:
        raise InputError(f"Unknown {name} {value!r}. {suggestion(value, options)}")
    return value


def suggestion(value: Any, options: Iterable[str]) -> str:
    """Return a sentence that suggests the nearest option, and then lists them all."""
    options = list(options)
    nearest = difflib.get_close_matches(str(value).lower(), options, n=1, cutoff=0.5)
    guess = f"Did you mean {nearest[0]!r}? " if nearest else ""
    return f"{guess}Choose from: {', '.join(options)}."


def installed(module: str, extra: str, purpose: str) -> None:
    """Refuse early, and without importing it, when the library of an extra is absent."""
    if importlib.util.find_spec(module) is None:
        raise MissingExtraError(
            f"{purpose} needs {module}, which is not installed. "
            f"In hidimo's checkout, run: pip install '.[{extra}]'"
        )


def fits_in_memory(n_floats: float, what: str, fix: str) -> None:
    """Refuse `what`, which holds so many 8-byte numbers, if this machine cannot."""
    needed, available = 8 * n_floats, _memory()
    if needed > available:
        raise InputError(
            f"{what} needs {needed / 2**30:,.1f} GiB of memory, and this machine has "
            f"{available / 2**30:,.1f} GiB. {fix}"
        )


@cache
def _memory() -> int:
    import psutil

    total = psutil.virtual_memory().total
    with contextlib.suppress(OSError, ValueError):  # a container may allow less than the machine has
        total = min(total, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return total


def objective_count(name: str, value: Any, minimum: int = 1) -> int:
    if (count := whole(name, value, minimum)) > _MOST_OBJECTIVES:
        raise InputError(
            f"{name} is {count:,}, and at most {_MOST_OBJECTIVES} can be ranked. Combine some objectives."
        )
    return count
