"""A seed for each trial, for objectives that draw random numbers."""

from contextvars import ContextVar

import numpy as np

from hidimo.core.errors import OrderError

# The run's seed and the trial's id, while the objective is being called.
CURRENT_TRIAL: ContextVar[tuple[int, int] | None] = ContextVar("trial", default=None)


def seed_of(run_seed: int, trial: int) -> int:
    """Consecutive from a random start, so that no two trials of a run share one. It fits a C int."""
    start = int(np.random.SeedSequence(run_seed).generate_state(1)[0])
    return (start + trial) % (2**31 - 1) + 1


def trial_seed() -> int:
    """Inside an objective, the seed of the trial being evaluated: a whole number from 1 to 2³¹ - 1.

    It depends only on the run's seed and the trial's id, so it is the same under every executor and after
    a resume. A vectorised objective gets that of its first row.

    Raises:
        OrderError: If no run is calling the objective in this thread.
    """
    if (current := CURRENT_TRIAL.get()) is None:
        raise OrderError(
            "trial_seed() works inside an objective that a run is calling. With `suggest`, use `trial.seed`."
        )
    return seed_of(*current)
