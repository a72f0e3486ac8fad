"""Folders named after their settings, so that the same command finds its run again."""

import json
import re
from itertools import count
from pathlib import Path
from typing import Any

import xxhash

from hidimo.core.errors import FolderError
from hidimo.runtime import stored
from hidimo.runtime.folder import flattened, may_change


def folder_name(job: dict[str, Any]) -> str:
    """Readable names, then a digest of every setting that a run may not change."""
    fixed = {key: value for key, value in flattened(job).items() if not may_change(key)}
    digest = xxhash.xxh3_64_hexdigest(json.dumps(fixed, sort_keys=True).encode())[:8]
    words = [*filter(None, job["names"].values()), f"seed{job['seed']}", digest]
    return re.sub(r"[^\w-]", "_", "-".join(words))


def default_folder(job: dict[str, Any]) -> Path:
    """An unfinished run of these settings, or else a new folder: the objective may have been edited since."""
    name = folder_name(job)
    folders = (Path("runs", name if number == 1 else f"{name}-{number}") for number in count(1))
    return next(folder for folder in folders if not _finished(folder))


def _finished(folder: Path) -> bool:
    try:
        return stored.read_summary(folder)["status"] in ("finished", "target")
    except FolderError:
        return False
