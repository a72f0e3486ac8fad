"""Trials as a cloud behind the designs on offer. On a page, the chooser's script links these charts.

That script sets the parameters "chosen" and "kept", and reads the selection "brush".
"""

import base64
import struct
import zlib
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from hidimo.charts import fronts, theme
from hidimo.charts.theme import Spec
from hidimo.core.arrays import Floats

Cloud = Mapping[str, Floats]  # points (n, 2) by their kind

KINDS = {
    "trials": "#b9d3e6",
    "infeasible": "#f0c9a0",
    "failed": "#c81e3a",
    "true front": "#6b7480",
    "designs": theme.COLOURS[0],
    "chosen": theme.COLOURS[1],
    "start (x0)": theme.INK,
}
PANEL = 230
_PIXELS_A_POINT = 2
_BRUSH = {"name": "brush", "select": {"type": "interval", "clear": "window:pointerup", "translate": False}}
_IS_CHOSEN = "indexof(chosen, datum.point) >= 0"


class Axis(NamedTuple):
    """`field` names its column. With `options`, the values are positions among them."""

    field: str
    title: str
    low: float
    high: float
    log: bool = False
    options: Sequence[Any] | None = None

    @classmethod
    def around(cls, field: str, title: str, values: np.ndarray, log: bool = False) -> "Axis":
        """An axis that holds these values, with a margin."""
        values = values[np.isfinite(values)].clip(-1e300, 1e300)
        if not len(values):
            return cls(field, title, 0.0, 1.0)
        low, high = (np.log10 if log else np.asarray)([values.min(), values.max()])
        margin = 0.04 * (high - low) or 0.05 * abs(low) or 1.0
        ends = np.array([low - margin, high + margin])
        low, high = (10**ends if log else ends).tolist()
        return cls(field, title, low, high, log)

    def share(self, values: Floats) -> Floats:
        """How far along the axis each value lies; outside [0, 1], or NaN, where it is not on it."""
        with np.errstate(all="ignore"):
            low, high, at = (np.log(v) if self.log else v for v in (self.low, self.high, values))
            return np.asarray((at - low) / (high - low))

    def cell(self, value: float) -> Any:
        return value if self.options is None else theme.label(self.options[int(value)])

    def channel(self, **axis: Any) -> Spec:
        if self.options is not None:
            scale = {"type": "point", "domain": list(map(theme.label, self.options)), "padding": 0.5}
            labels = {"labelAngle": 0, "labelOverlap": True, "labelLimit": 70}
            title = theme.label(self.title)
            return {"field": self.field, "type": "nominal", "title": title, "scale": scale, "axis": labels}
        form = {"format": "~g"} if self.log else theme.figures([self.low, self.high])
        channel = theme.number(self.field, self.title, log=self.log, axis={**form, **axis})
        channel["scale"] |= {"domain": [self.low, self.high], "nice": False}
        return channel

    def tip(self) -> Spec:
        return theme.tip(self.field, self.title, None if self.options else ".6~g")


def scatter(
    x: Axis,
    y: Axis,
    cloud: Cloud,
    designs: Floats | None = None,
    titles: Sequence[str] = (),
    *,
    most_marks: int = 1500,
    size: tuple[int, int] = (theme.WIDTH, theme.HEIGHT),
    brush: bool = False,
) -> Spec:
    """The cloud, and over it the designs (n, 2). Beyond `most_marks` points the cloud is one image."""
    ticks = {"tickCount": 4, "titleLimit": size[0]} if size[0] < theme.WIDTH else {}
    position = {"x": x.channel(**ticks), "y": y.channel(**ticks)}
    cloud = {kind: points[inside(x, y, points)] for kind, points in cloud.items()}
    kinds = [kind for kind in KINDS if len(cloud.get(kind, ()))]
    legend = theme.category("kind", kinds, [KINDS[kind] for kind in kinds])
    if designs is not None:
        named = [kind for kind in KINDS if kind in (*kinds, "designs", "chosen")]
        legend = theme.category("kind", named, [KINDS[kind] for kind in named])
    legend["legend"] = {"orient": "bottom", "columnPadding": 10, "offset": 10}
    start, layers = cloud.pop("start (x0)", np.empty((0, 2))), []
    if sum(map(len, cloud.values())) > most_marks and x.options is None and y.options is None:
        layers.append(_image(x, y, cloud, position, size))
        cloud = {}
    rows = [
        {"kind": kind, x.field: x.cell(across), y.field: y.cell(up)}
        for kind, points in cloud.items()
        for across, up in points[theme.spaced(len(points), most_marks)].tolist()
    ]
    tooltip = [theme.tip("kind", "kind", None), x.tip(), y.tip()]
    encoding = {**position, "color": legend, "tooltip": tooltip}
    dots = {"type": "circle", "size": 16 if len(rows) > 200 else 30, "opacity": 0.9, "aria": False}
    layers.append({"data": theme.data(rows), "mark": dots, "encoding": encoding})
    if designs is not None:
        layers.append(_designs(x, y, designs, titles, position, small=bool(ticks)))
        layers[-1] |= {"params": [_BRUSH]} if brush else {}
    for across, up in start.tolist():
        cross = {"type": "point", "shape": "cross", "filled": True, "size": 110, "opacity": 1, "aria": False}
        row = {"kind": "start (x0)", x.field: x.cell(across), y.field: y.cell(up)}
        layers.append({"data": theme.data([row]), "mark": cross, "encoding": encoding})
    return {"width": size[0], "height": size[1], "layer": layers}


