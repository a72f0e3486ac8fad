"""A run's folder: who may write to it, and whether a run may be continued in it."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from filelock import FileLock, Timeout

from hidimo.core.arrays import Floats, Ints
from hidimo.core.errors import FolderError
from hidimo.runtime.plan import Plan
from hidimo.runtime.storage import results
from hidimo.runtime.storage.files import replacing, write_text
from hidimo.runtime.storage.journal import Journal

JOURNAL = "journal.jsonl"

# None of these changes which points a run evaluates, only how many, where, and what is shown.
MAY_CHANGE = (
    *("evaluation.budget", "evaluation.time_limit", "evaluation.target"),
    *("executor", "batch_size", "display", "keep_points", "workdir"),
)


class RunFolder:
    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path).absolute()
        self._journal: Journal | None = None

    @contextmanager
    def locked(self) -> Iterator[None]:
        """The system releases the lock of a process that dies, so a crash leaves none behind."""
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            lock = FileLock(self.path / ".lock")
            lock.acquire(blocking=False)
        except Timeout:
            raise FolderError(
                f"Another process is running in {self.path}. Wait for it, or use another folder."
            ) from None
        except OSError as error:
            raise FolderError(
                f"Cannot use {self.path} as a folder: {error.strerror}. Name another."
            ) from error
        try:
            if self._journal and self._journal.grown_elsewhere():
                raise FolderError(
                    f"The run in {self.path} was continued elsewhere. Make a new Optimizer on it."
                )
            yield
        finally:
            lock.release()

    def has_result(self) -> bool:
        try:
            results.read_summary(self.path)
        except FolderError:
            return False
        return True

    def open(self, plan: Plan) -> Journal:
        """The journal of this plan: a new one, or the one to continue."""
        path = self.path / JOURNAL
        if not path.exists():
            self._refuse_strangers()
        else:
            journal = Journal(path)
            results.check_version(journal.header.get("format_version"), self.path)
            self._refuse_newer_result()
            if (journal.last_batch or journal.restart) and not self._gave_up():
                self._refuse_changes(journal.header["config"], plan.config)
                return self._adopt(journal, plan)
        header = {"kind": "header", "format_version": results.FORMAT_VERSION, "config": plan.config}
        write_text(path, json.dumps(header) + "\n")
        for name in results.FILES:
            (self.path / name).unlink(missing_ok=True)
        return self._adopt(Journal(path), plan)

    def keep_points(self, numbers: Ints, x: Floats) -> None:
        (self.path / "points").mkdir(exist_ok=True)
        with replacing(self.path / "points" / f"{numbers[0]:09d}-{len(x)}.npz") as file:
            np.savez(file, evaluation=numbers, x=x)

    def _adopt(self, journal: Journal, plan: Plan) -> Journal:
        write_text(self.path / "config.yaml", yaml.safe_dump(plan.config, sort_keys=False))
        self._journal = journal
        return journal

    def _gave_up(self) -> bool:
        """Whether every evaluation of the stored run failed, so that a mended objective starts afresh."""
        return self.has_result() and results.read_summary(self.path)["status"] == "failed"

    def _refuse_newer_result(self) -> None:
        try:
            version = json.loads((self.path / "result.json").read_bytes())["format_version"]
        except (OSError, ValueError, KeyError, TypeError):
            return  # it will be written anew
        results.check_version(version, self.path)

    def _refuse_strangers(self) -> None:
        if present := [name for name in ("config.yaml", *results.FILES) if (self.path / name).exists()]:
            raise FolderError(
                f"{self.path} holds {present[0]} but no journal. A run would overwrite it; use another."
            )

    def _refuse_changes(self, old: dict[str, Any], new: dict[str, Any]) -> None:
        before, after = flattened(old), flattened(new)
        changed = [
            key for key in {**before, **after} if before.get(key) != after.get(key) and not may_change(key)
        ]
        # A digest only says that something differs; the other keys, if any, say what.
        changed = [key for key in changed if not key.startswith("digest.")] or changed
        if changed:
            listed = ", ".join(
                f"{key} ({before.get(key)!r:.40} there, {after.get(key)!r:.40} now)" for key in changed
            )
            raise FolderError(
                f"{self.path} holds a run with other settings: {listed}. "
                "Only stop rules, executor and display may change; restore them, or use another folder."
            )


def may_change(key: str) -> bool:
    return any(key == name or key.startswith(f"{name}.") for name in MAY_CHANGE)


def flattened(config: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested settings under their dotted keys."""
    flat: dict[str, Any] = {}
    for key, value in config.items():
        flat |= flattened(value, f"{prefix}{key}.") if isinstance(value, dict) else {f"{prefix}{key}": value}
    return flat
