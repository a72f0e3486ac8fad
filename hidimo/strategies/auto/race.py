"""Sharing evaluations among searches by what each gained last."""

from abc import ABC, abstractmethod
from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from hidimo.strategies.auto.goal import Attempt, Goal
from hidimo.strategies.auto.ledger import Ledger, Spending

_LEAST_SHARE = 0.05  # of the leader's, so that a wrong guess can be undone
_MEMORY = 0.97  # per turn, of who has spent what
_ROWS = 20  # the table of stages gets new rows about so many times


class Runner(ABC):
    """A search that works in turns.

    Attributes:
        patience: After so many evaluations without a gain it rests, until the next race.
        keenness: Its share while it gains nothing, as a multiple of the usual. Above 1, it is never benched.
        trusted: Under noise it goes first, and its point is taken unless it is clearly worse.
        rate: Its gain per evaluation of late; infinite until it has had a turn.
        form: Its rate over its last race, as a share of the winner's.
        defeats, benched: How many races in a row it lost badly, and how many it has yet to sit out.
    """

    name: str
    patience: float = np.inf
    keenness: float = 1.0
    trusted: bool = False
    rate: float = np.inf
    form: float = 0.5
    defeats: int = 0
    benched: int = 0
    recently_spent: float = 0.0

    def start_afresh(self) -> None:
        """Be given a turn at once, since what it gained before says little now."""
        self.rate, self.recently_spent = np.inf, 0.0

    @abstractmethod
    def turn(self, attempt: Attempt, count: int) -> Spending[None]:
        """Spend about `count` evaluations."""


class Race:
    """Gives turns, and records what each stage spent and gained."""

    def __init__(self, ledger: Ledger) -> None:
        self.ledger, self.task = ledger, ledger.task
        self.stage = "probes"
        self.totals: Counter[str] = Counter()
        self._goal: Goal | None = None
        self._unrecorded: dict[str, tuple[int, float]] = {}
        self._booked = self._recorded = self.task.spent

    def climb(
        self, runners: Sequence[Runner], attempt: Attempt, allowance: float, negligible: float
    ) -> Spending[float]:
        """Race for the attempt's goal, and return the gain. One that keeps losing sits out ever longer."""
        racing = sorted(
            (each for each in runners if not each.benched), key=lambda each: -each.form - each.trusted
        )
        new_goal, self._goal = attempt.goal is not self._goal, attempt.goal
        for runner in runners:
            runner.benched = max(runner.benched - 1, 0)
            if new_goal:
                runner.start_afresh()
        gains, costs = yield from self._run(racing, attempt, allowance, negligible, for_goal=True)
        best = max((gains[runner] / costs[runner] for runner in costs), default=0)
        if best <= negligible and new_goal and not self.ledger.noisy:
            return sum(gains.values())  # the goal was already met, which is nobody's fault
        for runner in costs:
            runner.form = gains[runner] / costs[runner] / max(best, negligible)
            runner.defeats = runner.defeats + 1 if runner.form < _LEAST_SHARE and runner.keenness == 1 else 0
            runner.benched = max(runner.defeats - 1, 0)
        return sum(gains.values())

    def spread(self, runners: Sequence[Runner], attempt: Attempt, allowance: float) -> Spending[float]:
        """Race for what the whole front gains, and return that."""
        gains, _ = yield from self._run(runners, attempt, allowance, 0.0, for_goal=False)
        return sum(gains.values())

    def book(self, gain: float = 0.0, flush: bool = False) -> None:
        """Charge what was spent since the last booking to the present stage."""
        spent, (cost, gained) = self.task.spent, self._unrecorded.get(self.stage, (0, 0.0))
        self._unrecorded[self.stage], self._booked = (cost + spent - self._booked, gained + gain), spent
        if flush or spent - self._recorded >= self.task.budget / _ROWS:
            for stage, (cost, gained) in self._unrecorded.items():
                if cost:
                    self.task.record("stages", stage=stage, spent=cost, gain=gained)
                    self.totals[stage] += cost
            self._unrecorded, self._recorded = {}, spent

    def _run(
        self, runners: Sequence[Runner], attempt: Attempt, allowance: float, negligible: float, for_goal: bool
    ) -> Spending[tuple[dict[Runner, float], dict[Runner, int]]]:
        """Until the allowance is spent or all rest. Returns the gains and costs of those that had a turn."""
        ledger, task = self.ledger, self.task
        until, fruitless = task.spent + allowance, dict.fromkeys(runners, 0)
        gains: dict[Runner, float] = defaultdict(float)
        costs: dict[Runner, int] = defaultdict(int)
        usual = np.clip(task.budget / 80, 60 if ledger.noisy else 12, 400)
        while task.spent < until and (awake := [each for each in runners if fruitless[each] < each.patience]):
            runner, front, cost, start = _next(awake), ledger.outcome, attempt.cost, task.spent
            self.stage = runner.name
            yield from runner.turn(attempt, int(min(usual, max(until - start, 8))))
            spent = max(task.spent - start, 1)
            gain = max(attempt.gain_since(cost) if for_goal else ledger.gain_since(front), 0)
            self.book(gain)
            # Gains can be rare, so until its patience is out a fruitless turn only lowers a rate.
            unlucky = not gain and np.isfinite(runner.rate + runner.patience)
            runner.rate = 0.7 * runner.rate if unlucky else gain / spent
            fruitless[runner] = 0 if gain > negligible * spent else fruitless[runner] + spent
            gains[runner] += gain
            costs[runner] += spent
            for each in runners:
                each.recently_spent = _MEMORY * each.recently_spent + spent * (each is runner)
        return gains, costs


def _next(runners: list[Runner]) -> Runner:
    """The one furthest behind its share. Each has a first turn, in order."""
    rates = np.array([runner.rate for runner in runners])
    if np.isinf(rates).any():
        return runners[int(rates.argmax())]
    least = _LEAST_SHARE * np.array([runner.keenness for runner in runners])
    shares = (rates / (rates.max() or 1)) ** 2 + least
    return runners[int(np.argmin([runner.recently_spent + 1 for runner in runners] / shares))]
