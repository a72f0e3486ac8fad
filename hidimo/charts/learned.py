"""What strategies learned, drawn from the rows that they recorded."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from hidimo.charts import theme
from hidimo.charts.theme import Row, Spec
from hidimo.core.arrays import Floats

_MOST_STEPS, _MOST_BARS = 400, 24
_FEWEST_COLUMNS, _MOST_COLUMNS = 40, 220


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
    return traces(rows, {"rho": "ρ", "hidden": "hidden size K", "density": "density"})


def non_zeros(x: Floats, names: Sequence[str] | None = None) -> Spec:
    """Which variables each design uses. Only those used somewhere get a column; too many share columns."""
    designs = theme.spaced(len(x), theme.MOST_ROWS // _FEWEST_COLUMNS)
    used = np.flatnonzero((x != 0).any(axis=0))
    columns_that_fit = _MOST_COLUMNS if np.count_nonzero(x[designs]) <= theme.MOST_ROWS else _FEWEST_COLUMNS
    groups = np.array_split(used, min(len(used), columns_that_fit)) if len(used) else []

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
        encoding["color"] = _shade("share", "non-zero")
    size = {"width": theme.WIDTH, "height": min(theme.HEIGHT - 20, 24 * len(designs))}
    return {**size, "data": theme.data(rows), "mark": "rect", "encoding": encoding}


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
            "opacity": theme.faded("shown", 0.85, 0.2),
            "tooltip": [theme.tip("series", "formulation", None)],
        },
    }


def formulation_curves(rows: Sequence[Row], field: str) -> dict[str, list[Floats]]:
    """A recorded number of each formulation, as the curves of `convergence.convergence`."""
    values, names = _by_formulation(rows, field)
    known = [row for row in values if row["y"] is not None and np.isfinite(row["y"])]
    return {
        name: [np.array([(row["x"], row["y"]) for row in known if row["series"] == name])] for name in names
    }


def stages(rows: Sequence[Row]) -> Spec:
    """A lane for each stage of the `auto` strategy, darker where it had more of the evaluations."""
    totals: Counter[str] = Counter()
    spans: dict[int, Counter[str]] = {}
    for row in rows:
        totals[row["stage"]] += row["spent"]
        spans.setdefault(row["evaluations"], Counter())[row["stage"]] += row["spent"]
    ends = list(spans)
    values = []
    for merged in np.array_split(ends, min(len(ends), theme.MOST_ROWS // len(totals))):
        spent = sum((spans[end] for end in merged), Counter[str]())
        span = {"x": merged[-1] - spent.total(), "x2": merged[-1]}
        values += [
            {**span, "stage": stage, "spent": count, "share": count / spent.total(), "total": totals[stage]}
            for stage, count in spent.items()
        ]
    lanes = {"domain": [stage for stage, _ in totals.most_common()], "paddingInner": 0.25}
    legend = {"format": ".0%", "orient": "bottom", "gradientLength": 160, "gradientThickness": 8}
    return {
        "width": theme.WIDTH - 150,
        "height": min(theme.HEIGHT, 26 * len(totals)),
        "data": theme.data(values),
        "mark": "rect",
        "encoding": {
            "x": _evaluations() | {"axis": {"tickCount": 4, "grid": False}},
            "x2": {"field": "x2"},
            "y": {
                "field": "stage",
                "type": "nominal",
                "title": None,
                "scale": lanes,
                "axis": {"labelLimit": 200},
            },
            "color": _shade("share", "share at the time") | {"legend": legend},
            "tooltip": [
                theme.tip("stage", "stage", None),
                theme.tip("spent", "evaluations here", ",d"),
                theme.tip("total", "in the whole run", ",d"),
            ],
        },
    }


def importances(rows: Sequence[Row]) -> Spec:
    """A bar for each of the most important variables."""
    top = sorted(rows, key=lambda row: -row["importance"])[:_MOST_BARS]
    title = f"importance (the first {len(top)} of {len(rows):,})" if len(top) < len(rows) else "importance"
    return {
        "width": theme.WIDTH - 60,
        "height": min(theme.HEIGHT + 20, 26 * len(top)),
        "data": theme.data(
            {"variable": theme.label(row["variable"]), "importance": row["importance"]} for row in top
        ),
        "mark": {"type": "bar", "cornerRadiusEnd": 2},
        "encoding": {
            "x": theme.number("importance", title, zero=True),
            "y": {
                "field": "variable",
                "type": "nominal",
                "sort": None,
                "title": None,
                "axis": {"labelLimit": 120},
            },
            "tooltip": [
                theme.tip("variable", "variable", None),
                theme.tip("importance", "importance", ".3~g"),
            ],
        },
    }


def _by_formulation(rows: Sequence[Row], field: str) -> tuple[list[Row], list[str]]:
    names = {row["formulation"]: f"{row['formulation']} (dim {row['dim']:,})" for row in rows}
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


def _shade(field: str, title: str) -> Spec:
    scale = {"domain": [0, 1], "range": ["#cfe4f2", theme.COLOURS[0]]}
    return {"field": field, "type": "quantitative", "title": title, "scale": scale}


def _evaluations() -> Spec:
    return theme.number("x", "evaluations") | {"scale": {"nice": False, "zero": True}}
