"""From a sweep's overrides to its runs, all composed before the first starts."""

import copy
import json
import math
import re
import shlex
import sys
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import xxhash
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override
from hydra.errors import ConfigCompositionException
from omegaconf import DictConfig, open_dict

from hidimo.api import defaults
from hidimo.core import checks
from hidimo.core.errors import InputError
from hidimo.experiments import composing, hydra_internals, naming, sweep_folder
from hidimo.experiments.quoting import quoted
from hidimo.reports.study_runs import key_of
from hidimo.runtime.storage.changes import differing, flattened, may_change

_QUICKLY_PLANNED, _MOST_RUNS = 2000, 100_000  # planning takes a few milliseconds a run
_LONGEST_LIST = 60  # characters; a longer one is cut, and told apart by a digest


@dataclass(frozen=True)
class PlannedRun:
    """One run: the name of its folder, its resolved settings, and those that identify it, by dotted key."""

    name: str
    job: dict[str, Any]
    settings: dict[str, Any]
    overrides: list[str]


class Grid:
    """Every combination of the overrides and of `hydra.sweeper.params`, as Hydra's basic sweeper has them.

    An experiment may also list `cases`, each a line of overrides, for methods that are not a full cross.

    Attributes:
        config: The config before anything is swept; its `hydra` node holds the launcher and the folder.
        unused: For each setting that only some of the swept options have, those that lack it.
    """

    def __init__(
        self, overrides: Sequence[str], config_dirs: composing.Folders = (), config_name: str = "config"
    ) -> None:
        self._folders, self._config_name = config_dirs, config_name
        self._loader = composing.config_loader(config_dirs)
        parser = OverridesParser.create(config_loader=self._loader)
        self._parse = cache(lambda text: parser.parse_overrides([text])[0])
        self._composed = cache(self._compose)
        self.unused: dict[str, set[str]] = {}
        self._used: set[str] = set()
        for override in overrides:
            if not isinstance(override, str):
                raise InputError(f'An override must be text such as "seed=range(5)", got {override!r:.60}.')
        overrides, self._planned = [quoted(each) for each in overrides], 0
        with composing.plain_errors():
            self._hydra = [each for each in overrides if self._parse(each).is_hydra_override()]
            combinations = list(self._combinations([each for each in overrides if each not in self._hydra]))
            if not combinations:
                raise InputError(
                    "This sweep has no runs. Check for an empty range, or a glob that matches nothing."
                )
            jobs = [self._job(each) for each in combinations]
        for key in self.unused.keys() - self._used:
            raise composing.unknown_key(key, self._composed(self._groups(combinations[0])))
        self.runs = _named(jobs)

    def runs_in(self, folder: Path) -> dict[str, PlannedRun]:
        """The runs by their folders' names. One that is there from an earlier release keeps its name."""
        index = sweep_folder.read_index(folder) if sweep_folder.is_sweep(folder) else {}
        unclaimed = defaultdict(list)
        for name in sorted(index.keys() - {run.name for run in self.runs}):
            unclaimed[name.rpartition("-")[0]].append(name)
        runs = {}
        for run in self.runs:
            name, alike = run.name, unclaimed[run.name.rpartition("-")[0]]
            if alike and name not in index:
                defaulted = defaults.keys_at_default(run.job, {})
                same = (
                    each for each in alike if not differing(index[each]["settings"], run.settings, defaulted)
                )
                name = next(same, name)
            runs[name] = run
        return runs

    def _combinations(self, overrides: list[str]) -> Iterator[list[str]]:
        """Yield each run's overrides. The experiment comes first, since it brings its own sweep."""
        experiments = [each for each in overrides if self._parse(each).key_or_group == "experiment"]
        rest = [each for each in overrides if each not in experiments]
        for experiment in self._crossed(experiments):
            self.config = self._base([*experiment, *self._hydra])
            params = [f"{key}={value}" for key, value in (self.config.hydra.sweeper.params or {}).items()]
            cases = self.config.get("cases") or [""]
            if isinstance(cases, str) or not all(isinstance(case, str) for case in cases):
                raise InputError(
                    "cases must be a list of lines of overrides, such as `- strategy=none solver=de`."
                )
            for case in cases:
                yield from self._crossed([*experiment, *params, *shlex.split(case), *rest])

    def _base(self, overrides: list[str]) -> DictConfig:
        try:
            config = composing.compose(overrides, self._folders, self._config_name, multirun=True)
        except InputError as error:
            if str(error).startswith("Unknown hydra/launcher 'submitit"):
                checks.installed("submitit", "slurm", "This launcher")
            if unknown := re.match(r"Unknown setting '(hydra\.launcher\..*?)'", str(error)):
                raise InputError(
                    f"The launcher has no setting {unknown[1]}. Check its name, and choose the launcher "
                    "that has it, as in hydra/launcher=joblib hydra.launcher.n_jobs=2."
                ) from None
            raise
        if not config.hydra.sweeper._target_.endswith(".BasicSweeper"):
            raise InputError("A sweep crosses lists of values, so only hydra/sweeper=basic can be used.")
        return config

    def _crossed(self, overrides: list[str]) -> list[list[str]]:
        parsed = [self._parse(each) for each in overrides]
        count = math.prod(map(_count, {each.get_key_element(): each for each in parsed}.values()))
        if (total := self._planned + count) > _MOST_RUNS:
            raise InputError(
                f"This sweep has {total:,} runs, and at most {_MOST_RUNS:,} can be planned. "
                "Check its ranges, or split it."
            )
        if count > _QUICKLY_PLANNED:
            print(f"Planning {count:,} runs.", file=sys.stderr, flush=True)
        self._planned += count * (count > 1)
        return hydra_internals.cross(parsed)

    def _groups(self, overrides: list[str]) -> tuple[str, ...]:
        return tuple(each for each in overrides if self._chooses_option(self._parse(each)))

    def _chooses_option(self, override: Override) -> bool:
        key = override.key_or_group
        is_group = key in self.config.hydra.runtime.choices or self._loader.repository.group_exists(key)
        return is_group and not isinstance(override.value(), dict)

    def _compose(self, groups: tuple[str, ...]) -> DictConfig:
        """Compose the config of these options. That is slow, so runs with the same options share it."""
        config = composing.compose([*groups, *self._hydra], self._folders, self._config_name)
        choices = dict(config.hydra.runtime.choices)
        with open_dict(config):
            del config["hydra"]
            config.pop("cases", None)
            config["hydra"] = {
                "runtime": {"choices": {key: choices[key] for key in choices if "/" not in key}}
            }
        return config

    def _job(self, overrides: list[str]) -> tuple[dict[str, Any], list[str]]:
        """The resolved settings, and the overrides that applied."""
        groups = self._groups(overrides)
        config, applied = copy.deepcopy(self._composed(groups)), list(groups)
        for text in (each for each in overrides if each not in groups):
            key = self._parse(text).key_or_group
            try:
                hydra_internals.apply_override(self._parse(text), config)
            except ConfigCompositionException as error:
                if not str(error).startswith("Could not override"):
                    raise
                group = key.partition(".")[0]
                self.unused.setdefault(key, set()).add(f"{group}={config.hydra.runtime.choices.get(group)}")
            else:
                self._used.add(key)
                applied.append(text)
        return composing.settings(config, self._folders), applied


