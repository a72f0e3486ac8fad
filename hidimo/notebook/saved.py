"""A panel's last pictures as ordinary output, which a saved notebook keeps when its widgets are gone."""

from collections.abc import Mapping, Sequence
from typing import Any

from IPython.display import DisplayHandle, display

from hidimo.charts import pages

_PNG = "data:image/png;base64,"


class SavedPictures:
    """An output under the live panel, which hides it by the class `hidimo-saved-KEY`."""

    def __init__(self, key: str) -> None:
        self._key = key
        self._handle: DisplayHandle | None = None
        self._bundle = {"text/html": "", "text/plain": ""}

    def show(self) -> None:
        self._handle = display(self._bundle, raw=True, display_id=f"hidimo-{self._key}")

    def update(self, cards: Sequence[Mapping[str, Any]], charts: Mapping[str, str], settings: str) -> None:
        """`charts` has the browser's picture of each card's chart, by the card's title."""
        charts = {title: address for title, address in charts.items() if address.startswith(_PNG)}
        page = pages.render("saved.html", key=self._key, cards=cards, charts=charts, settings=settings)
        self._bundle = {"text/html": page, "text/plain": "Run this cell to see the explorer."}
        if self._handle:
            self._handle.update(self._bundle, raw=True)
