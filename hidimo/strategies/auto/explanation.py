"""Telling the user what was found, and where the budget went."""

from collections import Counter

import numpy as np

from hidimo.core.strategy import Task
from hidimo.strategies.auto.diagnosis import Diagnosis, importance


def explain(task: Task, diagnosis: Diagnosis, cost: int, revised: bool = False) -> None:
    verdict = f"{diagnosis.structure}. {diagnosis.evidence}"
    if revised:
        task.note(f"Revised after {task.spent:,} evaluations: {verdict}")
    else:
        task.note(f"Diagnosis: {verdict} The probes took {cost:,} evaluations.")
    task.record("diagnosis", structure=diagnosis.structure, evidence=diagnosis.evidence, cost=cost)
    task.records.pop("variables", None)
    ranked = diagnosis.ranked or diagnosis.found
    shares = importance(ranked, task.space.n_obj).max(axis=1, initial=0)
    for row in np.argsort(-shares, kind="stable"):
        task.record("variables", variable=int(ranked.variables[row]), importance=float(shares[row]))


def account(task: Task, totals: Counter[str], noisy: bool) -> None:
    if totals:
        parts = [f"{stage} ({spent / totals.total():.0%})" for stage, spent in totals.most_common(3)]
        task.note(f"Most evaluations went to: {'; '.join(parts)}.")
    if noisy:
        task.note("The values are noisy. The answer is what the search believes best, not the luckiest.")
