"""Charts as Altair objects, and pages as a notebook cell's output. Neither needs a network."""

import html
import json
from functools import cache
from typing import TYPE_CHECKING, Any

from hidimo.charts import pages
from hidimo.charts.theme import Spec

if TYPE_CHECKING:
    import altair as alt


def to_altair(spec: Spec) -> "alt.TopLevelMixin":
    """The themed chart, to change or combine, to show in a notebook, or to `save` as SVG, PNG or PDF."""
    from hidimo.charts.altair_charts import from_spec

    _draw_ours_offline()
    return from_spec(spec)


def framed(page: str) -> str:
    """A page inside a notebook, whose styles and scripts stay its own. It sets its height itself."""
    style = "width:100%;height:460px;border:0;background:white"
    return f'<iframe title="hidimo" style="{style}" srcdoc="{html.escape(page)}"></iframe>'


@cache
def _draw_ours_offline() -> None:
    """Altair's default renderer fetches its scripts. Other charts, and a chosen renderer, are left alone."""
    import altair as alt

    from hidimo.charts.altair_charts import MARKER, with_theme

    if alt.renderers.active != "default":
        return
    default: Any = alt.renderers.get()

    def render(spec: Spec, **options: Any) -> Any:
        if f'"name": "{MARKER}' not in json.dumps(spec | {"datasets": None}, default=str):
            return default(spec, **options)
        return {"text/html": framed(pages.render("chart.html", figure=pages.Figure.of("", with_theme(spec))))}

    alt.renderers.register("hidimo", render)
    alt.renderers.enable("hidimo")
