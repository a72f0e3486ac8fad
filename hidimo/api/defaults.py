"""Which settings of a config have their default, and so may be absent from a folder of an earlier release."""

import inspect
import pkgutil
from contextlib import suppress
from dataclasses import MISSING, fields, is_dataclass
from functools import cache
from typing import Any

import yaml

from hidimo.api import catalogue
from hidimo.runtime.settings import EvaluationSettings
from hidimo.runtime.storage.changes import flattened
from hidimo.runtime.storage.files import plain


def keys_at_default(config: dict[str, Any], kinds: dict[str, type]) -> frozenset[str]:
    """The dotted keys whose value is the default of their class, or that of their option in `conf/`.

    `kinds` has the classes of the groups that name no `_target_`.
    """
    defaults = [flattened(top_level()), flattened({"evaluation": _signature(EvaluationSettings)})]
    for group in ("problem", "strategy", "solver"):
        target = kinds.get(group) or (config.get(group) or {}).get("_target_")
        defaults.append(flattened({group: _signature(target) if target else {}}))
        if (name := config.get("names", {}).get(group)) in catalogue.options(group):
            defaults.append(flattened({group: catalogue.entry(group, name)}))
    return frozenset(
        key
        for key, value in flattened(config).items()
        if any(each.get(key, MISSING) == value for each in defaults)
    )


@cache
def top_level() -> dict[str, Any]:
    """The settings of `conf/config.yaml` that belong to no group. Do not change them."""
    config = yaml.safe_load((catalogue.CONF / "config.yaml").read_bytes())
    return {key: value for key, value in config.items() if key not in ("defaults", "hydra")}


def _signature(target: Any) -> dict[str, Any]:
    """The defaults of a class or function, or of the one that a dotted path names."""
    with suppress(Exception):  # a target that does not import is reported when it is built
        target = pkgutil.resolve_name(target) if isinstance(target, str) else target
        found = {
            name: each.default
            for name, each in inspect.signature(target).parameters.items()
            if each.default is not each.empty
        }
        if is_dataclass(target):
            found |= {
                each.name: each.default_factory()
                for each in fields(target)
                if each.default_factory is not MISSING
            }
        return plain(catalogue.settings_of(found))
    return {}
