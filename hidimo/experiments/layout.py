"""A study's runs, arranged as problems by methods."""

import re
from collections.abc import Iterable, Sequence

from hidimo.api import wording
from hidimo.core import checks
from hidimo.core.errors import InputError
from hidimo.experiments import trials
from hidimo.experiments.trials import Trial

_PREFERRED = ("best", "normalized_hypervolume", "hypervolume", "igd")


class Layout:
    """`cells[problem][method]` lists the runs that differ only in their seed. `keys` make the labels."""

    def __init__(self, runs: Sequence[Trial], keys: Sequence[str]) -> None:
        self.runs, self.keys = runs, keys
        self.methods = list(dict.fromkeys(trials.method_label(run, keys) for run in runs))
        self.cells: dict[str, dict[str, list[Trial]]] = {}
        for run in runs:
            row = self.cells.setdefault(trials.problem_label(run, keys), {name: [] for name in self.methods})
            row[trials.method_label(run, keys)].append(run)
        self.indicators = _offered(runs)

    def row(self, problem: str) -> list[Trial]:
        return [run for cell in self.cells[problem].values() for run in cell]

    def indicator(self, problem: str, wanted: str | None) -> str:
        """The indicator asked for, or else the most telling that the problem has."""
        if wanted is not None:
            return checks.choice("indicator", wanted, self.indicators)
        offered = _offered(self.row(problem)) or self.indicators
        shared = [name for name in offered if name != "normalized_hypervolume" or self._all_normalized()]
        return next((name for name in _PREFERRED if name in shared), next(iter(offered), "hypervolume"))

    def higher_is_better(self, problem: str, indicator: str) -> bool:
        results = (run.result for run in self.row(problem) if run.result)
        return any(wording.higher_is_better(result, indicator) for result in results)

    def _all_normalized(self) -> bool:
        return all("normalized_hypervolume" in run.scores for run in self.runs if "hypervolume" in run.scores)


def pick(what: str, wanted: str | None, labels: Iterable[str]) -> str:
    """The label that is given whole, or holds all the words given; by default the first."""
    labels = list(labels)
    if wanted is None or wanted in labels:
        return wanted or labels[0]
    words = set(re.sub(r"\b(problem|strategy|solver|evaluation)[.=]|\+", " ", str(wanted)).split())
    matches = [label for label in labels if words <= set(label.split())]
    if len(matches) > 1:
        raise InputError(f"The {what} {wanted!r} fits several. Choose from: {', '.join(matches)}.")
    return matches[0] if matches else checks.choice(what, wanted, labels)


def _offered(runs: Sequence[Trial]) -> list[str]:
    names = dict.fromkeys(name for run in runs if not run.shortfall for name in run.scores)
    return sorted(names, key=trials.COSTS.__contains__)
