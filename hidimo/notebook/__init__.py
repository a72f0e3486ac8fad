"""Live explorers for Jupyter. They need the extra `notebook`.

The public names are listed in `__init__.pyi`, and imported on first use.
"""

import lazy_loader

from hidimo.core import checks

_import, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> object:
    if name in __all__:
        for module in ("ipywidgets", "anywidget"):
            checks.installed(module, "notebook", f"hidimo.notebook.{name}")
    return _import(name)
