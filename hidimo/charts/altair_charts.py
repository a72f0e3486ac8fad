"""Our charts as Altair objects that combine like any other.

Altair refuses to combine charts that have a `config`, so these add the theme only as they are written out.
"""

import copy
import json
import warnings
from collections.abc import Callable, Iterator
from itertools import count
from typing import Any

import altair as alt
import pandas as pd
import xxhash
from altair.utils import update_nested
from altair.utils.schemapi import debug_mode

from hidimo.charts import theme
from hidimo.charts.theme import Spec

MARKER = "hidimo_"  # begins the name of a view in each of our charts
_PARTS = ("layer", "vconcat", "hconcat", "concat")


class _Themed(alt.TopLevelMixin):
    def to_dict(self, *args: Any, **options: Any) -> Spec:
        spec = super().to_dict(*args, **options)
        return with_theme(spec) if "$schema" in spec else spec

    def __or__(self, other: Any) -> Any:
        return _combined(super().__or__, other)

    def __and__(self, other: Any) -> Any:
        return _combined(super().__and__, other)

    def __add__(self, other: Any) -> Any:
        return _combined(alt.layer, self, _resized(other, self))

    def encode(self, *args: Any, **channels: Any) -> Any:
        """Change the marks that show the data. A new scale or title for x or y holds for their layer."""
        return _each_view(self, lambda view: _encoded(view, args, channels))

    def properties(self, **settings: Any) -> Any:
        """A `width` or `height` is that of each panel."""
        size = {key: settings.pop(key) for key in ("width", "height") if key in settings}
        sized = _each_view(self, lambda view: alt.TopLevelMixin.properties(view, **size))
        return alt.TopLevelMixin.properties(sized, **settings)


class Chart(_Themed, alt.Chart):
    pass


class LayerChart(_Themed, alt.LayerChart):
    pass


class VConcatChart(_Themed, alt.VConcatChart):
    pass


class HConcatChart(_Themed, alt.HConcatChart):
    pass


class ConcatChart(_Themed, alt.ConcatChart):
    pass


_OURS = (LayerChart, VConcatChart, HConcatChart, ConcatChart, Chart)


def with_theme(spec: Spec) -> Spec:
    """The specification with our theme under its own settings."""
    return spec | {"config": update_nested(copy.deepcopy(theme.CONFIG), spec.get("config", {}))}


def from_spec(spec: Spec) -> Any:
    """Selections are lifted to the top, where `JupyterChart` looks for them. Altair's `from_dict` would
    check every row against the schema, and give two selections in one layered chart the same views.
    """
    params: dict[str, Spec] = {}
    numbers, digest = count(), xxhash.xxh32_hexdigest(json.dumps(spec, default=str).encode())

    def build(node: Spec, place: int = 0, parents_place: int = 0) -> Any:
        own = {key: value for key, value in node.items() if key not in ("params", *_PARTS)}
        if rows := node.get("data", {}).get("values"):
            own["data"] = pd.DataFrame(rows)
        if "params" in node:
            # It ends with the suffix that Altair gives a layer.
            own["name"] = f"{MARKER}{digest}_{next(numbers)}_{parents_place}"
            for param in node["params"]:
                params.setdefault(param["name"], {**param, "views": []})["views"].append(own["name"])
        if "encoding" in node:
            own["encoding"] = alt.FacetedEncoding(**node["encoding"])
        for key, kind in zip(_PARTS, _OURS, strict=False):
            if key in node:
                parts = node[key]
                if key == "layer" and sum("params" in each for each in parts) > 1:
                    # On combining, Altair would give each selection to every named layer that it can see.
                    parts = [{"layer": [each]} for each in parts]
                parts = [build(each, k, place) for k, each in enumerate(parts)]
                return kind.__bases__[1](**own, **{key: parts})
        return alt.Chart(**own)

    with debug_mode(False):
        chart = build(spec)
        if params:
            chart.params = [alt.TopLevelSelectionParameter(**param) for param in params.values()]
        else:
            chart.name = f"{MARKER}{digest}"
    return _themed(chart)


def _combined(combine: Callable[..., Any], *charts: Any) -> Any:
    """Two of our charts share their selections, which is what Altair would warn of."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Automatically deduplicated selection")
        return _themed(combine(*charts))


def _themed(chart: Any) -> Any:
    chart = chart.copy(deep=False)
    kind = next((each for each in _OURS if isinstance(chart, each.__bases__[1])), type(chart))
    object.__setattr__(chart, "__class__", kind)
    return chart


def _each_view(chart: Any, change: Callable[[Any], Any]) -> Any:
    """A copy in which each panel, a plain or a layered chart, is changed."""
    for key in _PARTS[1:]:
        if isinstance(parts := getattr(chart, key, None), list):
            chart = chart.copy(deep=False)
            chart[key] = [_each_view(part, change) for part in parts]
            return chart
    return change(chart)


def _units(view: Any) -> Iterator[Any]:
    if isinstance(view, alt.LayerChart):
        for layer in view.layer:
            yield from _units(layer)
    else:
        yield view


def _is_backdrop(unit: Any) -> bool:
    """Whether it draws a reference, a band or labels, and not the data itself."""
    mark = unit.mark if isinstance(unit.mark, dict) else {}
    return mark.get("aria") is False or mark.get("type") in ("text", "rule")


def _encoded(view: Any, args: tuple[Any, ...], channels: dict[str, Any]) -> Any:
    view = view.copy(deep=True, ignore=["data"])
    units = list(_units(view))
    main = [unit for unit in units if not _is_backdrop(unit)]
    before = main[0].encoding.copy() if main else None
    for unit in main:
        unit.encoding = alt.Chart.encode(unit, *args, **channels).encoding
    for key in "xy" if before else "":
        old, new = before[key], main[0].encoding[key]  # type: ignore[index]
        if isinstance(old, dict) and not isinstance(new, dict):
            data = main[0].data if main[0].data is not alt.Undefined else view.data
            new = new.to_dict(validate=False, context={"data": data})
            if new.get("field") != old.get("field"):
                continue
            new = old | new  # the same values with another title or scale
            for unit in units:
                if isinstance(own := unit.encoding[key], dict) and own.get("type") == "quantitative":
                    unit.encoding[key] = new | {"field": own["field"]}
                elif unit in main:
                    unit.encoding[key] = new
    return view


def _resized(other: Any, like: Any) -> Any:
    """Layers must agree in size, so one of our charts takes that of the chart under it."""
    if isinstance(other, Chart | LayerChart) and isinstance(like, Chart | LayerChart):
        return other.properties(width=like.width, height=like.height)
    return other
