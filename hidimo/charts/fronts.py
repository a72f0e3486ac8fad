"""Fronts: a scatter plot for two objectives; a matrix and parallel coordinates for more.

`fronts` maps a label to an array (n, n_obj) in the user's signs. A click on a point fills the
selection "picked" with its `series` (the label) and `point` (its row).
"""

from collections.abc import Mapping, Sequence

import numpy as np

from hidimo.charts import theme
from hidimo.charts.theme import Row, Spec
from hidimo.core.arrays import Floats

Fronts = Mapping[str, Floats]

MOST_IN_MATRIX = 6
_TRUE_MARK = {"type": "circle", "size": 9, "color": theme.FAINT, "opacity": 0.9, "aria": False}
_PICKED = {"name": "picked", "select": {"type": "point", "fields": ["series", "point"], "toggle": False}}


def titles(names: Sequence[str], maximize: Sequence[bool]) -> list[str]:
    """Axis titles, which say so where more is better."""
    return [f"{name} (maximised)" if up else name for name, up in zip(names, maximize, strict=True)]


def front(fronts: Fronts, names: Sequence[str], true: Floats | None = None) -> Spec:
    """The chart that suits the number of objectives. Dragging over the matrix picks out lines below it."""
    if len(names) == 2:
        return scatter(fronts, names, true)
    lines = parallel(fronts, names)
    if len(names) > MOST_IN_MATRIX:
        return lines
    lines["layer"][1]["encoding"]["opacity"] = theme.faded("brush", 0.55, 0.04)
    return {"vconcat": [matrix(fronts, names, true), lines], "spacing": 28}


def scatter(fronts: Fronts, names: Sequence[str], true: Floats | None = None) -> Spec:
    """Two objectives, over the true front in grey. Shift and the wheel zoom."""
    zoom = {"type": "interval", "zoom": "wheel![event.shiftKey]"}
    position = _position(fronts, names, 0, 1)
    points: Spec = {
        "data": theme.data(_rows(fronts, theme.MOST_ROWS)),
        "mark": {"type": "point", "filled": True, "opacity": 0.85, "cursor": "pointer"},
        "params": [_PICKED, {"name": "zoom", "select": zoom, "bind": "scales"}],
        "encoding": {
            **position,
            **_series(fronts),
            "size": {"condition": {"param": "picked", "empty": False, "value": 190}, "value": 46},
            "tooltip": _tooltip(fronts, names),
        },
    }
    if len(fronts) > 1:
        points["params"].append(theme.legend_pick("series"))
        points["encoding"]["opacity"] = theme.faded("shown", 0.85, 0.08)
    return {"width": theme.WIDTH, "height": theme.HEIGHT, "layer": [*_true_layer(true, position), points]}


