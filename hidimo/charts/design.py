"""One design's variables; and the front of one block, with a wish and the solution closest to it."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from hidimo.charts import fronts, theme
from hidimo.charts.theme import Spec
from hidimo.core.arrays import Floats

_MOST_DOTS, _MOST_NAMED = 1500, 60
_ROLES = ("front", "wish", "closest solution")


def values(x: Floats, names: Sequence[str] | None = None) -> Spec:
    """A dot for each variable. Of very many, the non-zeros are shown, evenly thinned."""
    shown, title = np.arange(len(x)), "variable"
    if len(x) > _MOST_DOTS:
        used = np.flatnonzero(x) if x.any() else shown
        shown = used[theme.spaced(len(used), _MOST_DOTS)]
        title += f" ({len(shown):,} of {len(x):,} are drawn{', and no zeros' * (len(used) < len(x))})"
    rows = ({"at": j, "name": names[j] if names else f"x{j}", "value": x[j]} for j in shown.tolist())
    across = theme.number("at", title) | {"scale": {"domain": [0, len(x) - 1], "nice": False, "padding": 6}}
    if names and len(x) <= _MOST_NAMED:
        across = {
            "field": "name",
            "type": "ordinal",
            "sort": None,
            "title": None,
            "axis": {"labelAngle": -45},
        }
    return {
        "width": 2 * theme.WIDTH,
        "height": 110,
        "data": theme.data(rows),
        "mark": {"type": "circle", "size": 40 if len(shown) <= _MOST_NAMED else 12, "opacity": 0.75},
        "encoding": {
            "x": across,
            "y": theme.number("value", "value", axis={"tickCount": 3, **theme.figures(x)}),
            "tooltip": [theme.tip("name", "variable", None), theme.tip("value", "value")],
        },
    }


def block_front(label: str, f: Floats, names: Sequence[str]) -> Spec:
    """A front that is small enough to stand beside others. A third objective becomes the colour."""
    if len(names) > 3:
        return fronts.parallel({label: f}, names) | {"width": theme.WIDTH, "height": 170}
    spec: Spec = fronts.scatter({label: f}, names) | {"height": 190}
    if len(names) == 3:
        colour = {"field": "f2", "type": "quantitative", "title": theme.label(names[2])}
        spec["layer"][-1]["encoding"]["color"] = colour | {
            "legend": {"gradientLength": 120, "gradientThickness": 10}
        }
    return spec


def wish(f: Floats, names: Sequence[str], wished: Floats, closest: Floats) -> Spec:
    """Draw the aspiration levels and the closest solution, in pairs of objectives or side by side."""
    series = dict(zip(_ROLES, (f, wished[None], closest[None]), strict=True))
    legend: Spec = {"orient": "top", "offset": 24 if len(names) not in (2, 3) else 8}
    colours = theme.FAINT, theme.COLOURS[1], theme.COLOURS[0]
    colour = theme.category("series", _ROLES, colours, legend=legend)

    def by_role(*steps: float) -> Spec:
        channel = theme.category("series", _ROLES, steps, legend=legend)
        return channel | {"scale": channel["scale"] | {"type": "ordinal"}}

    if len(names) not in (2, 3):
        spec: Spec = fronts.parallel(series, names)
        lines = spec["layer"][1]
        lines["mark"] |= {"opacity": 0.9, "point": len(names) == 1}
        lines["encoding"] |= {"color": colour, "strokeWidth": by_role(0.7, 3, 3)}
        return spec

    def panel(pair: tuple[int, int]) -> Spec:
        spec = fronts.scatter(
            {role: points[:, pair] for role, points in series.items()}, [names[m] for m in pair]
        )
        (points,) = spec["layer"]
        shape = theme.category("series", _ROLES, ("circle", "cross", "diamond"), legend=legend)
        points["encoding"] |= {"color": colour, "shape": shape, "size": by_role(30, 170, 170)}
        del points["params"], points["encoding"]["opacity"]
        return points | {"width": theme.WIDTH if len(names) == 2 else 220, "height": 220}

    panels = [panel(pair) for pair in combinations(range(len(names)), 2)]
    return {"hconcat": panels} if panels[1:] else panels[0]
