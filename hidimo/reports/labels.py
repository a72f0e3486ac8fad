"""Short names for a study's problems and methods, from the settings that varied."""

from collections.abc import Sequence
from typing import NamedTuple

from hidimo.reports.study_runs import GROUPS, SEEDS, StudyRun, grouped, key_of


class Label(NamedTuple):
    text: str
    keys: list[str]  # the settings that tell it from its like


def is_of_problem(key: str) -> bool:
    """Whether a setting belongs to the problem. The budget does, since it is part of the task."""
    return key.partition(".")[0] in ("problem", "evaluation") and key not in SEEDS


def is_of_method(key: str) -> bool:
    return not is_of_problem(key) and key not in SEEDS


def problem_labels(runs: Sequence[StudyRun], keys: Sequence[str]) -> dict[StudyRun, Label]:
    """Label each run's problem, as in "zdt1 n_var=100". A user's function goes by its own name."""
    own = [key for key in keys if is_of_problem(key)]
    labels = {}
    for (name, objective), family in grouped(runs, ["problem", "problem.objective"]).items():
        needed = _fewest(family, own)
        for run in family:
            labels[run] = Label(" ".join([str(objective or name or "problem"), *_pairs(run, needed)]), needed)
    return labels


def method_labels(
    runs: Sequence[StudyRun], keys: Sequence[str], within: Sequence[str]
) -> dict[StudyRun, Label]:
    """Label each run's method, as in "remo dim=30 + nsga2", ignoring what follows from `within`."""
    own = [key for key in keys if is_of_method(key) and key not in GROUPS]
    labels = {}
    for (strategy, solver), family in grouped(runs, ["strategy", "solver"]).items():
        needed = _fewest(family, own, within)
        typed = {key_of(override) for run in family for override in run.overrides}
        shown = needed or [key for key in own if key in typed and len(grouped(family, [key])) == 1]
        of_strategy = [key for key in shown if key.startswith("strategy.")]
        rest = [key for key in shown if key not in of_strategy]
        for run in family:
            words = [str(strategy or "strategy"), *_pairs(run, of_strategy), *[f"+ {solver}"] * bool(solver)]
            labels[run] = Label(" ".join([*words, *_pairs(run, rest)]), needed)
    return labels


def _fewest(runs: Sequence[StudyRun], keys: Sequence[str], within: Sequence[str] = ()) -> list[str]:
    """Those of the keys without which two kinds of run would be confused. The earlier are preferred."""
    kept, kinds = list(keys), len(grouped(runs, [*within, *keys]))
    for key in reversed(keys):
        if len(grouped(runs, [*within, *(fewer := [each for each in kept if each != key])])) == kinds:
            kept = fewer
    return kept


def _pairs(run: StudyRun, keys: Sequence[str]) -> list[str]:
    """Format settings as key=value, leaving out those that are null."""
    values = {key: value for key in keys if (value := run.settings.get(key)) is not None}
    return [f"{_short(key)}={str(v).lower() if isinstance(v, bool) else v}" for key, v in values.items()]


def _short(key: str) -> str:
    group, _, rest = key.partition(".")
    return rest if group in (*GROUPS, "evaluation") else key
