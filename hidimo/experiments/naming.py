"""Folders named after their settings, so that the same command finds its run or sweep again."""

import json
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

import xxhash

from hidimo.api import defaults
from hidimo.core.errors import FolderError
from hidimo.runtime.storage import results
from hidimo.runtime.storage.changes import changes, flattened, may_change


def run_name(job: dict[str, Any], settings: dict[str, Any], digits: int, longest: int | None = None) -> str:
    """Name a run by its options and seed, followed by a digest of the settings that identify it."""
    words = [*filter(None, job["names"].values()), f"seed{job['seed']}"]
    return _name("-".join(words)[:longest], json.dumps(settings, sort_keys=True), digits)


def default_run_folder(job: dict[str, Any]) -> Path:
    fixed = {key: value for key, value in flattened(job).items() if not may_change(key)}

    def holds_it(folder: Path) -> bool:
        stored = results.read_config(folder)
        return not changes(stored, job | {"digest": stored["digest"]}, defaults.keys_at_default(job, {}))

    return _first_unfinished(run_name(job, fixed, digits=8), _finished, holds_it)


def default_sweep_folder(
    title: str, runs: Iterable[str], finished: Callable[[Path], bool], holds_it: Callable[[Path], bool]
) -> Path:
    return _first_unfinished(_name(title, " ".join(sorted(runs)), digits=8), finished, holds_it)


def _name(title: str, identity: str, digits: int) -> str:
    return re.sub(r"[^\w-]", "_", f"{title}-{xxhash.xxh3_64_hexdigest(identity.encode())[:digits]}")


def _first_unfinished(name: str, finished: Callable[[Path], bool], holds_it: Callable[[Path], bool]) -> Path:
    """A finished folder is never used again, since the objective may have been edited.

    A setting that a later release adds changes the digest, so folders with other digests are looked into.
    """
    if not Path("runs", name).exists():
        for folder in sorted(Path("runs").glob(f"{name.rpartition('-')[0]}-*")):
            with suppress(FolderError, KeyError):
                if not finished(folder) and holds_it(folder):
                    return folder
    folders = (Path("runs", name if number == 1 else f"{name}-{number}") for number in count(1))
    return next(folder for folder in folders if not finished(folder))


def _finished(folder: Path) -> bool:
    try:
        return results.read_summary(folder)["status"] in ("finished", "target")
    except FolderError:
        return False
