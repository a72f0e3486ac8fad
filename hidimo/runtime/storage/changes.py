"""Whether two sets of settings describe the same run."""

from collections.abc import Collection
from typing import Any

# What a call asks of a folder. These are not stored.
REQUESTS = ("allow_changes", "retry_failed")
# None of these makes a run another run: they say how many points are evaluated, where, and what is shown.
MAY_CHANGE = (
    *("evaluation.budget", "evaluation.time_limit", "evaluation.target"),
    *("executor", "parallel", "batch_size", "display", "keep_points", "workdir", "default_solver", *REQUESTS),
)

_DIGESTS = {"digest.variables": "the variables' bounds or kinds", "digest.x0": "x0"}
_NAMED = 2


def may_change(key: str) -> bool:
    return any(key == name or key.startswith(f"{name}.") for name in MAY_CHANGE)


def flattened(config: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested settings under their dotted keys."""
    flat: dict[str, Any] = {}
    for key, value in config.items():
        flat |= flattened(value, f"{prefix}{key}.") if isinstance(value, dict) else {f"{prefix}{key}": value}
    return flat


def differing(stored: dict[str, Any], now: dict[str, Any], defaulted: Collection[str]) -> list[str]:
    """The dotted keys whose values differ.

    A setting that a later release added is no difference while it has its default, and so is in `defaulted`.
    """
    return [
        key
        for key in {**stored, **now}
        if stored.get(key) != now.get(key) and (key in stored or key not in defaulted)
    ]


def changes(stored: dict[str, Any], now: dict[str, Any], defaulted: Collection[str]) -> list[str]:
    """What differs between a folder's config and a call's, each in a few words."""
    before, after = flattened(stored), flattened(now)
    keys = [key for key in differing(before, after, defaulted) if not may_change(key)]
    phrases = []
    for group in ("problem", "strategy", "solver"):
        old, new = option(stored, group), option(now, group)
        if old != new:  # then its settings differ too, which says nothing more
            if not (group == "solver" and "solver" in defaulted and _had_default_solver(stored)):
                phrases.append(f"the {group} ({old} there, {new} now)")
            keys = [key for key in keys if group not in key.split(".")[:2]]
    phrases += [
        f"{key} ({before.get(key)!r:.40} there, {after.get(key)!r:.40} now)"
        for key in keys
        if not key.startswith("digest.")
    ]
    # A digest only says that something differs; the other keys, if any, say what.
    return phrases or [_DIGESTS.get(key, key.removeprefix("digest.")) for key in keys]


def option(config: dict[str, Any], group: str) -> str:
    """The name of a config's problem, strategy or solver."""
    if "names" in config:
        return config["names"].get(group) or "the default"
    return (config.get(group) or {}).get("name", "")


def _had_default_solver(config: dict[str, Any]) -> bool:
    """A later release may pick another. Version 1 does not say who picked; `auto` is rarely given one."""
    return config.get("default_solver", "names" not in config and option(config, "strategy") == "auto")


def in_words(phrases: list[str]) -> str:
    more = len(phrases) - _NAMED
    return " and ".join(phrases[:_NAMED]) + f", and {more} more" * (more > 0)
