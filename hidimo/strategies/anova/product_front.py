"""The product of the blocks' fronts as a run reports it: recorded, validated and nominated."""

from collections.abc import Generator

import numpy as np

from hidimo.core.arrays import Floats
from hidimo.core.outcome import Outcome
from hidimo.core.space import Encoded, Points
from hidimo.core.strategy import Task
from hidimo.strategies.anova.blockwise import BlockSearch


class ProductFront:
    """The product as it stands. Make a new one whenever a front changes.

    Args:
        constants: A value for each objective, which counts for those that are in no block.
    """

    def __init__(self, task: Task, block_search: BlockSearch, constants: Floats) -> None:
        self.task, self.block_search, self.constants = task, block_search, constants
        self.u, self.outcome = (
            np.empty((0, len(block_search.anchored.variables))),
            block_search.parts[0].outcome[:0],
        )
        self.epsilon: float | None = None

    def validate(self, count: int) -> Generator[Points, Outcome, None]:
        """Evaluate some members. ε is the most by which any differs from the values of its fronts."""
        parts = self.block_search.parts
        for part in parts:
            part.shrink()
        self.record()
        u, rows = self.block_search.members(count, self.task.rng)
        promised = np.tile(self.constants, (len(u), 1))
        for part, each in zip(parts, rows, strict=True):
            promised[:, part.objectives] = part.outcome.f[each][:, part.objectives]
        outcome = yield self.block_search.anchored.points(u)
        if not outcome.failed.all():
            error = float(np.abs(outcome.f - promised)[~outcome.failed].max())
            self.epsilon = max(error, self.epsilon or 0.0)
        self.u, self.outcome = np.vstack([self.u, u]), Outcome.join(self.outcome, outcome)
        self.record()

    def take_as_evaluated(self) -> None:
        """Take a lone block's front as validated, since its points were evaluated as they stand."""
        (part,) = self.block_search.parts
        self.u, self.outcome, self.epsilon = self.block_search.joined([part.u]), part.outcome, 0.0

    def conclude(self) -> None:
        self.record()
        if self.epsilon is not None and (len(self.block_search.parts) > 1 or self.epsilon):
            self.task.note(
                f"The product of the fronts has size {self.block_search.size:,}; "
                f"evaluating {len(self.u):,} of its members gave ε = {self.epsilon:.3g}."
            )

    def record(self) -> None:
        task, anchored = self.task, self.block_search.anchored
        task.records.pop("blocks", None)
        task.records.pop("product", None)
        task.nominated = None
        if not self.block_search.size:
            return
        for number, part in enumerate(self.block_search.parts, 1):
            task.record(
                "blocks",
                block=number,
                objectives=part.objectives,
                variables=anchored.variables[part.columns],
                unit_x=part.u,
                minimized_f=part.outcome.f[:, part.objectives],
            )
        task.record(
            "product",
            epsilon=self.epsilon,
            validated=int((~self.outcome.failed).sum()),
            unit_x=anchored.anchor[None],
            minimized_f=self.constants[None],
        )
        if len(self.u) and task.space.n_obj > 1:  # with one objective, the best point seen is the answer
            task.nominate(*self._nominees())

    def _nominees(self) -> tuple[Points, Outcome]:
        """The evaluated members, and any known design that beats one of them."""
        anchored, u = self.block_search.anchored, self.u
        if not self.task.known:
            return anchored.points(u), self.outcome
        known, outcome = self.task.known
        front = np.flatnonzero(outcome.ranks() == 0)
        better = [row for row in front if outcome[[row]].no_worse_than(self.outcome).any()]

        def decode(rows: np.ndarray) -> Floats:
            return np.array(
                [anchored(u[[k]])[0] if k < len(u) else known[better[k - len(u)]] for (k,) in rows]
            )

        return Encoded(np.arange(len(u) + len(better))[:, None], decode), Outcome.join(
            self.outcome, outcome[better]
        )
