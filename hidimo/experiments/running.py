"""One run from the command line's overrides, and the way back into it."""

import contextlib
import copy
import os
import shlex
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from omegaconf import OmegaConf

from hidimo.api import catalogue, defaults
from hidimo.api.minimize import Callback, carry_out
from hidimo.api.result import Result
from hidimo.core import checks
from hidimo.core.errors import FolderError, InputError
from hidimo.experiments import composing
from hidimo.experiments.naming import default_run_folder
from hidimo.experiments.quoting import quoted
from hidimo.runtime.executors.choosing import fitting_executor
from hidimo.runtime.executors.local import Serial
from hidimo.runtime.storage import results
from hidimo.runtime.storage.changes import flattened
from hidimo.runtime.storage.files import optional


def run(
    *overrides: str,
    folder: str | os.PathLike[str] | None = None,
    config_dir: str | os.PathLike[str] | None = None,
    callback: Callback | None = None,
) -> Result:
    """Do what `python -m hidimo` does with these overrides, and return the result.

    Args:
        folder: The same as `hydra.run.dir`. By default a folder under `runs/` is named after the settings.
        config_dir: A folder with options of your own, as `--config-dir`.
        callback: As for `minimize`.
    """
    job, chosen = prepare(overrides, [config_dir] if config_dir else [])
    return run_job(job, Path(folder) if folder else chosen, callback)


def prepare(
    overrides: Sequence[str], config_dirs: composing.Folders, config_name: str = "config"
) -> tuple[dict[str, Any], Path]:
    """The resolved settings of a run, and its folder."""
    config = composing.compose(overrides, config_dirs, config_name)
    if config.hydra.sweeper.params:
        raise InputError("This experiment is a sweep. Add -m to run it, or call hidimo.sweep.")
    job = composing.settings(config, config_dirs)
    with composing.plain_errors():
        return job, Path(config.hydra.run.dir) if config.hydra.run.dir else default_run_folder(job)


def run_job(
    job: dict[str, Any], folder: Path | None, callback: Callback | None = None, in_sweep: bool = False
) -> Result:
    """Run resolved settings; with no folder, nothing is written."""
    plan = replace(composing.build_plan(job), in_sweep=in_sweep)
    executor = composing.build(job["executor"], "executor")
    if type(executor) is Serial:  # the config's default, which `parallel` is meant to replace
        executor = fitting_executor(plan.problem, plan.parallel, executor.timeout, executor.retries)
    progress, page = (checks.flag(f"display.{name}", job["display"][name]) for name in ("progress", "page"))
    result = carry_out(plan, executor, folder, callback, progress)
    if folder and page:
        with optional():
            result.report()
    return result


def resume(folder: Path, overrides: Sequence[str]) -> Result:
    """Continue the run in a folder, from where it was started, with other settings if given."""
    folder = folder.absolute()
    job = results.read_config(folder)
    if "workdir" not in job:
        raise FolderError(
            f"The run in {folder} was started from Python. Run that program again to continue it."
        )
    job = changed(job, overrides)
    with contextlib.chdir(job["workdir"]["path"]):
        return run_job(job, folder)


def changed(stored: dict[str, Any], overrides: Sequence[str]) -> dict[str, Any]:
    """A folder's settings with these overrides, and with the settings that later releases have added."""
    job = copy.deepcopy(defaults.top_level()) | stored
    for group in ("strategy", "solver"):
        if (name := job.get("names", {}).get(group)) in catalogue.options(group):
            job[group] = catalogue.entry(group, name) | job[group]
    with composing.plain_errors():
        for override in OverridesParser.create().parse_overrides([quoted(each) for each in overrides]):
            _change(job, override.key_or_group, override.value())
    if "workdir" in job and not Path(job["workdir"]["path"]).is_dir():
        job["workdir"]["path"] = str(Path.cwd())
    return job


def how_to_resume(folder: Path) -> str:
    return f"python -m hidimo resume {shlex.quote(str(folder))}"


def _change(job: dict[str, Any], key: str, value: Any) -> None:
    if key in ("executor", "strategy", "solver"):
        job[key] = dict(catalogue.entry(key, checks.choice(key, value, catalogue.options(key))))
        if key in job.get("names", ()):
            job["names"][key] = value
        if key == "solver" and "default_solver" in job:
            job["default_solver"] = False
    elif key in flattened(job):
        *parents, last = key.split(".")
        for parent in parents:
            job = job[parent]
        job[last] = value
    else:
        raise composing.unknown_key(key, OmegaConf.create(job))
