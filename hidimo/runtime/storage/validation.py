"""Whether a folder's files hold what they should, since people and scripts edit them."""

from pathlib import Path
from typing import Any

from hidimo.core.errors import FolderError
from hidimo.runtime.history.labels import Labels

_NUMBER = int | float
_SUMMARY: dict[str, Any] = {
    **dict.fromkeys(("status", "problem", "strategy", "solver"), str),
    **dict.fromkeys(("evaluations", "failures", "budget", "seed", "front_size"), int),
    **dict.fromkeys(("optimizer_seconds", "objective_seconds"), _NUMBER),
    **dict.fromkeys(("objective_names", "maximize", "notes"), list),
    "feasible": bool,
    "indicators": dict,
}
_ENTRIES: dict[str, Any] = {
    "objective_names": str,
    "maximize": bool,
    "notes": str,
    "indicators": _NUMBER | None,
}
_LATER: dict[str, Any] = {"points_not_kept": int, "journal_bytes": int, "workers": dict | None}
_CONFIG: dict[str, Any] = {**dict.fromkeys(("problem", "strategy", "evaluation"), dict), "seed": _NUMBER}
_COMPOSED: dict[str, Any] = {
    **dict.fromkeys(("names", "workdir", "executor", "display"), dict),
    **dict.fromkeys(("solver", "x0", "f0", "batch_size", "keep_points"), object),
}


def check_summary(summary: dict[str, Any], path: Path) -> None:
    wrong = _wrong(summary, _SUMMARY | {key: kind for key, kind in _LATER.items() if key in summary})
    for key, kind in () if wrong else _ENTRIES.items():
        entries = summary[key].values() if key == "indicators" else summary[key]
        wrong += [key] * (not all(isinstance(each, kind) for each in entries))
    if wrong:
        raise FolderError(f"{path} has no valid {wrong[0]}. Resuming the run writes it anew.")


def checked_config(config: dict[str, Any], path: Path) -> dict[str, Any]:
    wrong = _wrong(config, _CONFIG | (_COMPOSED if config.keys() & {"names", "workdir"} else {}))
    if wrong:
        raise FolderError(
            f"{path} has no valid {wrong[0]}. Restore it, or remove the file: the journal has a copy."
        )
    return config


def check_lengths(labels: Labels, maximize: list[bool], n_var: int, n_obj: int, n_con: int) -> None:
    """Raise a ValueError unless there is a name for each column."""
    for key, given, count in (
        ("variable_names", labels.variables, n_var),
        ("objective_names", labels.objectives, n_obj),
        ("maximize", maximize, n_obj),
        ("constraint_names", labels.constraints, n_con),
    ):
        unnamed = given is None and key == "variable_names"
        if not unnamed and (not isinstance(given, list) or len(given) != count):
            raise ValueError(f"{key} does not list {count}")


def _wrong(content: dict[str, Any], kinds: dict[str, Any]) -> list[str]:
    return [key for key, kind in kinds.items() if key not in content or not isinstance(content[key], kind)]