def side_by_side(fronts: Fronts, names: Sequence[str], true: Floats | None = None) -> Spec:
    """A small panel for each front, on the same scales."""
    panels = []
    for k, (label, f) in enumerate(fronts.items()):
        colour = theme.COLOURS[k % len(theme.COLOURS)]
        if len(names) > 2:
            panel = parallel({label: f}, names, np.vstack(list(fronts.values())))
            panel["layer"][1]["mark"]["color"] = colour
            panel["layer"][-1]["mark"] |= {"limit": 60, "fontSize": 11}
            del panel["layer"][1]["params"], panel["layer"][1]["encoding"]["strokeWidth"]
            panel |= {"width": max(310, 60 * len(names))}
        else:
            position = _position(fronts, names, 0, 1)
            for channel in position.values():
                channel["axis"] |= {"tickCount": 4, "titleLimit": 160, "titlePadding": 3}
            points = {
                "data": theme.data(_rows({label: f}, 400)),
                "mark": {"type": "circle", "size": 28, "opacity": 0.85, "color": colour},
                "encoding": {**position, "tooltip": _tooltip({label: f}, names)},
            }
            panel = {"width": 160, "layer": [*_true_layer(true, position, 150), points]}
        panels.append({**panel, "title": theme.label(label), "height": 160})
    shared = {"resolve": {"scale": {"x": "shared", "y": "shared"}}}
    rows = -(-len(panels) // (5 if len(names) == 2 else 3))
    return {"concat": panels, "columns": -(-len(panels) // rows), "spacing": 20, **shared}


def matrix(fronts: Fronts, names: Sequence[str], true: Floats | None = None) -> Spec:
    """Every pair of objectives. Dragging over one panel fills the selection "brush" in all."""
    count = len(names)
    side = min(210, 680 // (count - 1))
    pairs = [[(across, up) for across in range(up)] for up in range(1, count)]
    if count == 3:
        pairs = [[(0, 1), (0, 2), (1, 2)]]

    def panel(across: int, up: int) -> Spec:
        position = _position(fronts, names, across, up)
        if count > 3:
            position["x"]["title"] = position["x"]["title"] if up == count - 1 else None
            position["y"]["title"] = position["y"]["title"] if across == 0 else None
        for channel in position.values():
            channel["axis"] |= {"tickCount": 4, "titleLimit": side}
        position["y"]["axis"]["minExtent"] = 36
        points = {
            "mark": {"type": "point", "filled": True, "size": 30},
            "params": [{"name": "brush", "select": {"type": "interval"}}],
            "encoding": {
                **position,
                **_series(fronts),
                "opacity": theme.faded("brush", 0.85),
                "tooltip": _tooltip(fronts, names),
            },
        }
        behind = _true_layer(true if count == 3 else None, position)  # beyond three it fills each panel
        return {"width": side + 40 * (count == 3), "height": side, "layer": [*behind, points]}

    return {
        "data": theme.data(_rows(fronts, 1000)),
        "vconcat": [{"hconcat": [panel(*pair) for pair in row], "spacing": 14} for row in pairs],
        "spacing": 10,
    }


def parallel(
    fronts: Fronts,
    names: Sequence[str],
    extent: Floats | None = None,
    width: int | None = None,
    most: int = 1000,
) -> Spec:
    """One line for each design. Each axis runs from the least to the greatest value, of `extent` if given."""
    every = np.vstack(list(fronts.values())) if extent is None else extent
    low, high = (every.min(axis=0), every.max(axis=0)) if len(every) else np.zeros((2, len(names)))
    rows = _rows(fronts, most)
    for row in rows:
        for m, span in enumerate(high - low):
            row[f"u{m}"] = (row[f"f{m}"] - low[m]) / span if span else 0.5
    keys = [f"u{m}" for m in range(len(names))]
    scale = {"type": "point", "domain": keys, "padding": 0.2}
    across = {"field": "key", "type": "ordinal", "sort": keys, "axis": None, "scale": scale}
    lines: Spec = {
        "data": theme.data(rows),
        "transform": [{"fold": keys}],
        "mark": {"type": "line", "opacity": 0.5, "cursor": "pointer"},
        "params": [_PICKED],
        "encoding": {
            "x": across,
            "y": {"field": "value", "type": "quantitative", "axis": None, "scale": {"domain": [0, 1]}},
            "detail": [{"field": "series", "type": "nominal"}, {"field": "point", "type": "nominal"}],
            "strokeWidth": {"condition": {"param": "picked", "empty": False, "value": 4}, "value": 1.2},
            "tooltip": _tooltip(fronts, names),
        },
    }
    if color := _series(fronts).get("color"):
        lines["encoding"]["color"] = {**color, "legend": {**color["legend"], "offset": 48}}  # below the names
    ends = theme.data(
        {"key": key, "name": name, "low": _end(least, most - least), "high": _end(most, most - least)}
        for key, name, least, most in zip(keys, names, low, high, strict=True)
    )
    width = width or max(880, 44 * len(names))

    def text(field: str, y: float | str, dy: int, **style: object) -> Spec:
        mark = {"type": "text", "dy": dy, "color": theme.MUTED, "limit": width // len(names), **style}
        encoding = {"x": across, "y": {"value": y}, "text": {"field": field, "type": "nominal"}}
        return {"data": ends, "mark": mark, "encoding": encoding}

    axes = {"data": ends, "mark": {"type": "rule", "color": theme.FAINT}, "encoding": {"x": across}}
    labels = [
        text("high", 0, -10),
        text("low", "height", 12),
        text("name", "height", 30, color=theme.INK, fontWeight=600, fontSize=12),
    ]
    return {"width": width, "height": 230, "layer": [axes, lines, *labels]}


def _end(value: float, span: float) -> str:
    """Format the end of an axis with just enough digits to tell it from the other end."""
    return f"{round(value, 2 - int(np.floor(np.log10(span)))) + 0.0:.9g}" if span else f"{value:.4g}"


def _rows(fronts: Fronts, most: int) -> list[Row]:
    return [
        {"series": label, "point": point, **_objectives(f[point])}
        for label, f in fronts.items()
        for point in theme.spaced(len(f), most // len(fronts))
    ]


def _objectives(values: Floats) -> Row:
    return {f"f{m}": value for m, value in enumerate(values.tolist())}


def _position(fronts: Fronts, names: Sequence[str], across: int, up: int) -> Spec:
    every = np.vstack(list(fronts.values()))
    position = {
        channel: theme.number(f"f{m}", names[m], axis=theme.figures(every[:, m]))
        for channel, m in (("x", across), ("y", up))
    }
    for channel in position.values():
        channel["scale"] |= {"padding": 10, "nice": False}
    return position


def _series(fronts: Fronts) -> Spec:
    if len(fronts) == 1:
        return {}
    labels = list(fronts)
    return {
        "color": theme.category("series", labels),
        "shape": theme.category("series", labels, theme.SHAPES),
    }


def _tooltip(fronts: Fronts, names: Sequence[str]) -> list[Spec]:
    which = [theme.tip("series", "run", None)] if len(fronts) > 1 else []
    values = [theme.tip(f"f{m}", name) for m, name in enumerate(names)]
    return [*which, theme.tip("point", "design", "d"), *values]


def _true_layer(true: Floats | None, position: Spec, most: int = 500) -> list[Spec]:
    if true is None:
        return []
    rows = map(_objectives, true[theme.spaced(len(true), most)])
    return [{"data": theme.data(rows), "mark": _TRUE_MARK, "encoding": position}]
