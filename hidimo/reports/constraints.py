"""Which constraints hold the designs back."""

from typing import NamedTuple

import numpy as np

from hidimo.core.arrays import Floats
from hidimo.reports.trial_table import TrialTable, excess

_NEAR = 0.02  # of the spread of a constraint over the trials


class Activity(NamedTuple):
    """A constraint's state in each design ("broken", "active" or ""), and the share of trials it stops."""

    name: str
    states: list[str]
    broken_share: float


def activity(trials: TrialTable, g: Floats) -> list[Activity]:
    """An inequality is active in a design that is near its limit. An equality that is met always is."""
    labels, found = trials.run.details.labels, []
    over, first_equality = excess(trials.run, g), g.shape[1] - labels.equalities.count
    for k, name in enumerate(labels.constraints):
        seen = trials.excess[np.isfinite(trials.excess[:, k]), k]
        spread = float(np.ptp(np.quantile(seen, [0.1, 0.9]))) if len(seen) else 0.0
        active = (over[:, k] >= -_NEAR * spread) | (k >= first_equality)
        states = np.where(over[:, k] > 0, "broken", np.where(active, "active", ""))
        found.append(Activity(name, states.tolist(), float((seen > 0).mean()) if len(seen) else 0.0))
    return found
