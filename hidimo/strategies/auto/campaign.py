"""After the diagnosis: converge at one place, spread that gain over the front, and check the verdict."""

from dataclasses import replace

import numpy as np

from hidimo.core.arrays import Flags, Floats
from hidimo.core.solver import Solver
from hidimo.strategies.auto import lineup
from hidimo.strategies.auto.diagnosis import LOW_RANK, SPARSE, Diagnosis, revise
from hidimo.strategies.auto.explanation import explain
from hidimo.strategies.auto.goal import Attempt, Goal
from hidimo.strategies.auto.ledger import Spending
from hidimo.strategies.auto.race import Race
from hidimo.strategies.auto.runners import REPEATS, challenge

# Shares of the budget. Each is the most that a stage may take: one that has converged ends early.
_CYCLE = 0.1
_APPROACH = 0.6
_ENDS = 0.3
_LAST_SPREAD = 0.1
_AVERAGING = 0.05

_CLIMBING = (0.1, 0.85)  # the least and the most of a cycle that goes to the climbers
_FAR = 0.15  # of the front's extent: while a cycle would gain more, the front is still far away
_NEGLIGIBLE = 0.02  # of the front's extent, over the whole budget


class Campaign:
    """Neither of its two plans returns: the ledger ends them when the budget is spent."""

    def __init__(self, race: Race, diagnosis: Diagnosis, solver: Solver) -> None:
        self.race, self.ledger, self.task, self.solver = race, race.ledger, race.task, solver
        self.diagnosis = diagnosis
        self._line_up()
        self._climbing = _CLIMBING[1]
        self._centre = np.full(self.task.space.dim, 0.5)
        self._reached: list[Floats] = []

    def one_objective(self) -> Spending[None]:
        ledger, attempt = self.ledger, (yield from self._first_attempt())
        while True:
            yield from self._cycle(attempt, _CYCLE)
            if not ledger.noisy:
                attempt.offer(*ledger.best(attempt.goal))
                continue
            if not np.array_equal(ledger.points[0], attempt.point):
                yield from challenge(ledger, attempt, ledger.points[0])
            ledger.replace([attempt.point], attempt.cost)
            ledger.nominate()  # a stop rule can end the run at any batch

    def several_objectives(self) -> Spending[None]:
        """Reach the front anywhere, then its corners, then places at random; and last fill it in."""
        ledger, task, n_obj = self.ledger, self.task, self.task.space.n_obj
        attempt = yield from self._first_attempt()
        yield from self._cycle(attempt, 2 * _CYCLE)
        while self._far_from_the_front(attempt.goal) and task.spent < _APPROACH * task.budget:
            scale = np.maximum(ledger.frame()[1], 0.1 * attempt.goal.scale)
            attempt = self._attempt(Goal.loose(ledger.best(attempt.goal)[1].f[0], scale))
            yield from self._cycle(attempt, _CYCLE)

        for spared in np.eye(n_obj, dtype=bool):
            attempt = yield from self._reach_end(~spared, _ENDS / n_obj)

        while True:  # more than once only if the budget is raised
            while self._room() > 0:
                if task.rng.random() < 0.25:
                    attempt = yield from self._reach_end(np.arange(n_obj) == task.rng.integers(n_obj), _CYCLE)
                else:
                    place = ledger.outcome.f[task.rng.choice(ledger.leaders())]
                    attempt = self._attempt(Goal(place, ledger.frame()[1]))
                    yield from self._cycle(attempt, _CYCLE)
            yield from self._fill_in(attempt)

    def _cycle(self, attempt: Attempt, share: float) -> Spending[None]:
        """Climb, then spread and explore, in a proportion that follows what each gains."""
        task, climbing, began = self.task, self._climbing, self.task.spent
        if self._room() <= 0:
            return
        climbed = yield from self._climb(attempt, climbing * share)
        cost, began = max(task.spent - began, 1), task.spent
        stalled = climbed <= self._negligible() * cost
        allowance = share * task.budget - cost if stalled else cost * (1 - climbing) / climbing
        allowance = min(max(allowance, min(0.02 * task.budget, 50 * task.space.n_obj)), self._room())
        # Explorers need long runs, so they wait until the climbers have little left to do.
        exploring = stalled or climbing < _CLIMBING[1] or (not self._spreaders and task.budget >= 2000)
        runners = self._spreaders + (self._explorers if exploring else [])
        spread = yield from self.race.spread(runners, attempt, allowance)
        ahead = (not stalled and climbed / cost >= spread / max(task.spent - began, 1)) or self.ledger.noisy
        odds = climbing / (1 - climbing) * (2 if ahead else 0.5)
        self._climbing = float(np.clip(odds / (1 + odds), *_CLIMBING))
        yield from self._check_the_verdict(attempt.point)

    def _climb(self, attempt: Attempt, share: float) -> Spending[float]:
        allowance = min(share * self.task.budget, self._room())
        gain = yield from self.race.climb(self._climbers, attempt, allowance, self._negligible())
        if self.ledger.noisy:
            self._reached = [*self._reached[-20:], attempt.point]
        return gain

    def _reach_end(self, objectives: Flags, share: float) -> Spending[Attempt]:
        """An end that will not part from the opposite one is on a plateau, so start again at the centre."""
        ledger = self.ledger
        goal, opposite = (Goal.only(chosen, *ledger.frame()) for chosen in (objectives, ~objectives))

        def stuck() -> bool:
            paid = (ledger.best(goal)[1].f - ledger.best(opposite)[1].f)[0]
            return bool((paid <= 6 * ledger.noise[: len(paid)])[~objectives].all())

        attempt = self._attempt(goal)
        if self.diagnosis.structure == LOW_RANK and self._room() > 0 and stuck():
            yield from self._climb(attempt, share / 4)
            if stuck():
                attempt, share = (yield from self._attempt_from(self._centre, replace(goal))), 1.5 * share
        for runner in self._spreaders:  # a new end opens a new stretch of the front
            runner.start_afresh()
        yield from self._cycle(attempt, share)
        return attempt

    def _fill_in(self, attempt: Attempt) -> Spending[None]:
        """Under noise, start from points whose values are sure, and make sure of the result."""
        task, noisy = self.task, self.ledger.noisy
        for runner in self._spreaders:
            runner.start_afresh()
        if noisy:
            yield from self._remeasure(self._reached, _AVERAGING * task.budget / 2, REPEATS)
        yield from self.race.spread(
            self._spreaders, attempt, task.remaining - noisy * _AVERAGING * task.budget
        )
        if noisy:
            yield from self._remeasure([], task.remaining, 1)
        yield from self.ledger.evaluate(
            [attempt.point] * np.clip(task.remaining, 1, task.front_size), admit=False
        )

    def _remeasure(self, points: list[Floats], allowance: float, least: int) -> Spending[None]:
        """Replace the front by fresh averages of these points and of its own finest."""
        ledger, self.race.stage = self.ledger, "averaging"
        count = np.clip(int(allowance / least) - len(points), 1, self.task.front_size)
        points = points + [ledger.points[row] for row in ledger.finest(count)]
        ledger.replace(points, (yield from ledger.average(points, max(int(allowance / len(points)), least))))
        self.race.book()

    def _check_the_verdict(self, best: Floats) -> Spending[None]:
        old, began, self.race.stage = self.diagnosis, self.task.spent, "probes"
        self.diagnosis = yield from revise(self.ledger, old, best)
        self.race.book()
        if self.diagnosis is not old:
            explain(self.task, self.diagnosis, self.task.spent - began, revised=True)
            if old.others_idle:  # any other line-up already searches every variable
                self._line_up()

    def _line_up(self) -> None:
        self._climbers = lineup.climbers(self.ledger, self.diagnosis)
        self._spreaders = lineup.spreaders(self.ledger, self.diagnosis)
        self._explorers = lineup.explorers(self.ledger, self.diagnosis, self.solver)

    def _first_attempt(self) -> Spending[Attempt]:
        """From the best compromise so far, unless the verdict names a better place and the user gave none.

        A point that beats zero may be far from sparse, and the best random point often lies on a plateau.
        """
        ledger, task = self.ledger, self.task
        point, outcome = ledger.best(Goal(ledger.frame()[0], ledger.spread))
        starts = {SPARSE: task.space.zero} | ({LOW_RANK: self._centre} if task.space.n_obj > 1 else {})
        if (start := starts.get(self.diagnosis.structure)) is not None and not task.known:
            there = yield from ledger.evaluate([start])
            point, outcome = (point, outcome) if there.failed[0] else (start, there)
        goal = Goal.loose(outcome.f[0], ledger.spread)
        return Attempt(goal, point, goal(outcome))

    def _attempt_from(self, point: Floats, goal: Goal) -> Spending[Attempt]:
        return Attempt(goal, point, goal((yield from self.ledger.evaluate([point]))))

    def _attempt(self, goal: Goal) -> Attempt:
        point, outcome = self.ledger.best(goal)
        return Attempt(goal, point, goal(outcome))

    def _far_from_the_front(self, goal: Goal) -> bool:
        rate = max((climber.rate for climber in self._climbers if np.isfinite(climber.rate)), default=0)
        return bool(rate * _CYCLE * self.task.budget * (goal.scale / self.ledger.frame()[1]).min() > _FAR)

    def _room(self) -> float:
        """What may be spent before the front is filled in."""
        kept = _LAST_SPREAD + 1.5 * _AVERAGING * self.ledger.noisy
        return self.task.remaining - kept * self.task.budget if self.task.space.n_obj > 1 else np.inf

    def _negligible(self) -> float:
        """A gain per evaluation. One objective has no natural scale, and is worth all its digits."""
        return _NEGLIGIBLE / self.task.budget if self.task.space.n_obj > 1 else 1e-18