def parallel(f: Floats, names: Sequence[str]) -> Spec:
    """A line for each design. A brush over some axes limits those objectives."""
    spec = fronts.parallel({"": f}, names, width=theme.WIDTH if len(names) <= 8 else None, most=len(f))
    lines = spec["layer"][1]
    lines["params"] = [_BRUSH]
    lines["encoding"] |= _linked(0.45) | {"strokeWidth": _if_chosen(3.5, 1.2)}
    lines["encoding"]["tooltip"] = lines["encoding"]["tooltip"][1:]
    return spec | {"height": 190}


def linked(spec: Spec, suggested: int) -> Spec:
    """Give a whole chart the parameters that its designs refer to."""
    return spec | {"params": [{"name": "chosen", "value": [suggested]}, {"name": "kept", "value": None}]}


def inside(x: Axis, y: Axis, points: Floats) -> np.ndarray:
    across, up = x.share(points[:, 0]), y.share(points[:, 1])
    return (across >= 0) & (across <= 1) & (up >= 0) & (up <= 1)


def _designs(x: Axis, y: Axis, points: Floats, titles: Sequence[str], position: Spec, small: bool) -> Spec:
    rows = (
        {"point": k, "title": titles[k], x.field: x.cell(across), y.field: y.cell(up)}
        for k, (across, up) in enumerate(points.tolist())
    )
    return {
        "data": theme.data(rows),
        "mark": {"type": "point", "filled": True, "cursor": "pointer", "clip": True},
        "encoding": {
            **position,
            **_linked(0.9),
            "size": _if_chosen(110, 24) if small else _if_chosen(200, 46),
            "tooltip": [theme.tip("title", "design", None), x.tip(), y.tip()],
        },
    }


def _linked(opacity: float) -> Spec:
    dimmed = [{"test": _IS_CHOSEN, "value": 1}, {"test": "kept && !kept[datum.point]", "value": 0.12}]
    return {
        "color": _if_chosen(KINDS["chosen"], KINDS["designs"]),
        "opacity": {"condition": dimmed, "value": opacity},
    }


def _if_chosen(value: Any, otherwise: Any) -> Spec:
    return {"condition": {"test": _IS_CHOSEN, "value": value}, "value": otherwise}


def _image(x: Axis, y: Axis, cloud: Cloud, position: Spec, size: tuple[int, int]) -> Spec:
    """Every point as a dot of one picture, which costs a browser the same for any number of them."""
    width, height = (_PIXELS_A_POINT * side for side in size)
    canvas = np.zeros((height + 6, width + 6), np.uint8)
    disc = [(i, j) for i in range(7) for j in range(7) if (i - 3) ** 2 + (j - 3) ** 2 <= 10]
    for shade, points in enumerate(cloud.values(), 1):
        hit = np.zeros((height, width), bool)
        down, across = 1 - y.share(points[:, 1]), x.share(points[:, 0])
        hit[(down * (height - 1)).round().astype(int), (across * (width - 1)).round().astype(int)] = True
        for i, j in disc:
            np.copyto(canvas[i : i + height, j : j + width], shade, where=hit)
    address = "data:image/png;base64," + base64.b64encode(_png(canvas[3:-3, 3:-3], list(cloud))).decode()
    corners = {x.field: x.low, "right": x.high, y.field: y.low, "top": y.high}
    return {
        "data": {"values": [corners]},
        "mark": {"type": "image", "aspect": False, "url": address, "aria": False},
        "encoding": {**position, "x2": {"field": "right"}, "y2": {"field": "top"}},
    }


def _png(shades: np.ndarray, kinds: Sequence[str]) -> bytes:
    """An image with a palette, in which shade 0 is transparent."""

    def chunk(name: bytes, data: bytes) -> bytes:
        return struct.pack(">I", len(data)) + name + data + struct.pack(">I", zlib.crc32(name + data))

    chunks = {
        b"IHDR": struct.pack(">IIBBBBB", shades.shape[1], len(shades), 8, 3, 0, 0, 0),
        b"PLTE": bytes.fromhex("ffffff" + "".join(KINDS[kind][1:] for kind in kinds)),
        b"tRNS": b"\0",
        b"IDAT": zlib.compress(np.pad(shades, ((0, 0), (1, 0))).tobytes(), 3),
        b"IEND": b"",
    }
    return b"\x89PNG\r\n\x1a\n" + b"".join(chunk(*pair) for pair in chunks.items())
