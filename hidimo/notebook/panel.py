"""What every explorer is: controls, a line of progress with Stop, a place for errors, and a board."""

import html
import threading
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import ipywidgets as widgets
from IPython.display import display

from hidimo.core.errors import HidimoError
from hidimo.notebook import controls, designs
from hidimo.notebook.background import BackgroundWorker, Job
from hidimo.notebook.controls import Controls
from hidimo.notebook.dashboard import Card, Dashboard
from hidimo.notebook.designs import Design
from hidimo.notebook.saved import SavedPictures

# The board hides this once it is there.
_UNLOADED = (
    "Loading the charts. If this stays, their script did not load: reload the page, "
    "and see that anywidget is installed where Jupyter runs."
)


class Panel(widgets.VBox):
    """A subclass starts work with `_start`, draws with `_show`, and answers clicks in `_picked`.

    Attributes:
        controls: Its ipywidgets by name. Setting a `value` does what moving the control does.
        design: The design on show, with `x`, `values` and `save()`; or None.
        error: What the last work raised, or None.
    """

    def __init__(self, named: Controls, rows: Sequence[widgets.Widget], buttons: Sequence[Any] = ()) -> None:
        self.controls = named
        self.design: Design | None = None
        self.error: Exception | None = None
        self._worker, self._drawing = BackgroundWorker(), threading.RLock()
        self._cards: list[Card] = []
        self._design_card: Card | None = None
        self._board = Dashboard(self._act)
        self._saved = SavedPictures(self._board.contents.model_id)
        self._bar, self._text, self._alert = widgets.FloatProgress(max=1), widgets.HTML(), widgets.HTML()
        self._stop = controls.button("Stop", self.stop)
        self._again = controls.button("Run again", lambda: self._start(self._work))
        status = widgets.HBox([*buttons, self._stop, self._again, self._bar, self._text])
        unloaded = widgets.HTML(_UNLOADED).add_class("hidimo-unloaded")
        super().__init__([*rows, status.add_class("hidimo-status"), self._alert, unloaded, self._board])
        self.add_class("hidimo-panel")
        self._report(None)
        self._set_busy(False)

    def wait(self) -> None:
        """Return once the work in the background has ended."""
        self._worker.wait()

    def stop(self) -> None:
        """End the work after its current batch, and show what it has found."""
        self._worker.stop()
        self._stop.disabled = True

    def close(self) -> None:
        if worker := getattr(self, "_worker", None):
            worker.abandon()
        super().close()

    def __repr__(self) -> str:
        return f"{type(self).__name__}: a live widget. Run this cell in Jupyter to see it."

    def _ipython_display_(self) -> None:
        display(self._repr_mimebundle_(), raw=True)
        self._saved.show()

    def _picked(self, card: str, series: str, point: int) -> None:
        """The user clicked a point of a front."""

    def _start(self, work: Callable[[Job], str], queue: bool = False) -> None:
        """Do `work` in the background, as `Worker.start` does. It returns a sentence for the status line."""

        def watched(job: Job) -> None:
            self._report(None)
            self._say("Working…", 0)
            self._set_busy(True)
            text = ""
            with self._reporting():
                text = work(job)
            job.check()
            if self.error:
                self._board.dim()
            self._say(text)
            self._set_busy(False, again=job.stopped or self.error is not None)

        self._work = work
        self._worker.start(watched, queue)

    def _show(self, cards: Sequence[Card], design: Design | None = None) -> None:
        with self._drawing:
            self._cards = list(cards)
            self._show_design(design)

    def _preview(self, card: Card) -> None:
        """Work in progress takes the place of its card. The others stay, dimmed, so that nothing jumps."""
        with self._drawing:
            titles = [each.title for each in self._cards]
            self._cards = [card if each.title == card.title else each for each in self._cards]
            self._cards = self._cards if card.title in titles else [card]
            self.design = None
            self._board.show(self._cards, stale=[title for title in titles if title != card.title])

    def _show_design(
        self, design: Design | None, remark: str = "", under: str | None = None, clicked: bool = True
    ) -> None:
        """The design goes below the row of the card `under`, in which it was clicked; or else last."""
        with self._drawing:
            if design is None or design is not self.design:
                self._design_place = _end_of_row(self._cards, under)
            self.design, cards = design, list(self._cards)
            if design:
                cards.insert(self._design_place, designs.card(design, remark, clicked and under is not None))
            self._board.show(cards)

    def _say(self, text: str, share: float | None = None) -> None:
        self._text.value = html.escape(text)
        if share is not None:
            self._bar.value = share

    def _set_busy(self, busy: bool, again: bool = False) -> None:
        self._busy, self._stop.disabled = busy, False
        for widget, visible in ((self._stop, busy), (self._bar, busy), (self._again, again)):
            controls.show(widget, visible)
        (self.add_class if busy else self.remove_class)("hidimo-busy")

    def _act(self, message: dict[str, Any]) -> None:
        with self._reporting(), self._drawing:
            if message["action"] == "press" and self.design:
                self._show_design(self.design, f"Saved as {self.design.save()}, which x0 can read.")
            elif message["action"] == "pick" and not self._busy:
                self._picked(message["card"], message["series"], message["point"])
            elif message["action"] == "pictures":
                self._saved.update(self._board.cards, message["charts"], controls.described(self.controls))

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        """Show errors of handlers and threads in the panel, and not in a log that nobody reads."""
        try:
            yield
        except Exception as error:
            self._report(error)

    def _report(self, error: Exception | None) -> None:
        self.error = error
        if error is not None:
            text = html.escape(str(error))
            if not isinstance(error, HidimoError):
                details = html.escape("".join(traceback.format_exception(error)))
                summary = f"<summary>{type(error).__name__}: {text}</summary>"
                text = f"<details>{summary}<pre>{details}</pre></details>"
            self._alert.value = f'<div class="hidimo-error" role="alert">{text}</div>'
        controls.show(self._alert, error is not None)


def _end_of_row(cards: Sequence[Card], title: str | None) -> int:
    """Find where a card's row ends. A row holds one wide card, or two others."""
    k = 0
    while k < len(cards):
        end = k + (2 if len(cards[k : k + 2]) == 2 and not (cards[k].wide or cards[k + 1].wide) else 1)
        if any(card.title == title for card in cards[k:end]):
            return end
        k = end
    return len(cards)
