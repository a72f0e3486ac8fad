"""Black-box optimisation with thousands to a million variables, for one objective or many.

The public names are listed in `__init__.pyi`, and imported on first use.
"""

import lazy_loader

from hidimo.core import numba_cache as _numba_cache

_numba_cache.ensure_writable()

__version__ = "0.1.0"
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
