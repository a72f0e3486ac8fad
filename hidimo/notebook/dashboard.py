"""A grid of cards in the page: charts, tables and text. It brings its own Vega, so it needs no network."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import anywidget
import ipywidgets as widgets
import traitlets

from hidimo.charts import pages, theme
from hidimo.charts.pages import Figure
from hidimo.charts.theme import Spec

_STATIC = Path(__file__).with_name("static")


@dataclass(frozen=True)
class Card:
    """Any of these parts, from top to bottom. The page shows each text as text, never as HTML.

    Attributes:
        title: No two cards of a board share one.
        facts: Pairs of a name and a value, as tiles.
        views: Charts, as in a `Figure`.
        table: A header, and then rows.
        picture: The address of an image.
        button: The label of a button, whose press the board reports as the action "press".
        wide: Takes a whole row.
        shown_at_once: Scroll it into view when it changes, as it answers a click.
    """

    title: str
    facts: Sequence[tuple[str, str]] = ()
    paragraphs: Sequence[str] = ()
    views: dict[tuple[str, ...], Spec] = field(default_factory=dict)
    table: Sequence[Sequence[str]] = ()
    picture: str | None = None
    code: str = ""
    caption: str = ""
    button: str = ""
    wide: bool = False
    shown_at_once: bool = False

    @classmethod
    def of(cls, figure: Figure) -> "Card":
        return cls(figure.title, views=figure.views, caption=figure.caption, wide=figure.wide)

    @classmethod
    def chart(cls, title: str, spec: Spec, caption: str = "") -> "Card":
        return cls.of(Figure.of(title, spec, caption))


class _Contents(widgets.Widget):
    """What a board shows. An anywidget that took over two seconds to load would ignore every change."""

    cards = traitlets.List(traitlets.Dict()).tag(sync=True)
    stale = traitlets.List(traitlets.Unicode()).tag(sync=True)  # titles of the cards to dim


class _Vega(widgets.Widget):
    """JupyterLab's own Vega is too old for these charts. Ours is sent once, and all boards share it."""

    script = traitlets.Unicode().tag(sync=True)


class Dashboard(anywidget.AnyWidget):
    """`on_action` gets what the page reports: the "action" is "pick", "press" or "pictures"."""

    contents = traitlets.Instance(_Contents, ()).tag(sync=True, **widgets.widget_serialization)
    vega = traitlets.Instance(_Vega).tag(sync=True, **widgets.widget_serialization)
    theme = traitlets.Dict({"config": theme.CONFIG, "width": theme.WIDTH}).tag(sync=True)

    def __init__(self, on_action: Callable[[dict[str, Any]], None]) -> None:
        self._esm, self._css = (
            (_STATIC / name).read_text(encoding="utf-8") for name in ("board.js", "board.css")
        )
        if _vega().comm is None:  # the user has closed all widgets
            _vega.cache_clear()
        super().__init__(vega=_vega())
        self.on_msg(lambda _widget, content, _buffers: on_action(content))

    @property
    def cards(self) -> list[dict[str, Any]]:
        return self.contents.cards

    def show(self, cards: Sequence[Card], stale: Sequence[str] = ()) -> None:
        self.contents.cards = [{**vars(card), "views": list(card.views.items())} for card in cards]
        self.contents.stale = list(stale)

    def dim(self) -> None:
        self.contents.stale = [card["title"] for card in self.cards]


@cache
def _vega() -> _Vega:
    return _Vega(script=pages.vega_script())