def _count(override: Override) -> int:
    """The number of an override's values. A range is not listed, since it may be huge."""
    if override.is_range_sweep():
        values: Any = override.value()
        return max(math.ceil((values.stop - values.start) / (values.step or math.inf)), 0)
    return len(list(override.sweep_iterator())) if override.is_discrete_sweep() else 1


def _named(jobs: list[tuple[dict[str, Any], list[str]]]) -> list[PlannedRun]:
    """Name the runs. Stop rules always tell runs apart; the executor and the like only if swept."""
    given = {override for _, overrides in jobs for override in overrides}
    swept = {key for key, values in Counter(map(key_of, given)).items() if values > 1}

    def identifies(key: str) -> bool:
        if key.startswith(("display.", "workdir.", "names.")):
            return False
        return (
            not may_change(key) or key.startswith("evaluation.") or bool({key, key.partition(".")[0]} & swept)
        )

    runs: dict[str, PlannedRun] = {}
    for job, overrides in jobs:
        settings = {key: _cell(value) for key, value in flattened(job).items() if identifies(key)}
        settings |= job["names"]
        name = naming.run_name(job, settings, digits=10, longest=100)
        runs.setdefault(name, PlannedRun(name, job, settings, overrides))
    return list(runs.values())


def _cell(value: Any) -> Any:
    """A setting as one cell of a table. 1e3 and 1000 are the same setting."""
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return int(value)
    if isinstance(value, str | int | None) or (isinstance(value, float) and abs(value) < float("inf")):
        return value
    text = json.dumps(value, separators=(",", ":"), ensure_ascii=False, default=str)
    if len(text) <= _LONGEST_LIST:
        return text
    return f"{text[:20]}…{xxhash.xxh3_64_hexdigest(text.encode())[:10]}"
