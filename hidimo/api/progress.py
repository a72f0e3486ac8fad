"""The progress bar. It reads the loop from a thread of its own, so it costs the run nothing."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from hidimo.runtime.loop import Loop


@contextmanager
def progress_bar(loop: Loop, wanted: bool) -> Iterator[None]:
    if not (wanted and sys.stderr is not None and sys.stderr.isatty()):
        yield
        return
    from rich import progress
    from rich.console import Console

    class Bar(progress.Progress):
        def get_renderables(self) -> Iterable[Any]:
            for task in self.task_ids:
                failed = f"{loop.history.failures:,} failed" if loop.history.failures else ""
                self.update(task, completed=loop.history.evaluations, failed=failed)
            return super().get_renderables()

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeRemainingColumn(),
        progress.TextColumn("{task.fields[failed]}", style="red"),
    )
    with Bar(
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=sys.stdout.isatty()
    ) as bar:
        bar.add_task(
            loop.plan.problem.name, total=loop.task.budget, completed=loop.history.evaluations, failed=""
        )
        yield
