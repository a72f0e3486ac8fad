"""A strategy decides which space is searched. It yields points and is sent their outcome."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Generator
from dataclasses import dataclass, field
from typing import Any, ClassVar, Protocol, TypeVar

import numpy as np

from hidimo.core.arrays import Floats, Ints
from hidimo.core.outcome import Outcome, all_failed
from hidimo.core.solver import Injectable, Memo, Modelling, Solver, without_memo
from hidimo.core.space import Encoded, Points, Space

Search = Generator[Points, Outcome, None]
AnySolver = TypeVar("AnySolver", bound=Solver)

_MOST_SHARED = 2000  # selection can be quadratic in them


@dataclass(eq=False)
class Task:
    """A strategy's view of its run. The optimiser keeps `budget`, `spent` and `known` up to date.

    Attributes:
        front_size: The most points that the answer may hold.
        parallel: How many evaluations are kept under way at once, if the run streams.
        known: The sound trials from before this search, best first: `x0`, and whatever the run has paid
            for. Beyond 10,000 trials or 256 MiB, the best of them.
        failed: The points of the failed trials from before this search, which are not in `known`.
        stage: A name for what the strategy is doing, which `result.trials` shows; by default its own.
        conclude: Called whenever a result is made. A strategy may set it to a function that brings its
            records, notes and nomination up to date, and that changes nothing of what comes next.
    """

    space: Space
    rng: np.random.Generator
    budget: int
    front_size: int = 100
    spent: int = 0
    known: tuple[Floats, Outcome] | None = None
    remember: Memo = without_memo
    records: dict[str, list[dict[str, Any]]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    nominated: tuple[Points, Outcome] | None = None
    parallel: int = 1
    failed: Floats | None = None
    stage: str = ""
    conclude: Callable[[], None] = lambda: None

    @property
    def remaining(self) -> int:
        return self.budget - self.spent

    def start(self, solver: AnySolver, space: Space | None = None, horizon: int | None = None) -> AnySolver:
        """A working copy of the solver with a random stream of its own; on the whole problem by default."""
        horizon = self.remaining if horizon is None else horizon
        return solver.start(space or self.space, self.rng.spawn(1)[0], horizon, self.remember)

    def record(self, table: str, **row: Any) -> None:
        """Add a row of plain values to `result.records[table]`, stamped with the evaluations spent.

        Some fields reach the user in their own terms. Indices in `variable`, `objective` and `output`, and
        arrays of them in `variables` and `objectives`, become names. `best` gets the first objective's sign.
        `unit_x` becomes `x` and `minimized_f` becomes `f`: rows of whole points, or of those listed.
        """
        self.records.setdefault(table, []).append({"evaluations": self.spent, **row})

    def note(self, sentence: str) -> None:
        """Tell the user something, in the summary, the result and the page."""
        if sentence not in self.notes:
            self.notes.append(sentence)

    def nominate(self, points: Points, outcome: Outcome) -> None:
        """Name the evaluated points that are the answer, in place of the archive's. The last call counts."""
        self.nominated = (points, outcome)


class Stream(Protocol):
    """A search that proposes points at any time, and takes their outcomes in any order.

    Its points are numbered from 0, in the order in which it suggested them.
    """

    def suggest(self, count: int) -> Points:
        """At most `count` new points. It may give none only while it waits for an outcome."""

    def observe(self, numbers: Ints, outcome: Outcome) -> None:
        """Take the outcomes of some of the suggested points."""

    def inject(self, x: Floats, outcome: Outcome) -> None:
        """Take evaluated points that it did not suggest."""


class Strategy(ABC):
    """A method that decides which space is searched. A run's state lives in `search`'s generator.

    Attributes:
        restarts: Whether a search that returns early is started again. If not, the run ends with it.
        assumes_order: Whether it would take categories as ordered. It is then shown a real for each.
        separates_variables: Whether it reports on variables apart, which known constraints rule out.
    """

    restarts: ClassVar[bool] = True
    separates_variables: ClassVar[bool] = False
    assumes_order: ClassVar[bool] = False

    @abstractmethod
    def default_solver(self, space: Space) -> Solver:
        """The solver to use when the user names none."""

    def check(self, space: Space, solver: Solver, budget: int) -> None:
        """Raise an `InputError` if the run cannot work. Called before any evaluation, so keep it cheap."""
        solver.check(space, budget)

    @abstractmethod
    def search(self, task: Task, solver: Solver) -> Search:
        """Yield batches of points in the unit box, as `outcome = yield points`, while `task.remaining`.

        A batch that overruns the budget is cut and never answered, and a stop rule can end the run at
        any yield, so record and nominate along the way, or in `task.conclude`. A search that returns early
        is started again with the trials so far as `task.known`: all in a small run, and else their front.
        """

    def stream(self, task: Task, solver: Solver) -> Stream | None:
        """The same search as a stream, or None if it works only in rounds."""
        return None


def drive(task: Task, solver: Solver, decode: Callable[[Floats], Floats] | None = None) -> Search:
    """Run a started solver until the budget is spent, through a decoder if its points are codes."""
    while task.remaining:
        y = solver.ask()
        solver.tell(y, (yield y if decode is None else Encoded(y, decode)))


def share_known(task: Task, solver: Solver) -> None:
    """Hand the best known points to a solver that searches the whole space, if it can take them.

    One with a model also learns where evaluations failed.
    """
    if task.known and isinstance(solver, Injectable):
        solver.inject(task.known[0][:_MOST_SHARED], task.known[1][:_MOST_SHARED])
    if task.failed is not None and isinstance(solver, Modelling):
        x, space = task.failed[:_MOST_SHARED], task.space
        solver.inject(x, all_failed(len(x), space.n_obj, space.n_con))
