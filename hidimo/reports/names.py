"""Readable names for indicators and methods, in tables and on axes."""

from collections.abc import Iterable, Mapping
from typing import Any

from hidimo.core import checks
from hidimo.core.errors import InputError

INDICATORS = {
    "best": "best value",
    "normalized_hypervolume": "normalised hypervolume",
    "log_hypervolume_difference": "log hypervolume difference",
    "igd": "IGD",
    "igd_plus": "IGD+",
    "gd": "GD",
    "epsilon": "ε-indicator",
    "onvgr": "ONVGR",
    "maximum_spread": "maximum spread",
    "optimizer_seconds": "optimiser seconds",
    "objective_seconds": "objective seconds",
}
METHODS = {
    "none": "full space",
    "remo": "ReMO",
    "multiform": "multiform",
    "anova": "ANOVA-MOP",
    "psl": "MOEA/PSL",
    "psl_paper": "MOEA/PSL (paper)",
    "psl_guided": "guided MOEA/PSL",
    "sparse_ea": "SparseEA",
    "lamoo": "LaMOO",
    "sre": "SRE",
    "wof": "WOF",
    "lmea": "LMEA",
    "maoea_it": "MaOEA-IT",
    "nsga2": "NSGA-II",
    "nsga3": "NSGA-III",
    "moead": "MOEA/D",
    "rvea": "RVEA",
    "spea2": "SPEA2",
    "smpso": "SMPSO",
    "de": "DE",
    "ga": "GA",
    "cso": "CSO",
    "cmaes": "CMA-ES",
    "lm_cma": "LM-CMA",
    "openai_es": "OpenAI-ES",
    "mirrored": "mirrored ES",
    "quasi_newton": "quasi-Newton",
    "coordinate": "coordinate search",
    "random": "random search",
    "bayes": "Bayesian optimisation",
    "trust_region": "trust region",
}


class Names:
    """The usual names, under any that the user gave for a whole label, or for a word or a setting in it."""

    def __init__(self, own: Mapping[str, str] | None = None) -> None:
        self.own = dict(own or {})

    @classmethod
    def checked(cls, own: Any, labels: Iterable[str]) -> "Names":
        """Refuse a name that would change none of these labels, since it is probably misspelt."""
        if own is None:
            return cls()
        if not isinstance(own, Mapping) or not all(isinstance(v, str) and v.strip() for v in own.values()):
            raise InputError(f'names must map names to texts, as in {{"igd": "distance"}}, got {own!r:.60}.')
        labels = list(labels)
        words = [word for label in labels for word in label.split() if word != "+"]
        known = dict.fromkeys([*labels, *words, *(word.partition("=")[0] for word in words)])
        for name in own:
            checks.choice("name", name, known)
        return cls(own)

    def indicator(self, name: str, objective: str | None = None) -> str:
        if name == "best" and objective and name not in self.own:
            return f"best {self.word(objective)}"
        return self.own.get(name) or INDICATORS.get(name, name)

    def method(self, label: str) -> str:
        return self._label(label, METHODS)

    def problem(self, label: str) -> str:
        return self._label(label, {})

    def word(self, name: str) -> str:
        """An objective, or a setting. That of "strategy.dim" may also be given as "dim"."""
        return self.own.get(name) or self.own.get(name.rpartition(".")[2], name)

    def _label(self, label: str, usual: Mapping[str, str]) -> str:
        def renamed(word: str) -> str:
            key, equals, value = word.partition("=")
            if word in self.own or not equals:
                return self.own.get(word) or usual.get(word, word)
            settings = {name.rpartition(".")[2]: new for name, new in self.own.items()}
            return f"{settings.get(key, key)}={value}"

        return self.own.get(label) or " ".join(map(renamed, label.split(" ")))
