"""The runs of a study: which settings tell them apart, and how they are scored."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from hidimo.api.result import Result
from hidimo.core.arrays import Floats
from hidimo.core.errors import FolderError
from hidimo.evaluation.scoring import point_beyond
from hidimo.experiments import sweep_folder
from hidimo.runtime.run_data import FINISHED

GROUPS = ("problem", "strategy", "solver")
SEEDS = ("seed", "problem.seed")
COSTS = ("evaluations", "optimizer_seconds", "objective_seconds")


@dataclass(eq=False)
class Trial:
    """One planned run. `scores`, `history` and `point` are those of `score_together`."""

    settings: dict[str, Any]
    overrides: Sequence[str] = ()
    result: Result | None = None
    error: str | None = None
    folder: Path | None = None
    scores: dict[str, float] = field(default_factory=dict)
    history: list[dict[str, float]] = field(default_factory=list)
    point: Floats | None = None

    @classmethod
    def read(cls, folder: Path, settings: dict[str, Any], overrides: Sequence[str]) -> "Trial":
        """Without its designs and records: hundreds of runs' worth would not fit in memory."""
        trial = cls(settings, overrides, error=sweep_folder.read_error(folder), folder=folder)
        if (folder / "result.json").exists():
            try:
                whole = Result._read(folder)
                trial.result = replace(whole, x=whole.x[:0].copy(), answers=[], _records={})
                trial.settings["evaluation.budget"] = whole.budget  # `resume` may have raised it
            except FolderError as error:
                trial.error = trial.error or str(error)
        return trial

    @property
    def status(self) -> str:
        if self.result and (self.result.status in (*FINISHED, "failed") or not self.error):
            return self.result.status
        return "error" if self.error else "missing"

    @property
    def finished(self) -> bool:
        return self.status in FINISHED

    @property
    def shortfall(self) -> str | None:
        """Why the run has no place in the tables."""
        if self.finished:
            return None if self.result and self.result.feasible else "It found no feasible point."
        return self.error or ("It has not started." if self.status == "missing" else "It has not finished.")


def varied(trials: Sequence[Trial]) -> list[str]:
    """The settings that vary, without those that merely follow others, as `problem.seed` follows `seed`."""
    typed = [key_of(override) for trial in trials for override in trial.overrides]
    every = list(dict.fromkeys(key for trial in trials for key in trial.settings))
    chosen = [
        key
        for key in dict.fromkeys(
            [*GROUPS, *typed, *(key for key in every if key.startswith("evaluation.")), "seed"]
        )
        if len({trial.settings[key] for trial in trials if key in trial.settings}) > 1
    ]
    kinds = len(grouped(trials, chosen))
    for key in every:
        if kinds < len(trials) and (finer := len(grouped(trials, [*chosen, key]))) > kinds:
            chosen, kinds = [*chosen, key], finer
    order = {"problem": 0, "evaluation": 1, "strategy": 2, "solver": 3, "seed": 5}
    return sorted(chosen, key=lambda key: order.get(key.partition(".")[0], 4))


def grouped(trials: Iterable[Trial], keys: Sequence[str]) -> dict[tuple[Any, ...], list[Trial]]:
    groups: dict[tuple[Any, ...], list[Trial]] = {}
    for trial in trials:
        groups.setdefault(tuple(trial.settings.get(key) for key in keys), []).append(trial)
    return groups


def key_of(override: str) -> str:
    return override.partition("=")[0].lstrip("+~")


def score_together(trials: Sequence[Trial], keys: Sequence[str]) -> None:
    """A problem without a reference point gets one beyond the final fronts of all its finished runs."""
    own = [key for key in keys if key.partition(".")[0] == "problem" and key not in SEEDS]
    for group in grouped((trial for trial in trials if trial.finished), own).values():
        runs = [(trial, trial.result) for trial in group if trial.result]
        signs = runs[0][1]._given.signs
        fronts = (run.f for _, run in runs if run.feasible and run.f.shape[1] == len(signs))
        shared = point_beyond(fronts, signs) if len(signs) > 1 else None
        for trial, run in runs:
            trial.point = run._given.point
            trial.scores = {**run.indicators, **{name: getattr(run, name) for name in COSTS}}
            trial.history = run._history
            if (
                trial.point is None
                and shared is not None
                and run.feasible
                and len(run.maximize) == len(signs)
            ):
                _rescore(trial, run, shared)


def median_trial(trials: Sequence[Trial], indicator: str) -> Trial | None:
    """With an even number of runs, the lower of the middle two."""
    scored = [trial for trial in trials if not trial.shortfall and trial.scores.get(indicator) is not None]
    order = np.argsort([trial.scores[indicator] for trial in scored], kind="stable")
    return scored[order[(len(scored) - 1) // 2]] if scored else None


def _rescore(trial: Trial, run: Result, point: Floats) -> None:
    yardstick = replace(run._given, point=point)
    volumes = [name for name in run.indicators if "hypervolume" in name]
    along = {each.evaluations: yardstick.score(each.f, volumes) for each in run._fronts}
    trial.point = point
    trial.scores |= yardstick.score(run.f, volumes)
    trial.history = [row | along.get(int(row["evaluations"]), {}) for row in run._history]
