"""From overrides to a config, and from a config to objects. Hydra's errors become one clear line."""

import os
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any
from urllib.parse import quote

from hydra.errors import HydraException, MissingConfigException, OverrideParseException
from hydra.types import RunMode
from hydra.utils import instantiate
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import MissingMandatoryValue, OmegaConfBaseException
from yaml import YAMLError

from hidimo.api.catalogue import CONF
from hidimo.api.planning import as_problem, make_plan, with_config
from hidimo.core import checks
from hidimo.core.errors import HidimoError, InputError
from hidimo.experiments.hydra_internals import ConfigLoader, make_loader
from hidimo.experiments.quoting import quoted
from hidimo.runtime.plan import Plan
from hidimo.runtime.settings import EvaluationSettings
from hidimo.runtime.storage.changes import flattened

GROUPS = ("problem", "strategy", "solver", "evaluation", "executor", "experiment")
Folders = Sequence[str | os.PathLike[str]]


def config_loader(config_dirs: Folders = ()) -> ConfigLoader:
    """Return a loader for the packaged options and those in the user's folders."""
    folders = [Path(each).absolute() for each in config_dirs]
    for folder in folders:
        if not folder.is_dir():
            raise InputError(f"--config-dir {folder} is not a folder.")
        for path in folder.glob("*/*.yaml"):
            if (CONF / path.relative_to(folder)).exists():
                raise InputError(
                    f"{path} has the name of a packaged option, so it would be ignored. Rename it."
                )
    return make_loader(CONF, folders)


def compose(
    overrides: Sequence[str], config_dirs: Folders = (), config_name: str = "config", multirun: bool = False
) -> DictConfig:
    """The config, with its `hydra` node."""
    loader, mode = config_loader(config_dirs), RunMode.MULTIRUN if multirun else RunMode.RUN
    for override in overrides:
        if not isinstance(override, str):
            raise InputError(f'An override must be text such as "strategy=remo", got {override!r:.60}.')
    overrides = [quoted(each) for each in overrides]
    with plain_errors():
        try:
            return loader.load_configuration(config_name, list(overrides), mode, from_shell=False)
        except HydraException as error:
            if not (unknown := re.match(r"Could not override '([^']+)'", str(error))):
                raise
            groups = [each for each in overrides if each.partition("=")[0] in GROUPS]
            raise unknown_key(unknown[1], loader.load_configuration(config_name, groups, mode)) from None


def unknown_key(key: str, config: DictConfig) -> InputError:
    known = [
        *flattened({name: value for name, value in _container(config).items() if name != "hydra"}),
        *GROUPS,
    ]
    group, _, rest = key.partition(".")
    if group == "solver" and rest and "solver" not in config:
        return InputError(f"{key} needs a solver to apply to. Name one too, as in solver=nsga2.")
    if meant := [each for each in known if each.endswith(f".{key}")]:
        return InputError(f"Unknown setting {key!r}. Did you mean {meant[0]!r}?")
    near = [each for each in known if each.startswith(f"{group}.") and not each.endswith("_target_")]
    near = near or sorted({each.partition(".")[0] for each in known})
    return InputError(f"Unknown setting {key!r}. {checks.suggestion(key, near)}")


def settings(config: DictConfig, config_dirs: Folders = ()) -> dict[str, Any]:
    """The resolved settings of one run, as its folder stores them."""
    with plain_errors():
        job = OmegaConf.masked_copy(config, [str(key) for key in config if key != "hydra"])
        resolved = _container(job, resolve=True, throw_on_missing=True)
    workdir = {"path": str(Path.cwd()), "config_dirs": [str(Path(each).absolute()) for each in config_dirs]}
    choices = config.hydra.runtime.choices
    names = {group: choices.get(group) for group in ("problem", "strategy", "solver")}
    return {"solver": None, **resolved, "names": names, "workdir": workdir}


def build(node: Any, group: str) -> Any:
    """The object that a node of resolved settings names. A config is code: this imports and calls it."""
    if not isinstance(node, dict) or "_target_" not in node:
        raise InputError(f"{group} must name a class or function under _target_, got {node!r:.60}.")
    try:
        return instantiate(_literal(node), _convert_="all")
    except HydraException as error:
        cause = error.__cause__ or error
        if isinstance(cause, HidimoError):
            raise cause from None
        raise InputError(f"Cannot make the {group} {node['_target_']}: {_one_line(cause)}") from error


def build_problem(job: dict[str, Any]) -> Any:
    for folder in (job["workdir"]["path"], *job["workdir"]["config_dirs"]):
        if folder not in sys.path:
            sys.path.append(folder)
    return as_problem(build(job["problem"], "problem"))


def build_plan(job: dict[str, Any]) -> Plan:
    """The checked plan of resolved settings."""
    problem = build_problem(job)
    try:
        evaluation = EvaluationSettings(**job["evaluation"])
    except TypeError as error:
        raise InputError(f"The evaluation settings do not fit: {error}.") from None
    strategy = build(job["strategy"], "strategy")
    solver = None if job["solver"] is None else build(job["solver"], "solver")
    start = job["x0"], job["f0"]
    options = (job[key] for key in ("batch_size", "keep_points", "parallel", "allow_changes", "retry_failed"))
    plan = make_plan(problem, strategy, solver, evaluation, job["seed"], *start, *options)
    names = {f"{group}_name": job["names"][group] for group in ("strategy", "solver") if job["names"][group]}
    return with_config(replace(plan, **names), job)


@contextmanager
def plain_errors() -> Iterator[None]:
    try:
        yield
    except MissingConfigException as error:
        group, _, name = (error.missing_cfg_file or "").rpartition("/")
        hint = checks.suggestion(name, error.options) if error.options else "Check its name and --config-dir."
        raise InputError(f"Unknown {group or 'config'} {name!r}. {hint}") from None
    except OverrideParseException as error:
        raise InputError(
            f"Cannot read {error.override!r}. Write key=value; odd text needs quotes, as \"key='a b'\"."
        ) from None
    except MissingMandatoryValue as error:
        raise InputError(f"{error.full_key} is missing. Give it as {error.full_key}=…") from None
    except (HydraException, OmegaConfBaseException, YAMLError, ValueError) as error:
        if isinstance(error, HidimoError):
            raise
        if swept := re.match(
            r"Ambiguous value for argument '(.*)'|Sweep parameters '(.*)' requires", str(error)
        ):
            raise InputError(
                f"{swept[1] or swept[2]} lists several values. Add -m to sweep, or write a list as [a,b]."
            ) from None
        raise InputError(_one_line(error)) from None


def _container(config: DictConfig, **options: Any) -> dict[str, Any]:
    return OmegaConf.to_container(config, **options)  # type: ignore[return-value]


def _literal(value: Any) -> Any:
    """Hide resolved text from Hydra, which would unescape and interpolate it again, and more than once."""
    if isinstance(value, dict):
        return {key: _literal(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_literal(each) for each in value]
    if isinstance(value, str) and ("${" in value or value == "???"):
        return {"_target_": "urllib.parse.unquote", "string": quote(value, safe="")}
    return value


def _one_line(error: BaseException) -> str:
    message = " ".join(str(error).split("\n    full_key")[0].split())
    return message or "A ${…} in the config cannot be read. Check its braces."  # OmegaConf gives no words
