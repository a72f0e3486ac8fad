"""A form for each group of `conf/`, made from its files: every option, every setting, and their comments."""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import ipywidgets as widgets
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import HydraException

from hidimo.api import catalogue
from hidimo.notebook import controls
from hidimo.notebook.controls import AUTO, Controls
from hidimo.notebook.runs import spelled


class Form(widgets.HBox):
    """A menu of a group's options, beside a field for each setting of the chosen one.

    Args:
        first: Stands in the menu's place, for a group that has only one option.

    Attributes:
        fields: By the command line's keys. A text field takes what an override would.
    """

    def __init__(self, group: str, option: str, first: widgets.Widget | None = None) -> None:
        self._group = group
        options = {name: name for name in catalogue.options(group)}
        options = {"the strategy's own": AUTO, **options} if group == "solver" else options
        self.menu = controls.menu(group.capitalize(), options, option)
        self.menu.observe(lambda _: self._fill(), "value")
        self._box = controls.row([]).add_class("hidimo-fields")
        self._built: dict[str, tuple[Controls, dict[str, Any]]] = {}
        super().__init__([first or self.menu, self._box])
        self.add_class("hidimo-form")
        self._fill()

    def settings(self) -> dict[str, Any]:
        """The option, and the settings that differ from its file."""
        changed = {}
        for key, field in self.fields.items():
            value = field.value.strip() if isinstance(field.value, str) else field.value
            if value not in ("", self._defaults[key]):
                value = as_override(value) if isinstance(value, str) else value
                changed[f"++{key}" if str(value).startswith("{") else key] = value  # a dict may gain keys
        return (
            changed
            if self.menu.value == AUTO or self._group == "evaluation"
            else {self._group: self.menu.value, **changed}
        )

    def take(self, option: str, settings: Mapping[str, Any]) -> None:
        """Show an option with these settings, as a folder's config has them."""
        self.menu.value = option
        defaults = catalogue.entry(self._group, option)
        for key, field in self.fields.items():
            name = key.partition(".")[2]
            if (value := settings.get(name, defaults[name])) == defaults[name]:
                field.value = self._defaults[key]
            else:
                field.value = (
                    value if isinstance(field.value, bool) or isinstance(value, str) else spelled(value)
                )

    def _fill(self) -> None:
        """What was typed for an option is still there when the menu comes back to it."""
        option = self.menu.value
        if option not in self._built:
            fields = {} if option == AUTO else _fields(self._group, option)
            self._built[option] = fields, controls.values(fields)
        self.fields, self._defaults = self._built[option]
        self._box.children = list(self.fields.values())


def _fields(group: str, option: str) -> Controls:
    text = (catalogue.CONF / group / f"{option}.yaml").read_text(encoding="utf-8")
    comments = dict(re.findall(r"^(\w+):.*?  # (.*)$", text, re.MULTILINE))
    fields = {}
    for name, default in catalogue.entry(group, option).items():
        if name.startswith("_") or default == "${seed}":
            continue
        if isinstance(default, bool):
            field = widgets.Checkbox(default, indent=False)
        elif default in (None, "???"):
            field = widgets.Text(placeholder="required" if default else "null")
        else:
            field = widgets.Text(spelled(default), placeholder=spelled(default))
        fields[f"{group}.{name}"] = controls.labelled(field, name, comments.get(name, ""))
    return fields


def as_override(text: str) -> str:
    """Text that the command line would misread, such as a path with a comma or brackets, gets quotes."""
    with suppress(HydraException):
        swept = OverridesParser.create().parse_override(f"key={text}").is_sweep_override()
        if not swept and not re.match(r"[^'\"\[{].*\\", text):  # unquoted, a backslash would be an escape
            return text
    return "'" + re.sub(r"(\\*)('|$)", lambda found: found[1] * 2 + found[2].replace("'", "\\'"), text) + "'"
