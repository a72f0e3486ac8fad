"""The history in a folder, read as data: while its run goes on, after a kill, and in either format."""

from collections.abc import Iterable
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from hidimo.core.errors import FolderError
from hidimo.core.outcome import Outcome
from hidimo.operators.pareto import ParetoArchive
from hidimo.runtime.history.known import front_of
from hidimo.runtime.history.points import PointStore
from hidimo.runtime.history.trials import COMPLETE, History
from hidimo.runtime.run_data import Snapshot
from hidimo.runtime.storage import version1
from hidimo.runtime.storage.arrays import ArrayFile
from hidimo.runtime.storage.journal import Journal, Record


def read_history(folder: Path, n_var: int, width: int) -> History:
    journal = Journal(folder)
    try:
        lines = journal.read()
        header = next(lines)
        old = header["format_version"] == 1
        records: Iterable[Record] = version1.converted(list(chain([header], lines)), width) if old else lines
        history = History(width, PointStore(n_var, ArrayFile() if old else journal.arrays))
        for record in records:
            history.apply(record)
    except (OSError, StopIteration, KeyError, ValueError, TypeError) as error:
        raise FolderError(
            f"Cannot read the trials in {journal.path} ({error!r}). Restore it from a backup."
        ) from error
    if old:
        for x in version1.stored_points(folder):
            for record in history.recovered(x):
                history.apply(record)
    return history


def bring_up_to_date(fields: dict[str, Any]) -> None:
    """Add to a stored result what its journal has gained since, as when the run was killed."""
    details = fields["details"]
    history = details.trials
    if (history.evaluations, history.failures) == (fields["evaluations"], fields["failures"]) and not (
        history.given.any()
    ):
        return
    signs, equalities = np.where(fields["maximize"], -1.0, 1.0), details.labels.equalities
    ids = history.having(COMPLETE)
    ids = ids[history.usable(ids)]
    f, g = np.split(history.values[ids], [len(signs)], axis=1)
    stored = ParetoArchive(
        Outcome.of(fields["f"] * signs, equalities.as_inequalities(fields["g"])),
        -1 - np.arange(len(fields["f"])),
    )
    front = front_of(ids, Outcome.of(f * signs, equalities.as_inequalities(g)), stored).thinned(
        fields["front_size"]
    )
    x, new = np.empty((len(front), history.store.n_var)), front.items >= 0
    x[new], x[~new] = history.points(front.items[new]), fields["x"][-1 - front.items[~new]]
    seconds, waited = history.elapsed
    fields.update(
        x=x,
        f=front.outcome.f * signs,
        g=equalities.as_given(front.outcome.g),
        feasible=front.feasible,
        status="running",
    )
    fields.update(evaluations=history.evaluations, failures=history.failures, answers=[])
    fields.update(budget=history.latest["settings"]["budget"])
    fields.update(optimizer_seconds=max(seconds - waited, 0.0), objective_seconds=waited)
    earlier = [each for each in details.snapshots if each.evaluations < history.evaluations]
    details.snapshots = earlier + [Snapshot(history.evaluations, seconds, fields["f"])] * front.feasible
    details.errors, details.stored_scores = history.numbered_errors(), None
    details.indicator_names = details.indicator_names or None
    details.points_not_kept = history.points_not_kept()
