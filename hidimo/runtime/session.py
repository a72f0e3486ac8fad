"""A loop together with its folder: resuming, saving along the way, and gathering the result."""

import time
import warnings
from functools import partial
from typing import Any

import numpy as np

from hidimo.core.arrays import Floats
from hidimo.core.measurements import Measurements
from hidimo.runtime.initial import InitialDesigns
from hidimo.runtime.loop import DivergedError, Loop
from hidimo.runtime.plan import Plan
from hidimo.runtime.records import in_users_terms
from hidimo.runtime.run_data import RunData, RunDetails, Snapshot
from hidimo.runtime.storage import results
from hidimo.runtime.storage.files import plain
from hidimo.runtime.storage.folder import RunFolder

_SAVE_EVERY = 10.0  # seconds; longer where saving would take more than a fiftieth of the time

RESTARTED = (
    "The journal's points could not be repeated (another version, or another BLAS), "
    "so the search went on from the stored front after {} evaluations."
)


class Session:
    """With a folder, the caller holds its lock during every call."""

    def __init__(self, plan: Plan, folder: RunFolder | None) -> None:
        self.plan, self.folder = plan, folder
        self._saved_at, self._save_seconds = time.monotonic(), 0.0
        if folder is None:
            self.loop = Loop(plan)
            self.loop.begin(plan.start)
            return
        self._journal = folder.open(plan)
        try:
            self._replay(folder)
        except DivergedError:
            self._restart(folder)
            self._replay(folder)
        if not folder.has_result():
            self.save()
            self._save_seconds = 0.0

    def ask(self) -> Floats:
        x = self.loop.ask()
        if self.folder and self.plan.keep_points and self.loop.asked is not None:
            self.folder.keep_points(self.loop.task.spent + self.loop.asked, x)
        return x

    def record(self, first: int, measured: Measurements) -> None:
        self.loop.record(first, measured)
        if self.folder and time.monotonic() - self._saved_at > max(_SAVE_EVERY, 50 * self._save_seconds):
            self.save()

    def save(self, data: RunData | None = None, when_cheap: bool = False) -> None:
        """Write the result. `when_cheap` skips that if it would take a tenth of the time since the last."""
        began = time.monotonic()
        if self.folder and not (when_cheap and began - self._saved_at < 10 * self._save_seconds):
            results.write(data or RunData(**self.findings()), self.folder.path)
            self._saved_at = time.monotonic()
            self._save_seconds = self._saved_at - began

    def findings(self) -> dict[str, Any]:
        """The fields of a `RunData`, as things stand."""
        plan, loop, problem = self.plan, self.loop, self.plan.problem
        front = loop.answer()
        x, f = front.points(problem.n_var), front.outcome.f * problem.signs
        answers = [problem.describe(row.copy()) for row in x] if problem.describe else []
        snapshots = [each for each in loop.snapshots if each.evaluations < loop.evaluations]
        return {
            "x": x,
            "f": f,
            "g": front.outcome.g,
            "feasible": front.feasible,
            "status": loop.status,
            "evaluations": loop.evaluations,
            "failures": len(loop.errors),
            "budget": loop.task.budget,
            "seed": plan.seed,
            "optimizer_seconds": max(loop.seconds - loop.objective_seconds, 0.0),
            "objective_seconds": loop.objective_seconds,
            "problem": problem.name,
            "strategy": plan.strategy_name,
            "solver": plan.solver_name,
            "variable_names": problem.variable_names,
            "objective_names": problem.objective_names,
            "maximize": problem.maximize.tolist(),
            "front_size": plan.settings.front_size,
            "notes": list(loop.task.notes),
            "answers": answers,
            "config": plan.config,
            "folder": self.folder.path if self.folder else None,
            "details": RunDetails(
                errors=sorted(loop.errors),
                records={
                    name: [in_users_terms(row, problem, plan.scaling) for row in rows]
                    for name, rows in loop.task.records.items()
                },
                snapshots=snapshots + [Snapshot(loop.evaluations, loop.seconds, f)] * front.feasible,
                front_size=plan.settings.front_size,
                make_reference=partial(plan.settings.indicator_reference, problem),
                indicator_names=plan.settings.indicators,
            ),
        }

    def _replay(self, folder: RunFolder) -> None:
        journal, start = self._journal, self.plan.start
        journal.set_budget(max(self.plan.settings.budget, journal.evaluations))
        self.loop = loop = Loop(self.plan, journal)
        if restart := journal.restart:
            x, values, loop.snapshots = results.read_restart(folder.path / restart["file"])
            start = InitialDesigns(x, values) if len(x) else None
            loop.task.spent, loop.task.records = restart["evaluations"], restart["records"]
            loop.task.rng = np.random.default_rng([self.plan.seed, restart["evaluations"]])
            loop.task.notes = [*restart["notes"], RESTARTED.format(restart["evaluations"])]
        loop.begin(start)

    def _restart(self, folder: RunFolder) -> None:
        """Start afresh from what was stored and what the replay got through; the budget stays spent."""
        journal = self._journal
        warnings.warn(RESTARTED.format(journal.evaluations), stacklevel=4)
        runs = [RunData(**self.findings())]
        if folder.has_result():
            runs.append(RunData(**results.read(folder.path)))
        latest = max(runs, key=lambda run: run.evaluations)
        name = f"restart-{journal.evaluations}.npz"
        results.write_restart(folder.path / name, runs, latest.details.snapshots)
        journal.append(
            "restart",
            file=name,
            evaluations=journal.evaluations,
            records=plain(latest.details.records),
            notes=latest.notes,
        )
        journal.rewind()
