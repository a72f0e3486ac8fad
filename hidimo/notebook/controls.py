"""The few kinds of control that explorers are made of."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import ipywidgets as widgets
import numpy as np

from hidimo.core import checks

Control: TypeAlias = widgets.ValueWidget
Controls = dict[str, Control]

AUTO = "null"  # as an override spells None, which to ipywidgets would mean that nothing is chosen
_BUDGETS = (50, 100, 150, 200, 300, 500, 1000, 2000, 3000, 5000, 10_000, 20_000, 50_000, 100_000)


def slider(label: str, values: Iterable[Any], value: Any, hint: str = "") -> Control:
    """Steps through values, and reports when it is let go."""
    options = [("auto" if each == AUTO else shown(each), each) for each in values]
    return labelled(
        widgets.SelectionSlider(options=options, value=value, continuous_update=False), label, hint
    )


def menu(label: str, options: Sequence[Any] | Mapping[str, Any], value: Any, hint: str = "") -> Control:
    pairs = list(options.items()) if isinstance(options, Mapping) else [(shown(v), v) for v in options]
    return labelled(widgets.Dropdown(options=pairs, value=value), label, hint)


def switch(label: str, value: bool, hint: str = "") -> Control:
    return labelled(widgets.Checkbox(value, indent=False), label, hint)


def budget(value: int) -> Control:
    value = checks.whole("budget", value)
    near = {each for each in _BUDGETS if value / 10 <= each <= value * 20}
    return menu("Evaluations", sorted({value, *near}), value, "The budget of each run")


def seed() -> Control:
    return labelled(widgets.BoundedIntText(0, min=0, max=2**31 - 1), "Seed", "Decides the run")


def button(label: str, on_click: Any, primary: bool = False) -> widgets.Button:
    control = widgets.Button(description=label, button_style="primary" * primary)
    control.on_click(lambda _: on_click())
    return control


def labelled(control: Control, label: str, hint: str = "") -> Control:
    control.description, control.tooltip = label, hint or None
    return control.add_class("hidimo-control")


def row(controls: Iterable[widgets.Widget], second: bool = False) -> widgets.HBox:
    """A row that wraps. A second one is ruled off from the first."""
    box = widgets.HBox(list(controls)).add_class("hidimo-controls")
    return box.add_class("hidimo-second") if second else box


def values(controls: Controls) -> dict[str, Any]:
    return {key: control.value for key, control in controls.items()}


def described(controls: Controls) -> str:
    """The controls' labels and settings as a line of text. Those left empty are left out."""
    settings = {each.description: getattr(each, "label", each.value) for each in controls.values()}
    texts = {name: " to ".join(v) if isinstance(v, tuple) else shown(v) for name, v in settings.items()}
    return "; ".join(f"{name}: {text}" for name, text in texts.items() if text)


def show(widget: widgets.Widget, visible: bool) -> None:
    widget.layout.display = None if visible else "none"


def shown(value: Any) -> str:
    if isinstance(value, float):
        return np.format_float_positional(value, trim="-")
    return f"{value:,}" if type(value) is int else str(value)
