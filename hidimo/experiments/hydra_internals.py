"""Everything that touches Hydra's internals. They are the same in hydra-core 1.3.2 and up to 1.4.

Hydra's public `initialize` is global, and would clash with a user's own Hydra program.
"""

from collections.abc import Iterable
from pathlib import Path

from hydra import version
from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.core_plugins.basic_sweeper import BasicSweeper
from hydra._internal.core_plugins.file_config_source import FileConfigSource
from hydra._internal.sources_registry import SourcesRegistry
from hydra._internal.utils import create_config_search_path
from hydra.core.config_search_path import SearchPathQuery
from hydra.core.override_parser.types import Override
from hydra.core.utils import setup_globals
from hydra.plugins.config_source import ConfigLoadError, ConfigResult
from omegaconf import DictConfig, OmegaConf
from yaml import YAMLError

from hidimo.core.errors import InputError
from hidimo.experiments.quoting import with_quoted_names
from hidimo.tables.decoding import read_text

ConfigLoader = ConfigLoaderImpl


class _UsersFiles(FileConfigSource):
    """A folder of the user's options: in any encoding that a table may have, and with names kept as text."""

    @staticmethod
    def scheme() -> str:
        return "hidimo"

    def load_config(self, config_path: str) -> ConfigResult:
        path = Path(self.path, self._normalize_file_name(config_path))
        if not path.is_file():
            raise ConfigLoadError(f"Config not found : {path}")
        text = read_text(path)
        try:
            config = OmegaConf.create(with_quoted_names(text) if text.strip() else "{}")
        except YAMLError as error:
            raise InputError(f"Cannot read {path}: {' '.join(str(error).split())}") from None
        return ConfigResult(self.provider, self.full_path(), config, self._get_header_dict(text[:512]))


def make_loader(packaged: Path, config_dirs: Iterable[Path]) -> ConfigLoader:
    version.setbase("1.3")
    setup_globals()
    SourcesRegistry.instance().register(_UsersFiles)
    search_path = create_config_search_path(str(packaged))
    for folder in config_dirs:
        search_path.prepend(
            "command-line", f"{_UsersFiles.scheme()}://{folder}", SearchPathQuery(provider="schema")
        )
    return ConfigLoaderImpl(search_path)


def cross(overrides: list[Override]) -> list[list[str]]:
    """Return every combination of the swept values, in the order of Hydra's basic sweeper."""
    return BasicSweeper.split_arguments(overrides, None)[0]


def apply_override(override: Override, config: DictConfig) -> None:
    """Change a composed config in place. Hydra's public way composes it again, which is far slower."""
    ConfigLoaderImpl._apply_overrides_to_config([override], config)  # noqa: SLF001
