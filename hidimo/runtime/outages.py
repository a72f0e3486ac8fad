"""Telling a broken objective, or an outage, from designs that fail by their own fault."""

import math

from hidimo.runtime.history.trials import History

PATIENCE = 20  # failures in a row that are never questioned
_LAST = 5  # the same when the budget is spent, since no longer streak can follow
_CALL_WEIGHT = 7  # the rows of a vectorised call fail together, so they count as at most so many

AT_THE_END = (
    "The last evaluations all failed, which the earlier ones make unlikely. If the cause was an outage, "
    "set retry_failed to try them again from the run's folder."
)


def never_worked(history: History, budget: int) -> bool:
    return history.failures == history.evaluations >= min(PATIENCE, budget)


def streak_length(history: History) -> int:
    return sum(min(len(each), _CALL_WEIGHT) for each in history.streak)


def streak_is_unlikely(history: History, ending: bool) -> bool:
    """Whether the share of failures before the streak gives it less than one chance in a million.

    At the budget's end one in a thousand is enough.
    """
    length, failed = streak_length(history), sum(map(len, history.streak))
    if length < (_LAST if ending else PATIENCE):
        return False
    rate = (history.failures - failed + 1) / (history.evaluations - failed + 2)
    return length * math.log10(rate) < (-3 if ending else -6)
