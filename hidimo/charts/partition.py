"""LaMOO's partition at one iteration, drawn from its records: the leaves, the chosen one, and the samples."""

from collections.abc import Mapping, Sequence

import numpy as np

from hidimo.charts import theme
from hidimo.charts.theme import Row, Spec
from hidimo.core import checks
from hidimo.core.arrays import Floats
from hidimo.core.errors import InputError

Records = Mapping[str, Sequence[Row]]

_RESOLUTIONS = (150, 60)  # the second always fits a chart's limit of rows
_SIDES = {"chosen leaf": "#9ccbea", "good side": "#cfe8dc", "bad side": "#e3e6ea"}
_ROLES = {"elsewhere": theme.MUTED, "in the chosen leaf": theme.COLOURS[0], "proposed next": theme.COLOURS[1]}


def iterations(records: Records) -> list[int]:
    """The iterations that can be drawn; none for a problem too large to be recorded in full."""
    if not records.get("samples"):
        return []
    return [row["iteration"] for row in records.get("tree", ()) if row["node"] == "root"]


def partition(
    records: Records,
    iteration: int | None = None,
    variables: Sequence[int] = (0, 1),
    objective_names: Sequence[str] | None = None,
) -> Spec:
    """The leaves in the plane of two variables, beside the same samples by their first two objectives.

    With more variables, the leaves are cut through the mean of the chosen leaf's samples, and the samples
    are projected onto that plane.

    Args:
        records: The run's tables `tree`, `samples` and `variables`, each a list of rows.
        iteration: One of `iterations(records)`; by default the last.
        variables: Two rows of the table `variables`.
    """
    if not (drawable := iterations(records)):
        raise InputError("These records hold no tree. Run strategy=lamoo on a small problem, for longer.")
    if (iteration := drawable[-1] if iteration is None else iteration) not in drawable:
        raise InputError(f"iteration must be from {drawable[0]} to {drawable[-1]}, got {iteration!r}.")
    names = [str(row["variable"]) for row in records["variables"]]
    shown = [checks.whole("Each of variables", each, minimum=0) for each in variables[: min(len(names), 2)]]
    if len(set(shown)) < min(len(names), 2) or max(shown) >= len(names):
        raise InputError(f"variables must be two different numbers below {len(names)}, got {variables!r}.")

    nodes = {row["node"]: row for row in records["tree"] if row["iteration"] == iteration}
    chosen = next(name for name, row in nodes.items() if row["chosen"])
    batches = [row for row in records["samples"] if row["iteration"] <= iteration]
    x, f = (np.vstack([np.array(row[key], float) for row in batches]) for key in ("position", "f"))
    leaves = leaves_of(x, nodes, x)
    new = np.array([row["iteration"] == iteration for row in batches for _ in row["position"]])
    inside = (leaves == chosen) & ~new
    roles = np.array(list(_ROLES))[inside + 2 * new]

    points = [
        {"x": at[shown[0]], "y": at[shown[1]] if len(shown) > 1 else 0.5, "role": role, "leaf": leaf}
        | {"number": k + 1, **{f"f{m}": value for m, value in enumerate(f[k, :2])}}
        for k, (at, role, leaf) in enumerate(zip(x, roles, leaves, strict=True))
    ]
    through = x[inside if inside.any() else ...].mean(axis=0)
    strips = next(
        strips
        for size in _RESOLUTIONS
        if len(strips := _strips(nodes, x, through, shown, size)) <= theme.MOST_ROWS
    )
    titles = list(objective_names or [f"f{m}" for m in range(f.shape[1])])
    title = f"Iteration {iteration}: {nodes[chosen]['samples']} of {nodes['root']['samples']} samples"
    return {
        "title": {"text": f"{title} lie in the chosen leaf", "subtitle": chosen},
        "hconcat": [_plane(strips, points, [names[j] for j in shown]), _values(points, titles)],
        "resolve": {"scale": {"color": "shared", "fill": "independent"}},
    }


