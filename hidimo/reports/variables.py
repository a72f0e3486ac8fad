"""A run's variables by name, and their values as the user gave them."""

from collections.abc import Iterable
from typing import Any

from hidimo.core.arrays import Floats
from hidimo.runtime.history.labels import Labels


def name_of(labels: Labels, j: int) -> str:
    return labels.variables[j] if labels.variables else f"x{j}"


def indices_of(labels: Labels, names: Iterable[Any], n_var: int) -> list[int | None]:
    """The index of each name, or None where the problem has no such variable."""
    if labels.variables:
        known = {name: j for j, name in enumerate(labels.variables)}
        return [known.get(name) for name in names]
    digits = (str(name).removeprefix("x") for name in names)
    return [int(each) if each.isdecimal() and int(each) < n_var else None for each in digits]


def options_of(labels: Labels, j: int) -> list[Any] | None:
    """The options of a `Choice`, and None for any other variable."""
    return next((options for start, stop, options in labels.choices if start <= j < stop), None)


def value_of(labels: Labels, x: Floats, j: int) -> Any:
    """One variable of a design: a number, or the option of a `Choice`."""
    options = options_of(labels, j)
    return options[int(x[j])] if options and 0 <= x[j] < len(options) else float(x[j])
