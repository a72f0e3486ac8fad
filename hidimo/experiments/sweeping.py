"""Many runs from one line of overrides."""

import os
import shlex
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from omegaconf import OmegaConf

from hidimo.core import checks
from hidimo.experiments import composing, launching, sweep_folder
from hidimo.experiments.grid import Grid
from hidimo.experiments.naming import default_sweep_folder
from hidimo.experiments.study import Study, read_study
from hidimo.runtime.storage.folder import RunFolder


def sweep(
    *overrides: str,
    folder: str | os.PathLike[str] | None = None,
    config_dir: str | os.PathLike[str] | None = None,
) -> Study:
    """Do what `python -m hidimo -m` does with these overrides, and return the study.

    A run that fails does not stop the others; a warning lists the failures.

    Args:
        folder: The same as `hydra.sweep.dir`. Finished runs in it are skipped, and broken ones resumed.
        config_dir: A folder with options of your own, as `--config-dir`.
    """
    plan = _Sweep(Grid(overrides, [config_dir] if config_dir else []), folder)
    study, failures = plan.carry_out()
    if failures:
        warnings.warn(failures, stacklevel=2)
    return study


def main(arguments: Sequence[str], config_dirs: composing.Folders = (), config_name: str = "config") -> int:
    """The command line's `-m`. The exit code is 1 if any run failed."""
    grid = Grid(arguments, config_dirs, config_name)
    plan = _Sweep(grid, None)
    skipped = len(grid.runs) - len(plan.attempts)
    print(
        f"{len(grid.runs):,} run{'s' * (len(grid.runs) > 1)} in {plan.folder}"
        + f", of which {skipped:,} finished earlier" * bool(skipped),
        *(f"{key} does not apply to {', '.join(sorted(lacking))}." for key, lacking in grid.unused.items()),
        sep="\n",
        flush=True,
    )
    try:
        study, failures = plan.carry_out()
    except KeyboardInterrupt:
        print("\nInterrupted; the runs so far are saved. The same command goes on.", file=sys.stderr)
        raise
    print(f"\n{study}" + f"\n\nreport  {plan.folder / 'report.html'}" * plan.page, flush=True)
    if failures:
        print(f"\n{failures}", file=sys.stderr)
    return 1 if failures else 0


class _Sweep:
    def __init__(self, grid: Grid, folder: str | os.PathLike[str] | None) -> None:
        hydra = grid.config.hydra
        display = grid.runs[0].job["display"]
        self.progress, self.page = (
            checks.flag(f"display.{key}", display[key]) for key in ("progress", "page")
        )
        with composing.plain_errors():
            self.folder = Path(folder or hydra.sweep.dir or self._default_folder(grid)).absolute()
            hydra.sweep.dir = str(self.folder).replace("${", "\\${")
            settings: Any = OmegaConf.to_container(hydra.launcher, resolve=True)
        self.runs = grid.runs_in(self.folder)
        self.launch = launching.launcher(settings)
        self.attempts = [
            launching.SweepJob(run.job, self.folder / name)
            for name, run in self.runs.items()
            if not sweep_folder.is_finished(self.folder / name, run.job["retry_failed"])
        ]

    def carry_out(self) -> tuple[Study, str]:
        """The study of the whole folder, and the list of this sweep's failures."""
        errors: dict[str, str] = {}
        with RunFolder(self.folder).locked():
            index = {
                name: {"overrides": run.overrides, "settings": run.settings}
                for name, run in self.runs.items()
            }
            sweep_folder.extend_index(self.folder, index)
            with self._progress_bar() as advance, closing(self.launch(self.attempts)) as ends:
                for attempt, error in ends:
                    if error:
                        errors[attempt.folder.name] = error
                    advance(len(errors))
            study = read_study(self.folder)
            if self.page:
                study.report()
        return study, self._listed(errors)

    def _listed(self, errors: dict[str, str]) -> str:
        by_cause: dict[str, list[str]] = {}
        common = set.intersection(*(set(run.overrides) for run in self.runs.values()))
        for name in (name for name in self.runs if name in errors):
            own = shlex.join(each for each in self.runs[name].overrides if each not in common)
            by_cause.setdefault(errors[name], []).append(f"    {name}  {own}")
        heading = (
            f"{len(errors):,} of {len(self.runs):,} runs failed; each folder's error.txt has the details."
        )
        lines = [line for cause, runs in by_cause.items() for line in (f"  {cause}", *runs)]
        return "\n".join([heading, *lines]) if errors else ""

    def _default_folder(self, grid: Grid) -> Path:
        return default_sweep_folder(
            grid.config.hydra.runtime.choices.get("experiment") or "sweep",
            [run.name for run in grid.runs],
            lambda folder: all(sweep_folder.is_finished(folder / name) for name in grid.runs_in(folder)),
            lambda folder: grid.runs_in(folder).keys() == sweep_folder.read_index(folder).keys(),
        )

    @contextmanager
    def _progress_bar(self) -> Iterator[Callable[[int], None]]:
        from rich import progress
        from rich.console import Console

        columns = (
            progress.TextColumn("runs"),
            progress.BarColumn(),
            progress.MofNCompleteColumn(),
            progress.TimeElapsedColumn(),
            progress.TimeRemainingColumn(),
            progress.TextColumn("{task.fields[failed]}", style="red"),
        )
        console = Console(stderr=True)
        shown = self.progress and (console.is_jupyter or console.file.isatty())
        options = {"transient": True, "redirect_stdout": sys.stdout.isatty(), "disable": not shown}
        with progress.Progress(*columns, console=console, speed_estimate_period=86_400, **options) as bar:  # type: ignore[arg-type]
            total = len(self.runs)
            task = bar.add_task("", total=total, completed=total - len(self.attempts), failed="")
            yield lambda failed: bar.update(task, advance=1, failed=f"{failed:,} failed" * bool(failed))
