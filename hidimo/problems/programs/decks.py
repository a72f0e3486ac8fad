"""A simulator's own input files: templates that are filled in by name, and files that are copied."""

import os
import re
import shutil
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from hidimo.core import checks, labels
from hidimo.core.errors import InputError
from hidimo.core.problem import Problem
from hidimo.tables.decoding import encoding_of

Paths = str | os.PathLike[str] | Sequence[str | os.PathLike[str]] | None

_FIELD = re.compile(r"\{\{[ \t]*([^{}\n]+?)(?::([^{}\n:]*?))?[ \t]*\}\}")
_SUFFIXES = (".template", ".tmpl", ".tpl")


class Deck:
    """What each working folder starts with. A path below the current folder keeps its place there.

    Attributes:
        names: The variables that the templates use.
    """

    def __init__(self, problem: Problem, templates: Paths, files: Paths) -> None:
        self._copies = {_place(path): path.absolute() for path in _paths("problem.files", files)}
        self._templates: dict[Path, tuple[str, str]] = {}
        self.names: set[str] = set()
        for path in _paths("problem.template", templates):
            if path.is_dir():
                raise InputError(
                    f"problem.template has the folder {path}. Name its files, and it in problem.files."
                )
            data, place = path.read_bytes(), self._place_of_template(path)
            encoding = _encoding(data)
            self._templates[place] = data.decode(encoding), encoding
            self.names |= checked_fields(str(path), self._templates[place][0], problem)

    def __bool__(self) -> bool:
        return bool(self._templates)

    def place_of(self, word: str) -> str | None:
        """Where a file that an argument names will be in the working folder, if it is put there."""
        path = Path(word)
        if not os.path.isfile(word):  # noqa: PTH113
            return None
        for place in self._templates:
            if place == self._place_of_template(path):
                return str(place)
        return next((str(place) for place in [self._within_copies(path)] if place), None)

    def write(self, folder: Path, values: Mapping[str, Any]) -> None:
        for place, source in self._copies.items():
            (folder / place).parent.mkdir(parents=True, exist_ok=True)
            if source.is_dir():  # the working folders may lie within it
                shutil.copytree(
                    source, folder / place, dirs_exist_ok=True, ignore=shutil.ignore_patterns("hidimo-*-*")
                )
            else:
                shutil.copy(source, folder / place)
        for place, (text, encoding) in self._templates.items():
            (folder / place).parent.mkdir(parents=True, exist_ok=True)
            (folder / place).unlink(missing_ok=True)  # its copy may be read-only
            (folder / place).write_bytes(filled(text, values).encode(encoding))

    def _within_copies(self, path: Path) -> Path | None:
        inside = (
            (place, source)
            for place, source in self._copies.items()
            if path.absolute().is_relative_to(source)
        )
        return next((place / path.absolute().relative_to(source) for place, source in inside), None)

    def _place_of_template(self, path: Path) -> Path:
        place = self._within_copies(path) or _place(path)
        return place.with_suffix("") if place.suffix in _SUFFIXES else place


def template_values(problem: Problem, x: np.ndarray) -> dict[str, Any]:
    """A design by name. An array is there as a whole, and entry by entry as `skin[0]`."""
    values = problem.params(x)
    for name, value in list(values.items()):
        if isinstance(value, np.ndarray):
            values |= {name: value.tolist()} | {f"{name}[{k}]": each for k, each in enumerate(value.tolist())}
    return values


def filled(text: str, values: Mapping[str, Any]) -> str:
    """Replace each `{{name}}` or `{{name:10.4f}}`. An array's entries are joined by spaces."""

    def written(field: re.Match[str]) -> str:
        name, form = _name_and_format(field, values)
        if name not in values:
            return field[0]
        entries = values[name] if isinstance(values[name], list) else [values[name]]
        return " ".join(format(each, form) if form else labels.text_of(each) for each in entries)

    return _FIELD.sub(written, text)


def checked_fields(source: str, text: str, problem: Problem, strict: bool = True) -> set[str]:
    """The names that a template uses. Refuse a format that does not fit, and if `strict` an unknown name."""
    values, names = template_values(problem, np.clip(0.0, problem.lower, problem.upper)), set()
    for field in _FIELD.finditer(text):
        name = _name_and_format(field, values)[0]
        try:
            filled(field[0], values)
        except (ValueError, TypeError) as error:
            raise InputError(f"{source} has {field[0]}, whose format does not fit: {error}.") from None
        if name in values:
            names.add(name)
        elif strict and re.fullmatch(r"[^\W\d][\w .\[\]-]*", name):  # and not an array of C's, say
            line, hint = text.count("\n", 0, field.start()) + 1, checks.suggestion(name, list(values)[:30])
            raise InputError(f"{source}, line {line}: {field[0]} names no variable. {hint}")
    return names


def _name_and_format(field: re.Match[str], values: Mapping[str, Any]) -> tuple[str, str]:
    whole = field[0][2:-2].strip()
    return (whole, "") if whole in values else (field[1].strip(), field[2] or "")


def _paths(setting: str, given: Paths) -> list[Path]:
    listed = (
        []
        if given is None
        else given
        if isinstance(given, Iterable) and not isinstance(given, str)
        else [given]
    )
    paths: list[Path] = []
    for path in (Path(str(each)).expanduser() for each in listed):
        found = [path] if path.exists() else sorted(path.parent.glob(path.name))
        if not found:
            raise InputError(f"{setting} names {path}, which does not exist. Check its path.")
        paths += found
    places = [_place(path) for path in paths]
    for place in (place for place in places if places.count(place) > 1):
        raise InputError(
            f"{setting} has two files that would both be {place} in the working folder. Rename one."
        )
    return paths


def _place(path: Path) -> Path:
    return Path(path.resolve().name) if path.is_absolute() or ".." in path.parts else path


def _encoding(data: bytes) -> str:
    """An encoding under which every byte comes back as it was."""
    try:
        data.decode(encoding := encoding_of(data))
    except UnicodeDecodeError:
        return "latin-1"
    return encoding
