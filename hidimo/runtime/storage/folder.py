"""A run's folder: who may write to it, and whether a run may be continued in it."""

import json
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import yaml
from filelock import FileLock, Timeout

from hidimo.core.errors import FolderError
from hidimo.runtime.history.labels import Labels
from hidimo.runtime.plan import Plan
from hidimo.runtime.storage import results, version1
from hidimo.runtime.storage.changes import changes, in_words, option
from hidimo.runtime.storage.files import optional, replacing, write_text
from hidimo.runtime.storage.journal import ARRAYS, Journal, Record

_LOCK_SECONDS = 1.5  # the processes of a killed run may need a moment to end


class RunFolder:
    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path).absolute()

    @contextmanager
    def locked(self, briefly: bool = False) -> Iterator[None]:
        """Hold the folder. Those that hold it `briefly` wait their turn, and others are turned away.

        The system releases the lock of a process that dies, so a crash leaves none behind.
        """
        with ExitStack() as locks:
            try:
                self.path.mkdir(parents=True, exist_ok=True)
                if briefly:
                    locks.enter_context(FileLock(self.path / ".turn").acquire(poll_interval=0.005))
                locks.enter_context(FileLock(self.path / ".lock").acquire(_LOCK_SECONDS))
            except Timeout:
                raise FolderError(
                    f"Another process is running in {self.path}. Wait for it, or use another folder."
                ) from None
            except OSError as error:
                raise FolderError(
                    f"Cannot use {self.path} as a folder: {error.strerror}. Name another."
                ) from error
            yield

    def has_result(self) -> bool:
        try:
            results.read_summary(self.path)
        except FolderError:
            return False
        return True

    def journal(self) -> Journal:
        return Journal(self.path)

    def open(self, plan: Plan, first: bool) -> tuple[Journal, list[Record], list[str]]:
        """The journal to go on with, its records, and what the plan changes of their settings.

        Only a session's `first` opening may start the folder afresh, or change its settings.
        """
        journal = self.journal()
        records = list(journal.read()) if journal.path.exists() else self._refuse_strangers()
        if records:
            results.check_version(records[0].get("format_version"), self.path)
            self._refuse_newer_result()
        elif self.has_result():
            raise FolderError(f"{journal.path} is empty. Restore it from a backup, or use another folder.")
        if not records and not first:
            raise FolderError(f"The run in {self.path} is gone. Make a new Optimizer on it.")
        stored: Record = next((each["config"] for each in reversed(records) if "config" in each), {})
        found = changes(stored, plan.config, plan.defaulted) if records else []
        labels = results.read_labels(self.path) if first and records else None
        misread = labels and Labels.of(plan.problem).misreading(labels)
        idle = (found or misread or not records) and not any(map(_is_progress, records))
        if first and (idle or self._gave_up()):
            (journal, records), found = self._start_afresh(plan), []
        elif found or misread:
            self._refuse_another_problem(records[0], stored, plan)
            if misread:
                raise FolderError(
                    f"The run in {self.path} {misread}; or use another folder, with its trials.csv as x0."
                )
            if not (first and plan.allow_changes):
                raise FolderError(
                    f"{self.path} holds a run that differs in {in_words(found)}. Use another folder, or set "
                    "allow_changes to go on from its evaluations."
                )
        if first:
            with optional():
                write_text(self.path / "config.yaml", yaml.safe_dump(plan.config, sort_keys=False))
        return journal, records, found

    def migrate(
        self, journal: Journal, old: list[Record], plan: Plan, initial: Record | None
    ) -> list[Record]:
        """Rewrite a journal of version 1 in today's format, beside a copy. Returns its new records."""
        with replacing(self.path / "journal-1.jsonl") as copy:
            copy.write(journal.path.read_bytes())
        width = plan.problem.n_obj + plan.problem.n_con
        journal.replace([_header(plan, old[0]["config"]), *version1.converted(old, width, initial)])
        return list(journal.read())

    def _start_afresh(self, plan: Plan) -> tuple[Journal, list[Record]]:
        self.journal().replace([_header(plan, plan.config)])
        for name in (ARRAYS, *results.FILES):
            with suppress(OSError):
                (self.path / name).unlink()
        for path in self.path.glob("points/[0-9]*-[0-9]*.npz"):
            path.unlink()
        journal = self.journal()
        return journal, list(journal.read())

    def _gave_up(self) -> bool:
        """Whether every evaluation of the stored run failed, so that a mended objective starts afresh."""
        return self.has_result() and results.read_summary(self.path)["status"] == "failed"

    def _refuse_newer_result(self) -> None:
        try:
            version = json.loads((self.path / "result.json").read_bytes())["format_version"]
        except (OSError, ValueError, KeyError, TypeError):
            return  # it will be written anew
        results.check_version(version, self.path)

    def _refuse_strangers(self) -> list[Record]:
        if present := [
            name for name in ("config.yaml", ARRAYS, *results.FILES) if (self.path / name).exists()
        ]:
            raise FolderError(
                f"{self.path} holds {present[0]} but no journal. A run would overwrite it; use another."
            )
        return []

    def _refuse_another_problem(self, header: Record, stored: dict[str, Any], plan: Plan) -> None:
        old, new = header.get("shape"), _shape(plan)
        if old is None:  # version 1 has it only in the result
            with suppress(FolderError):
                fields = results.read(self.path)
                old = [fields[name].shape[1] for name in "xfg"]
        if old and old != new:
            raise FolderError(
                f"{self.path} holds a run of another problem, with n_var={old[0]}, n_obj={old[1]} and "
                f"n_con={old[2]}. Use another folder."
            )
        before, now = option(stored, "problem"), option(plan.config, "problem")
        if before and now and before != now:
            raise FolderError(f"{self.path} holds a run of another problem, {before}. Use another folder.")


def _is_progress(record: Record) -> bool:
    """Whether a record holds something that starting afresh would lose."""
    if record["kind"] == "added":
        return record.get("stage") == "added"
    return record["kind"] in ("answered", "evaluated", "asked", "restart")


def _shape(plan: Plan) -> list[int]:
    return [plan.problem.n_var, plan.problem.n_obj, plan.problem.n_con]


def _header(plan: Plan, config: dict[str, Any]) -> Record:
    return {
        "kind": "header",
        "format_version": results.FORMAT_VERSION,
        "shape": _shape(plan),
        "config": config,
    }
