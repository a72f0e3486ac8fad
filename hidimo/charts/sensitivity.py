"""Charts of a sensitivity analysis, and of the blocks' fronts that follow from it."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from hidimo.charts import theme
from hidimo.charts.theme import Row, Spec
from hidimo.core.arrays import Floats

_FAINTEST = 1e-5  # index that gets a colour of its own
_MOST_PANELS = 12
_PANEL = 190


def heat_map(rows: Sequence[Row]) -> Spec:
    """The rows of the table "sensitivity" in block order. Blocks are framed, and links dotted."""
    objectives = _in_block_order({row["objective"]: row["block"] for row in rows})
    variables = _strongest(rows, theme.MOST_ROWS // max(len(objectives), 1))
    x, y = ({name: k for k, name in enumerate(names)} for names in (variables, objectives))
    cells = [
        {key: row[key] for key in ("objective", "variable", "total", "total_low", "total_high", "active")}
        | {"shade": max(row["total"], _FAINTEST)}
        for row in rows
        if row["variable"] in x
    ]
    step = int(np.clip(720 // max(len(x), 1), 3, 30)), int(np.clip(480 // max(len(y), 1), 8, 26))
    axis = {"ticks": False, "domain": False, "labelOverlap": True, "labelPadding": 5}
    position = {
        channel: {"field": field, "type": "ordinal", "title": None, "scale": {"domain": names}, "axis": axis}
        for channel, field, names in (("x", "variable", variables), ("y", "objective", objectives))
    }
    colour = {
        **{"field": "shade", "type": "quantitative", "title": "total index"},
        "scale": {"type": "log", "domain": [_FAINTEST, 1], "range": ["#f6f8fb", "#9cc7e4", "#07407a"]},
        "legend": {"format": "~g", "values": [1e-4, 1e-2, 1], "gradientLength": 110},
    }
    tooltip = [theme.tip("objective", "objective", None), theme.tip("variable", "variable", None)]
    tooltip += [theme.tip(*pair, ".3~g") for pair in _INDEX_TITLES]
    frames = []
    for block in sorted({row["block"] for row in rows} - {0}):
        across = [x[r["variable"]] for r in rows if r["variable_block"] == block and r["variable"] in x]
        down = [y[row["objective"]] for row in rows if row["block"] == block]
        if across:
            edges = {"x": min(across), "x2": max(across) + 1, "y": min(down), "y2": max(down) + 1}
            frames.append({key: at * step[key[0] == "y"] for key, at in edges.items()})
    pixels = {key: {"field": key, "type": "quantitative", "scale": None, "axis": None} for key in "xy"}
    return {
        "width": step[0] * len(x),
        "height": step[1] * len(y),
        "data": theme.data(cells),
        "layer": [
            {
                "mark": {"type": "rect", "stroke": "white", "strokeWidth": int(step[0] > 8)},
                "encoding": {**position, "color": colour, "tooltip": tooltip},
            },
            {
                "transform": [{"filter": "datum.active"}],
                "mark": {"type": "circle", "color": "white", "opacity": 1, "size": min(*step, 16)},
                "encoding": {**position, "tooltip": tooltip},
            },
            {
                "data": theme.data(frames),
                "mark": {"type": "rect", "filled": False, "stroke": theme.COLOURS[1], "strokeWidth": 2},
                "encoding": {**pixels, "x2": {"field": "x2"}, "y2": {"field": "y2"}},
            },
        ],
    }


_INDEX_TITLES = (("total", "total index"), ("total_low", "95% from"), ("total_high", "95% to"))


def _in_block_order(blocks: dict[str, int]) -> list[str]:
    """Sort names by their block, with those in no block last."""
    return sorted(blocks, key=lambda name: blocks[name] or np.inf)


def _strongest(rows: Sequence[Row], most: int) -> list[str]:
    """The variables in block order, without the weakest if they are too many."""
    strength: dict[str, float] = {}
    for row in rows:
        strength[row["variable"]] = max(strength.get(row["variable"], 0.0), row["total"])
    shown = set(sorted(strength, key=lambda name: -strength[name])[:most])
    return _in_block_order({r["variable"]: r["variable_block"] for r in rows if r["variable"] in shown})


def main_effects(rows: Sequence[Row], logs: Sequence[str] = ()) -> Spec:
    """A panel for each variable, from rows of variable, value, objective and effect. `logs` get log axes."""
    objectives = list(dict.fromkeys(row["objective"] for row in rows))
    tooltip = [theme.tip("series", "objective", None), theme.tip("x", "value"), theme.tip("y", "effect")]

    def panel(k: int, name: str) -> Spec:
        own = [r for r in rows if r["variable"] == name]
        return {
            "width": _PANEL - 40,
            "height": _PANEL - 70,
            "data": theme.data({"x": r["value"], "y": r["effect"], "series": r["objective"]} for r in own),
            "mark": {"type": "line", "strokeWidth": 1.8},
            "encoding": {
                "x": theme.number("x", name, log=name in logs, axis={"tickCount": 4}),
                "y": theme.number("y", None if k % 4 else "main effect", axis={"tickCount": 4}),
                "color": theme.category("series", objectives),
                "strokeDash": theme.category("series", objectives, [theme.DASHES[0]] * 8 + [[4, 3]] * 8),
                "tooltip": tooltip,
            },
        }

    panels = [panel(k, name) for k, name in enumerate(dict.fromkeys(row["variable"] for row in rows))]
    return {"concat": panels, "columns": 4, "resolve": {"scale": {"y": "shared"}}}


def interaction(first: Floats, second: Floats, effect: Floats, names: Sequence[str]) -> Spec:
    """What two variables do together beyond their main effects, (len(first), len(second)).

    `names` are those of the two variables and of the objective.
    """
    size = float(np.abs(effect).max()) or 1.0
    axis = {"format": ".3~g", "labelOverlap": True, "labelSeparation": 14, "labelAngle": 0, "ticks": False}
    x, y = (
        {"field": field, "type": "ordinal", "title": theme.label(name), "axis": axis}
        for field, name in zip("xy", names, strict=False)
    )
    scale = {"domain": [-size, 0, size], "range": [theme.COLOURS[0], "white", theme.COLOURS[1]]}
    colour = {"field": "z", "type": "quantitative", "scale": scale | {"interpolate": "lab"}}
    return {
        "width": theme.HEIGHT // len(first) * len(first),  # whole pixels leave no seams
        "height": theme.HEIGHT // len(second) * len(second),
        "data": theme.data({"x": first[i], "y": second[j], "z": z} for (i, j), z in np.ndenumerate(effect)),
        "mark": "rect",
        "encoding": {
            "x": x,
            "y": y | {"sort": "descending"},
            "color": colour | {"title": ["interaction in", theme.label(names[2])]},
            "tooltip": [theme.tip(field, name) for field, name in zip("xyz", names, strict=True)],
        },
    }


def block_fronts(blocks: Sequence[Row], product: Sequence[Row], maximized: Sequence[str] = ()) -> Spec:
    """The fronts of the tables "blocks" and "product", two objectives at a time, with the 2ε tolerance zone.

    The true front lies within the zone, if ε holds everywhere. Blocks of one objective are paired with each
    other, so that their zone is an L. `maximized` names the objectives that are maximised.
    """
    fronts = [(f"block {row['block']}", row["objectives"], np.array(row["f"])) for row in blocks]
    lone = [(names[0], f[0, 0]) for _, names, f in fronts if len(names) == 1]
    views = [
        (title, [names[i], names[j]], f[:, [i, j]])
        for title, names, f in fronts
        for i, j in combinations(range(len(names)), 2)
    ]
    for start in range(0, len(lone), 2):
        names, values = zip(*(lone * 2)[start : start + 2], strict=True)
        views.append(("single objectives", list(names), np.array([values])))
    views, epsilon = views[:_MOST_PANELS], product[-1]["epsilon"]
    panels = [
        _front(
            title, names, f, np.where(np.isin(names, maximized), -1.0, 1.0), 2 * (epsilon or 0.0), len(views)
        )
        for title, names, f in views
    ]
    zone = "not validated" if epsilon is None else f"shaded: within 2ε = {2 * epsilon:.3g} of the front"
    return {"concat": panels, "columns": 3, "title": {"text": zone, "fontWeight": 400, "fontSize": 11}}


def _front(title: str, names: list[str], f: Floats, signs: Floats, width: float, panels: int) -> Spec:
    """The points, and a band around the edge of the region that they dominate in these two objectives."""
    low = (f * signs)[np.lexsort((f * signs).T[::-1])]
    edge = low[low[:, 1] < np.minimum.accumulate(np.r_[np.inf, low[:-1, 1]])]
    edge = edge[theme.spaced(len(edge), 100)]
    far = low.max(axis=0) + np.maximum(0.08 * np.ptp(low, axis=0), 5 * width)
    stairs = np.column_stack([np.r_[edge[:, 0].repeat(2), far[0]], np.r_[far[1], edge[:, 1].repeat(2)]])
    outline = np.vstack([np.minimum(stairs - width, far), np.minimum(stairs + width, far)[::-1]])
    outline[0, 1], outline[len(stairs) - 1, 0] = far[1], far[0]
    position = {field: theme.number(field, name) for field, name in zip("xy", names, strict=True)}
    shown = f[theme.spaced(len(f), theme.MOST_ROWS // (2 * panels))]
    zone = {"type": "line", "interpolate": "linear-closed", "fill": theme.COLOURS[4], "fillOpacity": 0.35}
    return {
        "title": {"text": title, "fontSize": 11},
        "width": _PANEL,
        "height": _PANEL,
        "layer": [
            {
                "data": theme.data({"x": x, "y": y, "k": k} for k, (x, y) in enumerate(outline * signs)),
                "mark": zone | {"strokeWidth": 0},
                "encoding": {**position, "order": {"field": "k", "type": "quantitative"}},
            },
            {
                "data": theme.data({"x": x, "y": y} for x, y in shown),
                "mark": {"type": "circle", "size": 12 if len(f) > 30 else 50},
                "encoding": {**position, "tooltip": [theme.tip("x", names[0]), theme.tip("y", names[1])]},
            },
        ],
    }
