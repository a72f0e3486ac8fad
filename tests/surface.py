"""The public surface as lines of text. `python -m tests.surface` adds new ones to `public_surface.txt`."""

import inspect
from dataclasses import fields, is_dataclass
from pathlib import Path

import yaml

import hidimo
from hidimo.api import catalogue
from hidimo.evaluation import bounds, dominance, indicators
from hidimo.runtime.storage.changes import flattened

LISTED = Path(__file__).with_name("public_surface.txt")

# Users call the methods of these. Of a built-in strategy, solver or executor only the settings are public.
OPEN_CLASSES = {name for name in hidimo.__all__ if name[0].isupper() and not name.endswith("Error")}
# These come from hidimo, and users do not construct them.
RETURNED = {"Analysis", "Outcome", "Product", "Progress", "Result", "Space", "Study", "Task", "Trial"}
# Typed data that one folder of hidimo hands to another.
INTERNAL = {"details", "restarts"}


def arguments(name, function):
    """A positional argument is listed with its place, so that reordering counts as a break."""
    yield name
    parameters = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    for place, each in enumerate(parameters):
        if each.kind == each.POSITIONAL_OR_KEYWORD:
            yield f"{name}({place}: {each.name})"
        elif each.kind == each.KEYWORD_ONLY:
            yield f"{name}({each.name})"


def members(name, kind):
    own = {each.name for each in fields(kind)} if is_dataclass(kind) else set()
    for member in sorted(own | set(dir(kind))):
        if not member.startswith("_") and member not in INTERNAL:
            value = inspect.getattr_static(kind, member, None)
            yield from (
                arguments(f"{name}.{member}", value) if inspect.isfunction(value) else [f"{name}.{member}"]
            )


def python_names():
    for module in (
        hidimo,
        hidimo.executors,
        hidimo.notebook,
        hidimo.problems,
        hidimo.solvers,
        hidimo.strategies,
    ):
        for short in module.__all__:
            name, value = f"{module.__name__}.{short}", getattr(module, short)
            constructed = callable(value) and short not in RETURNED and not short.endswith("Error")
            yield from arguments(name, value) if constructed else [name]
            if module is hidimo and short in OPEN_CLASSES:
                yield from members(name, value)
    for module in (bounds, dominance, indicators):
        for short, value in vars(module).items():
            if (
                inspect.isfunction(value)
                and value.__module__ == module.__name__
                and not short.startswith("_")
            ):
                yield from arguments(f"{module.__name__}.{short}", value)


def config_keys():
    top = yaml.safe_load((catalogue.CONF / "config.yaml").read_text())
    del top["defaults"]
    yield from flattened(top)
    for group in ("problem", "strategy", "solver", "evaluation", "executor", "experiment"):
        for option in catalogue.options(group):
            yield f"{group}={option}"
            keys = () if group == "experiment" else catalogue.entry(group, option)
            yield from (
                f"{group}={option} {group}.{key}" for key in keys if key not in ("_target_", "defaults")
            )


def surface():
    return {*python_names(), *config_keys()}


def listed():
    return set(LISTED.read_text().splitlines()) if LISTED.exists() else set()


if __name__ == "__main__":
    LISTED.write_text("".join(f"{line}\n" for line in sorted(listed() | surface())))