def leaves_of(points: Floats, nodes: Mapping[str, Row], samples: Floats) -> np.ndarray:
    """The name of each point's leaf. `nodes` has one iteration's rows by name; `samples`, all positions."""
    from hidimo.strategies.lamoo.regions import Boundary

    names = np.full(len(points), "root", object)
    for name, node in nodes.items():  # parents come first
        if (fitted := node["boundary"]) and (here := names == name).any():
            fields = {key: np.array(each) if isinstance(each, list) else each for key, each in fitted.items()}
            good = Boundary(**fields, vectors=samples[fitted["support"]]).is_good(points[here])  # type: ignore[arg-type]
            names[here] = np.where(good, f"{name}/good", f"{name}/bad")
    return names


def _strips(nodes: Mapping[str, Row], x: Floats, through: Floats, shown: list[int], size: int) -> list[Row]:
    """A grid of the plane, with the neighbours in a row that share a leaf joined."""
    middles = (np.arange(size) + 0.5) / size
    grid = np.tile(through, (size if len(shown) > 1 else 1, size, 1))
    grid[..., shown[0]] = middles
    if len(shown) > 1:
        grid[..., shown[1]] = middles[:, None]
    strips = []
    for i, line in enumerate(leaves_of(grid.reshape(-1, len(through)), nodes, x).reshape(-1, size)):
        ends = np.flatnonzero(np.append(line[1:] != line[:-1], True)) + 1
        for start, end in zip([0, *ends[:-1]], ends, strict=True):
            node = nodes[line[start]]
            side = 0 if node["chosen"] else 1 if node["node"].endswith("good") else 2
            box = {"x": start / size, "x2": end / size, "y": i / len(grid), "y2": (i + 1) / len(grid)}
            facts = {"leaf": node["node"], "samples": node["samples"], "ucb": node["ucb"]}
            depth = node["node"].count("/")
            strips.append(
                box | facts | {"side": list(_SIDES)[side], "shade": 1 if depth % 2 or not side else 0.45}
            )
    return strips


def _plane(strips: list[Row], points: list[Row], names: list[str]) -> Spec:
    def axis(field: str, name: str) -> Spec:
        return theme.number(field, f"{name}, as a share of its range") | {"scale": {"domain": [0, 1]}}

    place = {"x": axis("x", names[0]), "y": axis("y", names[-1]) | ({} if names[1:] else {"axis": None})}
    tooltip = [theme.tip("leaf", "leaf", None), theme.tip("samples", "samples", "d"), theme.tip("ucb", "UCB")]
    leaves = {
        "data": theme.data(strips),
        "mark": {"type": "rect", "clip": True},
        "encoding": place
        | {"x2": {"field": "x2"}, "y2": {"field": "y2"}, "tooltip": tooltip}
        | {"fill": theme.category("side", list(_SIDES), list(_SIDES.values()))}
        | {"opacity": {"field": "shade", "type": "quantitative", "scale": None}},
    }
    return {"width": theme.HEIGHT, "height": theme.HEIGHT, "layer": [leaves, _dots(points, place)]}


def _values(points: list[Row], titles: list[str]) -> Spec:
    def axis(m: int) -> Spec:
        values = [row[f"f{m}"] for row in points]
        return theme.number(f"f{m}", titles[m], log=theme.wants_log(values))

    place = (
        {"x": axis(0), "y": axis(1)} if titles[1:] else {"x": theme.number("number", "sample"), "y": axis(0)}
    )
    return {"width": theme.HEIGHT, "height": theme.HEIGHT, **_dots(points, place)}


def _dots(points: list[Row], place: Spec) -> Spec:
    colour = theme.category("role", list(_ROLES), list(_ROLES.values()))
    tooltip = [theme.tip("number", "sample", "d"), theme.tip("leaf", "leaf", None)]
    return {
        "data": theme.data(points),
        "mark": {"type": "point", "size": 14, "strokeWidth": 1.8, "opacity": 0.9},
        "encoding": place | {"color": colour, "tooltip": tooltip},
    }
