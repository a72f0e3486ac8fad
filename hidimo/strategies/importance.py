"""The record of what a solver's model says of each variable."""

import numpy as np

from hidimo.core.arrays import Floats, Ints
from hidimo.core.strategy import Task

_MOST_ROWS = 20_000  # beyond them, each output lists only its most important variables


def record_importances(task: Task, importances: tuple[Floats, Floats] | None, variables: Ints) -> None:
    """Replace the table `importance`. `variables` are the problem's that the model's own stand for."""
    task.records.pop("importance", None)
    if importances is None:
        return
    shares, r_squared = importances
    for output in np.flatnonzero(np.isfinite(r_squared)).tolist():
        for column in np.argsort(-shares[output], kind="stable")[: _MOST_ROWS // len(shares)]:
            task.record(
                "importance",
                output=output,
                variable=int(variables[column]),
                importance=float(shares[output, column]),
                r_squared=float(r_squared[output]),
            )
