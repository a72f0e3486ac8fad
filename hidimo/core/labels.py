"""Data that carries labels, such as a dict or a pandas Series, is read by label and not by position."""

import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from hidimo.core import checks
from hidimo.core.errors import InputError


def name(setting: str, given: Any) -> str:
    if given is None or isinstance(given, bool):
        raise InputError(f"{setting} has the name {given}. YAML reads words such as NO so; put it in quotes.")
    return str(given)


def text_of(option: Any) -> str:
    """How a table spells an option. A function or a class goes by its name."""
    return option if isinstance(option, str) else str(getattr(option, "__name__", option))


def array_of(options: Sequence[Any]) -> np.ndarray:
    """Options as a flat array, in which each keeps its type."""
    if len(set(map(type, options))) == 1 and isinstance(options[0], str | int | float):
        return np.array(options)
    return np.fromiter(options, object, len(options))


def is_series(data: Any) -> bool:
    return hasattr(data, "iloc") and data.ndim == 1


def fields_of(data: Any) -> dict[str, Any] | None:
    """The entries of a dict, a Series, a named tuple or a dataclass, or the columns of a table.

    None for anything else, and for pandas' own labels 0, 1, 2, …
    """
    if isinstance(data, Mapping):
        return {str(key): value for key, value in data.items()}
    if hasattr(data, "columns") or is_series(data):
        keys = list(data.index if is_series(data) else data.columns)
        if keys == list(range(len(keys))):
            return None
        if len(set(keys)) < len(keys):
            raise InputError(f"The labels {keys!r:.80} have a repeat. Give each only once.")
        return {str(key): data[key] for key in keys}
    if keys := getattr(data, "_fields", None) or getattr(getattr(data, "dtype", None), "names", None) or []:
        return {key: getattr(data, key) if isinstance(data, tuple) else data[key] for key in keys}
    if dataclasses.is_dataclass(data) and not isinstance(data, type):
        return {each.name: getattr(data, each.name) for each in dataclasses.fields(data)}
    return None


def matched(names: Iterable[str], keys: Iterable[str]) -> list[str | None]:
    """The key for each name, or None. Letter case counts only where it tells names or keys apart."""
    names, keys = list(names), dict.fromkeys(keys)
    if all(each in keys for each in names):
        return list(names)
    loose: dict[str, list[str]] = {}
    for key in keys.keys() - set(names):
        loose.setdefault(key.strip().casefold(), []).append(key)
    found = ([each] if each in keys else loose.pop(each.casefold(), []) for each in names)
    return [each[0] if len(each) == 1 else None for each in found]


def in_order(setting: str, given: Any, names: Sequence[str] | None, default: Any = None) -> Any:
    """A labelled setting as a list in the order of `names`; any other as it is."""
    if names is None or (fields := fields_of(given)) is None:
        return given
    keys = matched(names, fields)
    if is_series(given) and not any(keys) and given.index.dtype.kind in "iu":
        return given  # a part of a table, with its rows' numbers
    for key in fields.keys() - set(keys) if isinstance(given, Mapping) or None in keys else ():
        raise InputError(f"{setting} has the unknown label {key!r}. {checks.suggestion(key, names[:30])}")
    if default is None and None in keys:
        raise InputError(f"{setting} has no value for {names[keys.index(None)]!r}. Add one.")
    return [default if key is None else fields[key] for key in keys]
