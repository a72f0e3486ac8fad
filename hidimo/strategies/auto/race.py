"""Sharing evaluations among searches by what each gained last."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from hidimo.core.strategy import Task
from hidimo.strategies.auto.goal import Goal
from hidimo.strategies.auto.ledger import Ledger, Spending

_LEAST_SHARE = 0.06  # of the leader's, so that a wrong guess can be undone


class Runner(ABC):
    """A search that works in turns.

    Attributes:
        patience: After so many evaluations without a gain it rests, until the next goal.
        keenness: Its share while it gains nothing, as a multiple of the usual one.
        rate: Its gain per evaluation in its last turn.
    """

    name: str
    patience: float = np.inf
    keenness: float = 1.0
    rate: float = np.inf
    recently_spent: float = 0.0

    @abstractmethod
    def turn(self, goal: Goal, count: int) -> Spending[None]:
        """Spend about `count` evaluations."""


class Race:
    """Gives turns, and records what each stage spent and gained."""

    def __init__(self, ledger: Ledger) -> None:
        self.ledger, self.task = ledger, ledger.task
        self.totals: dict[str, float] = defaultdict(float)
        self._unrecorded: dict[str, list[float]] = {}
        self._booked = self._recorded = self.task.spent
        self._stage = "probes"

    def run(
        self, runners: Sequence[Runner], goal: Goal, allowance: float, local: bool, negligible: float = 0.0
    ) -> Spending[float]:
        """Race until the allowance is spent or all rest, and return the gain per evaluation.

        A `local` race scores what is gained for the goal, and any other what the whole front gains.
        """
        ledger, task = self.ledger, self.task
        began, total, fruitless = task.spent, 0.0, dict.fromkeys(runners, 0)
        for runner in runners if local else ():
            runner.rate = runner.rate or 0.0
        while task.spent - began < allowance:
            awake = [runner for runner in runners if fruitless[runner] < runner.patience]
            if not awake:
                break
            runner, before, start = _next(awake), ledger.outcome, task.spent
            self._stage = runner.name
            yield from runner.turn(
                goal, int(min(_turn(task, ledger.noisy), max(began + allowance - start, 8)))
            )
            cost, gain = (
                max(task.spent - start, 1),
                max(ledger.gain_since(before, goal if local else None), 0),
            )
            self.book(runner.name, gain)
            fruitless[runner] = 0 if gain / cost > negligible else fruitless[runner] + cost
            runner.rate, total = gain / cost, total + gain
            for each in runners:
                each.recently_spent = each.recently_spent * 0.97 + cost * (each is runner)
        return total / max(task.spent - began, 1)

    def book(self, stage: str | None, gain: float, flush: bool = False) -> None:
        """Charge what was spent since the last booking to a stage; by default to the one under way."""
        stage, spent = stage or self._stage, self.task.spent
        tally = self._unrecorded.setdefault(stage, [0, 0.0])
        tally[0], tally[1], self._booked = tally[0] + spent - self._booked, tally[1] + gain, spent
        if flush or spent - self._recorded >= self.task.budget / 20:
            for name, (cost, gained) in self._unrecorded.items():
                if cost:
                    self.task.record("stages", stage=name, spent=cost, gain=gained)
                    self.totals[name] += cost
            self._unrecorded, self._recorded = {}, spent


def _turn(task: Task, noisy: bool) -> int:
    return int(np.clip(task.budget / 80, 60 if noisy else 12, 400))


def _next(runners: list[Runner]) -> Runner:
    """The one furthest behind its share. Each has a first turn, in order."""
    rates = np.array([runner.rate for runner in runners])
    if np.isinf(rates).any():
        return runners[int(rates.argmax())]
    shares = (rates / (rates.max() or 1)) ** 2 + _LEAST_SHARE * np.array(
        [runner.keenness for runner in runners]
    )
    return runners[int(np.argmin([runner.recently_spent + 1 for runner in runners] / shares))]
