"""HTML pages that hold everything they need, and may fetch nothing."""

import base64
import contextlib
import json
import os
import subprocess
import sys
import warnings
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
import platformdirs

from hidimo.charts import theme
from hidimo.charts.theme import Spec

_NO_CHARTS = (
    "The page has no charts, because their script could not be built here, as happens under ulimit -v. "
    "Run `python -m hidimo report FOLDER` once without that limit."
)


class Link(NamedTuple):
    text: str
    address: str


@dataclass(frozen=True)
class Figure:
    """A chart with a heading. Each place in the keys of `views` becomes a menu, if it varies."""

    title: str
    views: dict[tuple[str, ...], Spec]
    caption: str = ""

    @classmethod
    def of(cls, title: str, spec: Spec, caption: str = "") -> "Figure":
        return cls(title, {(): spec}, caption)

    @property
    def menus(self) -> list[list[str]]:
        return [list(dict.fromkeys(choices)) for choices in zip(*self.views, strict=True)]

    @property
    def wide(self) -> bool:
        """Whether it needs the page's whole width."""
        return any(_width(spec) > theme.WIDTH for spec in self.views.values())


def render(template: str, **values: Any) -> str:
    """Fill a file of `templates/`. Every value is escaped."""
    return _environment().get_template(template).render(vega=vega_script, theme=theme, **values)


def picture(svg: str) -> str:
    """The address of an image. A browser runs no script and fetches nothing for an SVG shown this way."""
    if "xmlns=" not in svg:
        svg = svg.replace("<svg", '<svg xmlns="http://www.w3.org/2000/svg"', 1)
    return "data:image/svg+xml;base64," + base64.b64encode(svg.encode(errors="replace")).decode()


def _width(spec: Spec) -> float:
    if "vconcat" in spec:
        return max(map(_width, spec["vconcat"]))
    beside = spec.get("hconcat") or spec.get("concat") or []
    width = spec.get("width", theme.WIDTH)
    return sum(map(_width, beside)) or (width if isinstance(width, int | float) else theme.WIDTH)


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment


@cache
def vega_script() -> str:
    """Vega, Vega-Lite and Vega-Embed as one script. Bundling takes seconds, so it is kept between runs."""
    path = platformdirs.user_cache_path("hidimo") / f"vega-{metadata.version('vl-convert-python')}.js"
    with contextlib.suppress(OSError, UnicodeError):
        if "window.vegaEmbed" in (script := path.read_text(encoding="utf-8"))[-200:]:
            return script
    # In a process of its own, since the JavaScript engine aborts where it cannot reserve its address space.
    code = "import sys, vl_convert; sys.stdout.buffer.write(vl_convert.javascript_bundle().encode())"
    bundling = subprocess.run([sys.executable, "-P", "-c", code], capture_output=True, check=False)
    if bundling.returncode:
        warnings.warn(_NO_CHARTS, stacklevel=2)
        return f"window.vegaEmbed = async (place) => {{ place.textContent = {json.dumps(_NO_CHARTS)}; }};"
    script = bundling.stdout.decode()
    with contextlib.suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_suffix(f".{os.getpid()}")
        draft.write_text(script, encoding="utf-8")
        draft.replace(path)
    return script
