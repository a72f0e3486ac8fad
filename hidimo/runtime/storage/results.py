"""A result as files, and back. Only JSON, YAML, CSV and plain arrays: see docs/run-folder.md."""

import json
import platform
import sys
import zipfile
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from hidimo.core.arrays import Floats
from hidimo.core.errors import FolderError
from hidimo.evaluation.scoring import IndicatorReference
from hidimo.runtime.run_data import RunData, RunDetails, Snapshot
from hidimo.runtime.storage.files import replacing, write_json, write_text
from hidimo.tables.table import csv_text

FORMAT_VERSION = 1
FILES = (
    "result.json",
    "details.json",
    "front.csv",
    "designs.csv",
    "history.csv",
    "failures.csv",
    "arrays.npz",
)

_MOST_CSV_VARIABLES = 1000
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


def write(data: RunData, folder: Path) -> None:
    """`result.json` comes last: once it says that a run has ended, the other files agree."""
    given = data.details.given_reference
    arrays: dict[str, Any] = {"x": data.x, "f": data.f, "g": data.g}
    arrays["fronts"] = _stacked(data.details.fronts, data.f)
    if given.front is not None:
        arrays["true_front"] = given.front
    with replacing(folder / "arrays.npz") as file:
        np.savez(file, **arrays)
    write_text(folder / "front.csv", csv_text(data.objective_names, data.f.tolist()))
    if (n_var := data.x.shape[1]) <= _MOST_CSV_VARIABLES:
        names = data.variable_names or [f"x{j}" for j in range(n_var)]
        header = [*names, *data.objective_names, *(f"g{k}" for k in range(data.g.shape[1]))]
        write_text(folder / "designs.csv", csv_text(header, np.hstack([data.x, data.f, data.g]).tolist()))
    columns = list(data.details.history[-1]) if data.details.history else ["evaluations", "seconds"]
    write_text(
        folder / "history.csv", csv_text(columns, [list(row.values()) for row in data.details.history])
    )
    if data.details.errors:
        write_text(folder / "failures.csv", csv_text(["evaluation", "reason"], data.details.errors))
    details = {
        "variable_names": data.variable_names,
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
        "versions": _versions(),
    }
    write_json(folder / "result.json", summary, indent=2)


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
    return summary


def read_config(folder: Path) -> dict[str, Any]:
    try:
        return dict(yaml.safe_load((folder / "config.yaml").read_bytes()))
    except (OSError, yaml.YAMLError, TypeError, ValueError) as error:
        raise FolderError(f"{folder} holds no readable config.yaml. Name the folder of a run.") from error


def read(folder: Path) -> dict[str, Any]:
    """The fields of a `RunData`. Nothing is instantiated or unpickled."""
    summary = read_summary(folder)
    try:
        details = json.loads((folder / "details.json").read_bytes())
        with np.load(folder / "arrays.npz", allow_pickle=False) as file:
            arrays = dict(file)
        point, origin, volume = (details["reference"][key] for key in ("point", "origin", "volume"))
        return {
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
            ),
        }
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile) as error:
        raise FolderError(
            f"A file in {folder} is damaged ({error}). Resuming the run writes it anew."
        ) from error


def write_restart(path: Path, runs: list[RunData], snapshots: list[Snapshot]) -> None:
    values = np.vstack([np.hstack([run.f, run.g]) for run in runs])
    with replacing(path) as file:
        np.savez(
            file, x=np.vstack([run.x for run in runs]), values=values, fronts=_stacked(snapshots, runs[0].f)
        )


def read_restart(path: Path) -> tuple[Floats, Floats, list[Snapshot]]:
    with np.load(path, allow_pickle=False) as file:
        return file["x"], file["values"], _unstacked(file["fronts"])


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
