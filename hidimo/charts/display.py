"""Charts as Altair objects, and pages as a notebook cell's output. Neither needs a network."""

import copy
import html
from functools import cache
from itertools import count
from typing import TYPE_CHECKING, Any

from hidimo.charts import pages, theme
from hidimo.charts.theme import Spec

if TYPE_CHECKING:
    import altair as alt


_COMPOUNDS = {
    "layer": "LayerChart",
    "vconcat": "VConcatChart",
    "hconcat": "HConcatChart",
    "concat": "ConcatChart",
}


def to_altair(spec: Spec) -> "alt.TopLevelMixin":
    """The themed chart, to change further, to show in a notebook, or to `save` as SVG, PNG or PDF.

    Selections are lifted to the top, where `JupyterChart` looks for them. Altair's `from_dict` would
    check every row against the schema, and give two selections in one layered chart the same views.
    """
    import altair as alt
    from altair.utils.schemapi import debug_mode

    _draw_ours_offline()
    params: dict[str, Spec] = {}
    numbers = count()

    def build(node: Spec, place: int = 0, parents_place: int = 0) -> Any:
        own = {key: value for key, value in node.items() if key not in ("params", *_COMPOUNDS)}
        if "params" in node:
            own["name"] = f"view{next(numbers)}_{parents_place}"  # the suffix that Altair gives a layer
            for param in node["params"]:
                params.setdefault(param["name"], {**param, "views": []})["views"].append(own["name"])
        if "encoding" in node:
            own["encoding"] = alt.FacetedEncoding(**node["encoding"])
        for key in _COMPOUNDS.keys() & node.keys():
            parts = [build(each, k, place) for k, each in enumerate(node[key])]
            return getattr(alt, _COMPOUNDS[key])(**own, **{key: parts})
        return alt.Chart(**own)

    with debug_mode(False):
        chart = build({"config": copy.deepcopy(theme.CONFIG), **spec, "usermeta": {"hidimo": True}})
        if params:
            chart.params = [alt.TopLevelSelectionParameter(**param) for param in params.values()]
    return chart


def framed(page: str) -> str:
    """A page inside a notebook, whose styles and scripts stay its own. It sets its height itself."""
    style = "width:100%;height:460px;border:0;background:white"
    return f'<iframe title="hidimo" style="{style}" srcdoc="{html.escape(page)}"></iframe>'


@cache
def _draw_ours_offline() -> None:
    """Altair's default renderer fetches its scripts. Other charts, and a chosen renderer, are left alone."""
    import altair as alt

    if alt.renderers.active != "default":
        return
    default: Any = alt.renderers.get()

    def render(spec: Spec, **options: Any) -> Any:
        if not spec.get("usermeta", {}).get("hidimo"):
            return default(spec, **options)
        return {"text/html": framed(pages.render("chart.html", figure=pages.Figure.of("", spec)))}

    alt.renderers.register("hidimo", render)
    alt.renderers.enable("hidimo")
