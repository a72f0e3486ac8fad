"""Quality along a run, and quality against a setting. With several seeds: the median and the quartiles."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from hidimo.charts import theme
from hidimo.charts.theme import Row, Spec
from hidimo.core.arrays import Floats

_MOST_STEPS = 120


def convergence(
    curves: Mapping[str, Sequence[Floats]],
    indicator: str,
    against: str = "evaluations",
    may_be_log: bool = True,
) -> Spec:
    """Draw each label's curves, one (n, 2) array of (evaluations or seconds, value) a seed."""
    most = min(_MOST_STEPS, theme.MOST_ROWS // max(len(curves), 1))
    rows = [{"series": label, **row} for label, runs in curves.items() for row in _over_seeds(runs, most)]
    form = ",d" if against == "evaluations" else ".3~g"
    x = theme.number("x", against, zero=True)
    x["scale"]["nice"] = False
    return _banded(rows, list(curves), x, theme.tip("x", against, form), indicator, False, may_be_log)


def against_setting(
    scores: Mapping[str, Mapping[Any, Sequence[float]]], indicator: str, setting: str, may_be_log: bool = True
) -> Spec:
    """Draw an indicator against a setting. `scores[label][value]` lists each seed's score."""
    values = list(dict.fromkeys(value for each in scores.values() for value in each))
    numeric = all(isinstance(value, int | float) and not isinstance(value, bool) for value in values)
    rows = [
        {"series": label, "x": value if numeric else str(value), **_quartiles(np.array(seeds, dtype=float))}
        for label, each in scores.items()
        for value, seeds in each.items()
        if len(seeds)
    ]
    rows = [rows[k] for k in theme.spaced(len(rows))]
    x: Spec
    if numeric:
        wide = bool(values) and min(values) > 0 and max(values) >= 20 * min(values)
        axis = {"values": sorted(values), "format": ",~g", "labelOverlap": True} if len(values) <= 12 else {}
        x = theme.number("x", setting, log=wide, axis=axis)
        x["scale"] |= {"nice": False, "padding": 16}
    else:
        order = list(map(str, values))
        x = {"field": "x", "type": "ordinal", "title": theme.label(setting), "sort": order}
        x["axis"] = {"labelAngle": 0 if sum(map(len, order)) < 60 else -30}
    return _banded(rows, list(scores), x, theme.tip("x", setting, None), indicator, True, may_be_log)


def _over_seeds(runs: Sequence[Floats], most: int) -> list[Row]:
    """Summarise curves over seeds. Each run holds its value between records and after its end."""
    runs = [run for run in runs if len(run)]
    if not runs:
        return []
    steps = np.unique(np.concatenate([run[:, 0] for run in runs]))
    steps = steps[steps >= max(run[0, 0] for run in runs)]
    steps = steps[theme.spaced(len(steps), most)]
    held = np.array([run[np.searchsorted(run[:, 0], steps, side="right") - 1, 1] for run in runs])
    low, middle, high = np.quantile(held, [0.25, 0.5, 0.75], axis=0)
    return [
        {"x": step, "low": low[k], "middle": middle[k], "high": high[k], "seeds": len(runs)}
        for k, step in enumerate(steps)
    ]


def _quartiles(values: Floats) -> Row:
    low, middle, high = np.quantile(values, [0.25, 0.5, 0.75])
    return {"low": low, "middle": middle, "high": high, "seeds": len(values)}


def _banded(
    rows: list[Row], labels: list[str], x: Spec, x_tip: Spec, indicator: str, dots: bool, may_be_log: bool
) -> Spec:
    values = [row[key] for row in rows for key in ("low", "high")]
    log = may_be_log and theme.wants_log(values)
    axis = {"format": "~g"} if log else theme.figures(values)
    several, seeds = len(labels) > 1, any(row["seeds"] > 1 for row in rows)
    dots = dots or len(rows) <= len(labels)  # a line through one point cannot be seen

    def y(field: str) -> Spec:
        return theme.number(field, indicator, log=log, axis=axis)

    def by_series(channel: str, palette: Sequence[Any]) -> Spec:
        return {channel: theme.category("series", labels, palette)} if several else {}

    def opacity(full: float) -> Spec:
        return theme.faded("shown", full, full / 8) if several else {"value": full}

    colour = by_series("color", theme.COLOURS)
    tooltip = [theme.tip("series", "run", None)] * several + [x_tip, theme.tip("middle", indicator)]
    if seeds:
        tooltip += [theme.tip("low", "lower quartile"), theme.tip("high", "upper quartile")]
        tooltip += [theme.tip("seeds", "seeds", "d")]
    band = {
        "mark": {"type": "area", "aria": False},
        "encoding": {"x": x, "y": y("low"), "y2": {"field": "high"}, "opacity": opacity(0.16)},
    }
    if several:
        band["encoding"]["fill"] = theme.category("series", labels, legend=None)  # type: ignore[index]
    line: Spec = {
        "mark": {"type": "line", "strokeWidth": 2, "strokeJoin": "round"},
        "encoding": {"x": x, "y": y("middle"), "opacity": opacity(1), **colour},
    }
    line["encoding"] |= by_series("strokeDash", theme.DASHES)
    if several:
        line["params"] = [theme.legend_pick("series")]
        for channel in ("color", "strokeDash"):
            line["encoding"][channel]["legend"] |= {"symbolType": "stroke", "symbolSize": 500}
    hover = {"type": "point", "on": "pointerover", "nearest": True, "clear": "pointerout"}
    points: Spec = {
        "mark": {"type": "point", "filled": True, "size": 55},
        "params": [{"name": "hover", "select": hover}],
        "encoding": {
            "x": x,
            "y": y("middle"),
            "tooltip": tooltip,
            "opacity": {"condition": {"param": "hover", "empty": False, "value": 1}, "value": 0},
        },
    }
    if several:
        points["encoding"]["fill"] = theme.category("series", labels, legend=None)
    if dots:
        points["encoding"]["opacity"] = opacity(1)
    layers = [band] * seeds + [line, points]
    apart = {"legend": {"fill": "independent"}}  # or the bands' lack of a legend would hide the lines'
    size = {"width": theme.WIDTH, "height": theme.HEIGHT}
    return {**size, "data": theme.data(rows), "layer": layers, "resolve": apart}
