"""From names to objects. `conf/` is the one catalogue; reading a file of it needs no Hydra."""

import dataclasses
import pkgutil
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import yaml

from hidimo.core import checks
from hidimo.core.errors import InputError

Kind = TypeVar("Kind")

_PACKAGE = Path(__file__).resolve().parent.parent
# A wheel carries conf/ inside the package; a checkout has it beside the package.
CONF = _PACKAGE / "conf" if (_PACKAGE / "conf" / "config.yaml").exists() else _PACKAGE.parent / "conf"
_SAFE_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


@cache
def options(group: str) -> tuple[str, ...]:
    return tuple(sorted(path.stem for path in (CONF / group).glob("*.yaml")))


@cache
def entry(group: str, name: str) -> dict[str, Any]:
    """The class and the arguments of one option. Do not change it."""
    return yaml.load((CONF / group / f"{name}.yaml").read_bytes(), _SAFE_LOADER)


def resolve(group: str, given: Any, kind: type[Kind]) -> Kind:
    """The object that a name stands for, or the object itself."""
    if isinstance(given, str):
        arguments = dict(entry(group, checks.choice(group, given, options(group))))
        given = pkgutil.resolve_name(arguments.pop("_target_"))(**arguments)
    if not isinstance(given, kind):
        hint = f" Call it first: {given.__name__}()." if isinstance(given, type) else ""
        raise InputError(f"{group} must be a name or a {kind.__name__}, got {given!r:.80}.{hint}")
    return given


def name_of(group: str, thing: Any) -> str:
    """The option that names this object's class, or else the class's own name."""
    own = type(thing).__name__
    return _names_by_class(group).get(own, own) if type(thing).__module__.startswith("hidimo.") else own


@cache
def _names_by_class(group: str) -> dict[str, str]:
    """Where presets share a class, the shortest name is the plain one."""
    longest_first = sorted(options(group), key=len, reverse=True)
    return {entry(group, name)["_target_"].rpartition(".")[2]: name for name in longest_first}


def settings_of(thing: Any) -> Any:
    """A strategy or solver as plain values, for telling whether two runs are the same."""
    if dataclasses.is_dataclass(thing) and not isinstance(thing, type):
        return {each.name: settings_of(getattr(thing, each.name)) for each in dataclasses.fields(thing)}
    if isinstance(thing, list | tuple):
        return [settings_of(each) for each in thing]
    if isinstance(thing, dict):
        return {str(key): settings_of(each) for key, each in thing.items()}
    return thing if isinstance(thing, str | int | float | None) else type(thing).__name__
