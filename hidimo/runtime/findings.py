"""From a loop to the fields of its result."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from hidimo.core.arrays import Floats
from hidimo.operators.cells import digests
from hidimo.runtime.archive import Archive
from hidimo.runtime.batch import expansion
from hidimo.runtime.history.labels import Labels
from hidimo.runtime.loop import Loop
from hidimo.runtime.records import in_users_terms
from hidimo.runtime.run_data import RunDetails, Snapshot
from hidimo.runtime.searches import Rounds


def answer(loop: Loop) -> Archive:
    """The front to report: the strategy's nomination if it made a sound one, and else the archive's."""
    best, task = loop.everything(), loop.task
    if task.nominated:
        points, outcome = task.nominated
        codes, expand = expansion(points, loop.plan.scaling)
        # A search in rounds cannot nominate what it was never told.
        untold = loop.search.untold if isinstance(loop.search, Rounds) else best[:0]
        chosen = untold.plus(codes, lambda rows: _restored(loop, expand(rows)), outcome)
        best = chosen if chosen.feasible else best
    return best.thinned(task.front_size)


def findings(loop: Loop, folder: Path | None) -> dict[str, Any]:
    """The fields of a `RunData`, as things stand."""
    plan, task, history, problem = loop.plan, loop.task, loop.history, loop.plan.problem
    with loop.memos.paused():
        task.conclude()
    front = answer(loop)
    x, f = front.points(problem.n_var), front.outcome.f * problem.signs
    snapshots = [each for each in loop.front.snapshots if each.evaluations < history.evaluations]
    seconds, waited = loop.clock.read()
    earlier = history.latest.get("restart", {})
    records = {
        name: [in_users_terms(row, problem, plan.scaling) for row in rows]
        for name, rows in task.records.items()
    }
    start_notes = plan.start.notes if plan.start else ()
    usage = history.latest.get("usage")
    return {
        "x": x,
        "f": f,
        "g": problem.equalities.as_given(front.outcome.g),
        "feasible": front.feasible,
        "status": loop.status,
        "evaluations": history.evaluations,
        "failures": history.failures,
        "budget": max(task.budget, history.evaluations),
        "seed": plan.seed,
        "optimizer_seconds": max(seconds - waited, 0.0),
        "objective_seconds": waited,
        "problem": problem.name,
        "strategy": plan.strategy_name,
        "solver": plan.solver_name,
        "variable_names": problem.variable_names,
        "objective_names": problem.objective_names,
        "maximize": problem.maximize.tolist(),
        "front_size": plan.settings.front_size,
        "notes": list(dict.fromkeys([*earlier.get("notes", ()), *task.notes, *problem.notes, *start_notes])),
        "answers": [problem.describe(row.copy()) for row in x] if problem.describe else [],
        "config": plan.config,
        "folder": folder,
        "details": RunDetails(
            errors=history.numbered_errors(),
            records=earlier.get("records", {}) | records,
            snapshots=snapshots + [Snapshot(history.evaluations, seconds, f)] * front.feasible,
            front_size=plan.settings.front_size,
            make_reference=partial(plan.settings.indicator_reference, problem),
            indicator_names=plan.settings.indicators,
            labels=Labels.of(problem),
            make_trials=history.frozen(),
            points_not_kept=history.points_not_kept(),
            usage=usage and {key: usage[key] for key in ("workers", "busy", "advice")},
        ),
    }


def _restored(loop: Loop, x: Floats) -> Floats:
    """Known designs exactly as they were given: the trip through the unit box can change a last bit."""
    if loop.task.known and len(loop.task.known[0]) == len(loop.known_x):
        returned = digests(loop.plan.scaling.to_user(loop.task.known[0]))
        for row, digest in enumerate(digests(x)):
            for same in np.flatnonzero(returned == digest)[:1]:
                x[row] = loop.known_x[same]
    return x
