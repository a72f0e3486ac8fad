"""A result as files, and back. Only JSON, YAML, CSV and plain arrays: see docs/run-folder.md."""

import json
import platform
import sys
import zipfile
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from hidimo.core.arrays import Floats
from hidimo.core.constraints import Equalities
from hidimo.core.errors import FolderError
from hidimo.evaluation.scoring import IndicatorReference
from hidimo.runtime.history.labels import Labels
from hidimo.runtime.run_data import RunData, RunDetails, Snapshot
from hidimo.runtime.storage import spreadsheets, validation
from hidimo.runtime.storage.files import replacing, sync_folder, write_json
from hidimo.runtime.storage.journal import JOURNAL, Journal
from hidimo.runtime.storage.stored_history import bring_up_to_date, read_history

FORMAT_VERSION = 2
FILES = (
    "result.json",
    "details.json",
    "front.csv",
    "designs.csv",
    "history.csv",
    "failures.csv",
    "trials.csv",
    "arrays.npz",
)

_SUMMARY = (
    *("status", "evaluations", "failures", "budget", "feasible", "seed", "problem", "strategy", "solver"),
    *("optimizer_seconds", "objective_seconds", "objective_names", "maximize", "front_size", "notes"),
)


def check_version(version: Any, folder: Path) -> None:
    if not isinstance(version, int) or version < 1:
        raise FolderError(f"{folder} has no valid format_version, so it is not a run folder of hidimo.")
    if version > FORMAT_VERSION:
        raise FolderError(
            f"{folder} has format_version {version}, and this hidimo reads up to {FORMAT_VERSION}. "
            "Upgrade hidimo."
        )


def write(data: RunData, folder: Path, journal_bytes: int, in_sweep: bool) -> None:
    """`result.json` comes last: once it says that a run has ended, the other files agree."""
    given = data.details.given_reference
    arrays: dict[str, Any] = {"x": data.x, "f": data.f, "g": data.g}
    arrays["fronts"] = _stacked(data.details.fronts, data.f)
    if given.front is not None:
        arrays["true_front"] = given.front
    with replacing(folder / "arrays.npz") as file:
        np.savez(file, **arrays)
    spreadsheets.write(data, folder, in_sweep)
    details = {
        "variable_names": data.variable_names,
        "constraint_names": data.details.labels.constraints,
        "choices": data.details.labels.choices,
        "equalities": vars(data.details.labels.equalities),
        "reference": {"point": given.point, "origin": given.origin, "volume": given.volume},
        "history": data.details.history,
        "records": data.details.records,
        "answers": data.answers,
        "errors": data.details.errors,
    }
    write_json(folder / "details.json", details)
    summary = {
        "format_version": FORMAT_VERSION,
        **{name: getattr(data, name) for name in _SUMMARY},
        "indicators": data.indicators,
        "reference_point": data.reference_point,
        "hypervolume_is_estimate": data.hypervolume_is_estimate,
        "points_not_kept": data.details.points_not_kept,
        "workers": data.details.usage,
        "journal_bytes": journal_bytes,
        "versions": _versions(),
    }
    write_json(folder / "result.json", summary, indent=2)
    sync_folder(folder)


def read_summary(folder: Path) -> dict[str, Any]:
    """`result.json` alone."""
    path = folder / "result.json"
    if not path.is_file():
        raise FolderError(f"{folder} holds no result.json. Name the folder of a run.")
    try:
        summary = dict(json.loads(path.read_bytes()))
    except (OSError, ValueError, TypeError) as error:
        raise FolderError(f"Cannot read {path}: {error}. Resuming the run writes it anew.") from error
    check_version(summary.get("format_version"), folder)
    validation.check_summary(summary, path)
    return summary


def read_config(folder: Path) -> dict[str, Any]:
    """`config.yaml`; or if that is damaged, the journal's copy of it."""
    with suppress(OSError, yaml.YAMLError, TypeError, ValueError):
        if "digest" in (config := dict(yaml.safe_load((folder / "config.yaml").read_bytes()))):
            return validation.checked_config(config, folder / "config.yaml")
    config = {}
    with suppress(OSError):
        for record in Journal(folder).read():
            config = record.get("config", config)
            if record["kind"] == "budget":  # version 1
                config["evaluation"]["budget"] = record["budget"]
    if not config:
        raise FolderError(f"{folder} holds no readable config.yaml. Name the folder of a run.")
    return config


