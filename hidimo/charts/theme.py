"""The look of every chart, and the pieces that they are built from.

A chart is a pure function that returns a Vega-Lite specification as a plain dict. Importing Altair
costs two seconds, which a run that only writes its page should not pay; `display.to_altair` makes
the Altair object. A user's name is only ever a title or a value, never a field or an expression.
"""

import math
import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from hidimo.core.arrays import Ints

Spec = dict[str, Any]
Row = dict[str, Any]

WIDTH, HEIGHT = 440, 300
MOST_ROWS = 4000  # Altair refuses more than 5,000

# Okabe and Ito's palette, which the colour-blind can tell apart, and two of Paul Tol's.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#332288", "#8c6d31")
SHAPES = ("circle", "square", "triangle-up", "diamond", "cross", "triangle-down", "triangle-right")
DASHES = ([1, 0], [7, 3], [2, 2], [9, 3, 2, 3], [4, 4])
SEQUENTIAL = "viridis"
INK, MUTED, FAINT, GRID = "#1c2430", "#5c6675", "#b4bcc8", "#eceff3"

# Vega looks titles up in JavaScript objects, every one of which has these members.
_INHERITED = re.compile(
    r"constructor|to(Locale)?String|valueOf|hasOwnProperty|isPrototypeOf|propertyIsEnumerable|__\w+__"
)

_TITLE = {"titleColor": INK, "titleFontSize": 12, "titleFontWeight": 600}
_LABEL = {"labelColor": MUTED, "labelFontSize": 11}
CONFIG: Spec = {
    "font": "Helvetica, Arial, sans-serif",
    "background": "white",
    "view": {"stroke": None},
    "mark": {"color": COLOURS[0]},
    "axis": {
        **_TITLE,
        **_LABEL,
        **{"gridColor": GRID, "domainColor": FAINT, "tickColor": FAINT, "titlePadding": 8, "titleLimit": 320},
    },
    "axisQuantitative": {"tickCount": 6},
    "legend": {**_TITLE, **_LABEL, "labelColor": INK, "labelLimit": 260, "symbolOpacity": 1},
    "header": {**_TITLE, **_LABEL, "labelColor": INK, "labelFontSize": 12},
    "title": {"color": INK, "fontSize": 13, "fontWeight": 600, "anchor": "start", "subtitleColor": MUTED},
    "range": {"category": list(COLOURS), "heatmap": {"scheme": SEQUENTIAL}, "ramp": {"scheme": SEQUENTIAL}},
}


def data(rows: Iterable[Row]) -> Spec:
    """Rows as a chart's data. Numbers keep nine digits; what is not finite becomes null."""
    return {"values": [{key: _cell(value) for key, value in row.items()} for row in rows]}


def spaced(count: int, most: int = MOST_ROWS) -> Ints:
    """At most `most` evenly spaced indices below `count`, the first and the last among them."""
    return np.linspace(0, count - 1, min(count, max(most, 2))).round().astype(int)


def label(name: Any) -> str:
    """Escape a name for use as a title, which Vega-Lite pastes into expressions unescaped."""
    text = re.sub(r"[\x00-\x1f\u2028\u2029]", " ", str(name)).replace("\\", "∖")
    return f"{text} " if _INHERITED.fullmatch(text) else text


def number(field: str, title: Any, *, log: bool = False, zero: bool = False, **more: Any) -> Spec:
    """A quantitative position."""
    scale = {"type": "log"} if log else {"zero": zero}
    title = None if title is None else label(title)
    return {"field": field, "type": "quantitative", "title": title, "scale": scale, **more}


def category(field: str, names: Sequence[str], palette: Sequence[Any] = COLOURS, **more: Any) -> Spec:
    """Colour, shape or dash by name, in the order given. The palettes' lengths share no factor."""
    scale = {"domain": list(names), "range": [palette[k % len(palette)] for k in range(len(names))]}
    legend = {"orient": "bottom", "columns": max(1, 60 // (6 + max(map(len, names), default=0)))}
    return {"field": field, "type": "nominal", "title": None, "scale": scale, "legend": legend, **more}


def tip(field: str, title: Any, form: str | None = ".6~g") -> Spec:
    """A line of a tooltip: a number in a d3 format, or text if that is None."""
    kind = {"type": "quantitative", "format": form} if form else {"type": "nominal"}
    # The space keeps names such as "image" and "title" from meaning anything to the tooltip.
    return {"field": field, "title": f"{label(title)} ", **kind}


def figures(values: Any) -> Spec:
    """Return an axis whose labels stay short for very large and very small values."""
    sizes = np.abs(np.asarray(values, dtype=float))
    largest = sizes[np.isfinite(sizes)].max(initial=0.0)
    return {"format": "~e"} if largest >= 1e7 or 0 < largest < 1e-3 else {}


def wants_log(values: Any) -> bool:
    """Whether the values are positive and span more than two orders of magnitude."""
    finite = np.asarray(values, dtype=float)
    finite = finite[np.isfinite(finite)]
    return bool(len(finite) and finite.min() > 0 and finite.max() / 100 > finite.min())


def legend_pick(field: str) -> Spec:
    """A selection, "shown", that a click on the legend narrows to one name."""
    return {"name": "shown", "select": {"type": "point", "fields": [field]}, "bind": "legend"}


def faded(selection: str, full: float = 1.0, rest: float = 0.12) -> Spec:
    """An opacity that dims what is outside a selection."""
    return {"condition": {"param": selection, "value": full}, "value": rest}


def _cell(value: Any) -> Any:
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, float):
        return float(f"{value:.9g}") if math.isfinite(value) else None
    return value
