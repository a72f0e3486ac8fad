"""`auto` when trials end in any order: the schedule's batch goes first, and the model fills other workers."""

import numpy as np

from hidimo.core.arrays import Floats, Ints, rows_per_chunk
from hidimo.core.outcome import Outcome
from hidimo.strategies.auto.schedule import Schedule


class AutoStream:
    """Points of the batch count as pending until it is whole, since only then are they learned."""

    def __init__(self, schedule: Schedule) -> None:
        self._schedule, self._evaluator, self._task = schedule, schedule.evaluator, schedule.task
        self._batches, self._suggested = schedule.run(), 0
        self._hold(next(self._batches))

    def suggest(self, count: int) -> Floats:
        task, issued = self._task, len(self._rows)
        if issued < len(self._batch):
            points, task.stage = self._batch[issued : issued + count], self._stage
            self._rows.update({self._suggested + k: issued + k for k in range(len(points))})
        else:
            points = self._evaluator.unknown(self._spare_points(count))
            self._evaluator.spent[self._evaluator.period, task.stage] += len(points)
        self._evaluator.pending.update(enumerate(points, self._suggested))
        self._suggested += len(points)
        return points

    def observe(self, numbers: Ints, outcome: Outcome) -> None:
        pending = self._evaluator.pending
        for k, number in enumerate(numbers.tolist()):
            if number in self._rows:
                self._answers[self._rows[number]] = outcome[k : k + 1]
            else:
                self.inject(pending.pop(number)[None], outcome[k : k + 1])
        if len(self._answers) == len(self._batch):
            for number in self._rows:
                del pending[number]
            self._task.stage = self._stage
            self._hold(self._batches.send(Outcome.join(*map(self._answers.pop, range(len(self._batch))))))

    def inject(self, x: Floats, outcome: Outcome) -> None:
        self._evaluator.learn(x, outcome)

    def _hold(self, batch: Floats) -> None:
        self._batch, self._stage = batch, self._task.stage
        self._rows: dict[int, int] = {}  # of the batch, by their numbers
        self._answers: dict[int, Outcome] = {}

    def _spare_points(self, count: int) -> Floats:
        """From the model; or where it would be too slow, points of the front with some variables changed."""
        task, model, front = self._task, self._schedule.model, self._evaluator.archive.points
        if model.left:
            task.stage = model.name
            return model.suggest(count)
        task.stage, dim, rng = "mutation", task.space.dim, task.rng
        points = rng.random((min(count, rows_per_chunk(dim)), dim))
        for point in points if front else ():
            parent, kept = front[rng.integers(len(front))], rng.random(dim) > dim ** -rng.random()
            share = np.where(task.space.levels, 1, 1e-3 ** rng.random())
            point[:] = np.where(kept, parent, parent + share * (point - parent))
        return points