def read(folder: Path) -> dict[str, Any]:
    """The fields of a `RunData`. Nothing is instantiated or unpickled."""
    summary = read_summary(folder)
    try:
        details = json.loads((folder / "details.json").read_bytes())
        with np.load(folder / "arrays.npz", allow_pickle=False) as file:
            arrays = dict(file)
        point, origin, volume = (details["reference"][key] for key in ("point", "origin", "volume"))
        n_var, n_obj, n_con = (arrays[name].shape[1] for name in "xfg")
        labels = _labels(summary, details, n_con)
        validation.check_lengths(labels, summary["maximize"], n_var, n_obj, n_con)
        fields = {
            **{name: summary[name] for name in _SUMMARY},
            **{name: arrays[name] for name in "xfg"},
            "variable_names": details["variable_names"],
            "answers": details["answers"],
            "config": read_config(folder),
            "folder": folder,
            "details": RunDetails(
                errors=[tuple(each) for each in details["errors"]],
                records=details["records"],
                snapshots=_unstacked(arrays["fronts"]),
                front_size=summary["front_size"],
                make_reference=IndicatorReference(
                    np.where(summary["maximize"], -1.0, 1.0),
                    arrays.get("true_front"),
                    None if point is None else np.array(point),
                    None if origin is None else np.array(origin),
                    volume,
                ),
                indicator_names=list(summary["indicators"]),
                stored_scores=(summary["indicators"], details["history"]),
                labels=labels,
                make_trials=partial(read_history, folder.absolute(), n_var, n_obj + n_con),
                points_not_kept=summary.get("points_not_kept", 0),
                usage=summary.get("workers"),
            ),
        }
    except (OSError, ValueError, KeyError, TypeError, IndexError, EOFError, zipfile.BadZipFile) as error:
        raise FolderError(
            f"A file in {folder} is damaged ({error}). Resuming the run writes it anew."
        ) from error
    if is_behind(summary, folder):
        bring_up_to_date(fields)
    return fields


def read_labels(folder: Path) -> Labels | None:
    """The names under which a folder's trials were last saved, unless those files are damaged."""
    try:
        return _labels(read_summary(folder), json.loads((folder / "details.json").read_bytes()), 0)
    except (FolderError, OSError, ValueError, KeyError, TypeError):
        return None


def _labels(summary: dict[str, Any], details: dict[str, Any], n_con: int) -> Labels:
    return Labels(
        details["variable_names"],
        summary["objective_names"],
        details.get("constraint_names", [f"g{k}" for k in range(n_con)]),
        details.get("choices", []),
        Equalities(**details.get("equalities", {})),
    )


def is_behind(summary: dict[str, Any], folder: Path) -> bool:
    """Whether the journal may hold more than the result files do."""
    try:
        size = (folder / JOURNAL).stat().st_size
    except OSError:
        return False
    return size > summary["journal_bytes"] if "journal_bytes" in summary else summary["status"] == "running"


def _stacked(snapshots: list[Snapshot], front: Floats) -> Floats:
    """One row for each point: evaluations, seconds, objectives."""
    blocks = [np.column_stack([np.tile([n, seconds], (len(f), 1)), f]) for n, seconds, f in snapshots]
    return np.vstack([np.empty((0, 2 + front.shape[1])), *blocks])


def _unstacked(table: Floats) -> list[Snapshot]:
    blocks = np.split(table, np.flatnonzero(np.diff(table[:, 0])) + 1) if len(table) else []
    return [Snapshot(int(block[0, 0]), float(block[0, 1]), block[:, 2:]) for block in blocks]


def _versions() -> dict[str, str]:
    """Of the libraries that can change a run, those in use."""
    names = ("hidimo", "numpy", "numba", "scipy", "moocore", "cma", "torch", "botorch", "sklearn", "pymoo")
    loaded = {
        name: str(getattr(sys.modules[name], "__version__", "")) for name in names if name in sys.modules
    }
    return {"python": platform.python_version(), **loaded}
