"""Everything that touches Hydra's internals. They are the same in hydra-core 1.3.2 and up to 1.4.

Hydra's public `initialize` is global, and would clash with a user's own Hydra program.
"""

from collections.abc import Iterable
from pathlib import Path

from hydra import version
from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.core_plugins.basic_sweeper import BasicSweeper
from hydra._internal.utils import create_config_search_path
from hydra.core.config_search_path import SearchPathQuery
from hydra.core.override_parser.types import Override
from hydra.core.utils import setup_globals
from omegaconf import DictConfig

ConfigLoader = ConfigLoaderImpl


def make_loader(packaged: Path, config_dirs: Iterable[Path]) -> ConfigLoader:
    version.setbase("1.3")
    setup_globals()
    search_path = create_config_search_path(str(packaged))
    for folder in config_dirs:
        search_path.prepend("command-line", f"file://{folder}", SearchPathQuery(provider="schema"))
    return ConfigLoaderImpl(search_path)


def cross(overrides: list[Override]) -> list[list[str]]:
    """Return every combination of the swept values, in the order of Hydra's basic sweeper."""
    return BasicSweeper.split_arguments(overrides, None)[0]


def apply_override(override: Override, config: DictConfig) -> None:
    """Change a composed config in place. Hydra's public way composes it again, which is far slower."""
    ConfigLoaderImpl._apply_overrides_to_config([override], config)  # noqa: SLF001
