"""Charts as Altair objects, and pages as a notebook cell's output. Neither needs a network."""

import html
from functools import cache
from typing import TYPE_CHECKING, Any

from hidimo.charts import pages, theme
from hidimo.charts.theme import Spec

if TYPE_CHECKING:
    import altair as alt


def to_altair(spec: Spec) -> "alt.TopLevelMixin":
    """The themed chart, to change further, to show in a notebook, or to `save` as SVG, PNG or PDF."""
    import altair as alt

    _draw_ours_offline()
    kinds = {"layer": alt.LayerChart, "vconcat": alt.VConcatChart, "hconcat": alt.HConcatChart}
    kinds |= {"concat": alt.ConcatChart, "facet": alt.FacetChart}
    kind = next((kinds[key] for key in kinds if key in spec), alt.Chart)
    return kind.from_dict({**theme.themed(spec), "usermeta": {"hidimo": True}}, validate=False)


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
