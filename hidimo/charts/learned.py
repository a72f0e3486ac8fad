"""What strategies learned, drawn from the rows that they recorded."""

from collections.abc import Mapping, Sequence

import numpy as np

from hidimo.charts import theme
from hidimo.charts.theme import Row, Spec
from hidimo.core.arrays import Floats

_MOST_STEPS = 400
_MOST_COLUMNS = 50  # times 80 designs, within the limit of rows


def traces(rows: Sequence[Row], fields: Mapping[str, str]) -> Spec:
    """Recorded numbers against evaluations, one above the other. `fields` maps each to its title."""
    rows = [rows[k] for k in theme.spaced(len(rows), _MOST_STEPS)]
    tooltip = [theme.tip("x", "evaluations", ",d")]
    tooltip += [theme.tip(f"y{k}", title, ".4~g") for k, title in enumerate(fields.values())]

    def panel(k: int, title: str) -> Spec:
        last = k == len(fields) - 1
        x = _evaluations() | ({} if last else {"title": None, "axis": {"labels": False, "ticks": False}})
        y = theme.number(f"y{k}", title, zero=True, axis={"tickCount": 3, "minExtent": 36})
        dots = {"color": theme.COLOURS[k], "opacity": int(len(rows) < 30)}
        return {
            "width": theme.WIDTH,
            "height": theme.HEIGHT // len(fields) - 6,
            "mark": {"type": "line", "color": theme.COLOURS[k], "strokeWidth": 1.8, "point": dots},
            "encoding": {"x": x, "y": y, "tooltip": tooltip},
        }

    values = (
        {"x": row["evaluations"], **{f"y{k}": row[key] for k, key in enumerate(fields)}} for row in rows
    )
    panels = [panel(k, title) for k, title in enumerate(fields.values())]
    return {"data": theme.data(values), "vconcat": panels, "spacing": 10}


def psl(rows: Sequence[Row]) -> Spec:
    """ρ, K and the share of non-zeros along a run of the `psl` strategy."""
    titles = {"rho": "ρ", "hidden": "hidden size K", "density": "density"}
    return traces(rows, {key: title for key, title in titles.items() if rows[0].get(key) is not None})


def non_zeros(x: Floats, names: Sequence[str] | None = None) -> Spec:
    """Which variables each design uses. Only those used somewhere get a column; too many share columns."""
    designs = theme.spaced(len(x), 80)
    used = np.flatnonzero((x != 0).any(axis=0))
    most = theme.MOST_ROWS // max(len(designs), 1) if len(used) > 2 * _MOST_COLUMNS else len(used)
    if np.count_nonzero(x[designs]) <= theme.MOST_ROWS and len(used) <= theme.WIDTH // 2:
        most = len(used)
    groups = np.array_split(used, min(len(used), most, theme.WIDTH // 2)) if len(used) else []
    if sum(np.count_nonzero(x[designs][:, group].any(axis=1)) for group in groups) > theme.MOST_ROWS:
        groups = np.array_split(used, _MOST_COLUMNS)

    def name(group: np.ndarray) -> str:
        first, last = (names[j] if names else f"x{j}" for j in group[[0, -1]])
        return first if len(group) == 1 else f"{first} to {last}"

    columns = [name(group) for group in groups]
    rows = [
        {"design": design, "variable": column, "share": share, "value": x[design, group[0]]}
        for column, group in zip(columns, groups, strict=True)
        for design, share in zip(designs, (x[np.ix_(designs, group)] != 0).mean(axis=1), strict=True)
        if share
    ]
    grouped = len(groups) < len(used)
    axis = {"labelOverlap": "greedy", "labelSeparation": 4, "ticks": False, "labelPadding": 4}
    encoding = {
        "x": {
            **{"field": "variable", "type": "ordinal", "scale": {"domain": columns}},
            "title": f"the {len(used):,} of {x.shape[1]:,} variables that some design uses",
            "axis": {**axis, "labelLimit": 110},
        },
        "y": {"field": "design", "type": "ordinal", "scale": {"domain": designs.tolist()}, "axis": axis},
        "tooltip": [
            theme.tip("design", "design", "d"),
            theme.tip("variable", "variable", None),
            theme.tip("share", "non-zero", ".0%") if grouped else theme.tip("value", "value"),
        ],
    }
    if grouped:
        scale = {"domain": [0, 1], "range": ["#cfe4f2", theme.COLOURS[0]]}
        encoding["color"] = {"field": "share", "type": "quantitative", "title": "non-zero", "scale": scale}
    height = min(theme.HEIGHT, 24 * len(designs))
    return {"width": theme.WIDTH, "height": height, "data": theme.data(rows), "mark": "rect"} | {
        "encoding": encoding
    }


def shares(rows: Sequence[Row]) -> Spec:
    """Each formulation's share of the evaluations along a run of the `multiform` strategy."""
    values, names = _by_formulation(rows, "share")
    return {
        "width": theme.WIDTH,
        "height": theme.HEIGHT,
        "data": theme.data(values),
        "mark": {"type": "area", "stroke": "white", "strokeWidth": 0.6},
        "params": [theme.legend_pick("series")],
        "encoding": {
            "x": _evaluations(),
            "y": theme.number("y", "share of evaluations", zero=True, stack="normalize"),
            "color": theme.category("series", names),
            "order": {"field": "order", "type": "quantitative"},
            "opacity": theme.faded("shown", 0.9, 0.2),
            "tooltip": [theme.tip("series", "formulation", None)],
        },
    }


def formulation_bests(rows: Sequence[Row]) -> dict[str, list[Floats]]:
    """Each formulation's best value so far, as the curves of `convergence.convergence`."""
    values, names = _by_formulation(rows, "best")
    known = [row for row in values if row["y"] is not None and np.isfinite(row["y"])]
    return {
        name: [np.array([(row["x"], row["y"]) for row in known if row["series"] == name])] for name in names
    }


def _by_formulation(rows: Sequence[Row], field: str) -> tuple[list[Row], list[str]]:
    names = {row["formulation"]: f"{row['formulation']}: {row['dim']:,} dimensions" for row in rows}
    order = {formulation: k for k, formulation in enumerate(names)}
    steps = list(dict.fromkeys(row["evaluations"] for row in rows))
    kept = {steps[k] for k in theme.spaced(len(steps), min(_MOST_STEPS, theme.MOST_ROWS // len(names)))}
    latest = {
        (row["evaluations"], row["formulation"]): row[field] for row in rows if row["evaluations"] in kept
    }
    values = [
        {"x": step, "series": names[formulation], "order": order[formulation], "y": value}
        for (step, formulation), value in latest.items()
    ]
    return values, list(names.values())


def _evaluations() -> Spec:
    return theme.number("x", "evaluations") | {"scale": {"nice": False, "zero": True}}
