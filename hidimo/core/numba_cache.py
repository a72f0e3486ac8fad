"""A place for numba's compiled kernels when neither the install nor the home folder can be written."""

import os
import sys
import tempfile
from pathlib import Path


def ensure_writable() -> None:
    """Without any such place numba refuses even to import a kernel."""
    home = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))  # noqa: PTH111
    usual = [Path(__file__).parent / "__pycache__", home / "numba", os.environ.get("NUMBA_CACHE_DIR")]
    if any(folder and _writable(Path(folder)) for folder in usual):
        return
    user = os.getuid() if hasattr(os, "getuid") else 0
    shared = Path(tempfile.gettempdir(), f"hidimo-kernels-{user}")
    # The cache holds code, so a folder that somebody else could have filled is not used.
    own = _writable(shared) and (found := shared.lstat()).st_uid == user and not found.st_mode & 0o022
    os.environ["NUMBA_CACHE_DIR"] = str(shared) if own else tempfile.mkdtemp(prefix="hidimo-kernels-")
    if "numba" in sys.modules:
        sys.modules["numba"].config.CACHE_DIR = os.environ["NUMBA_CACHE_DIR"]


def _writable(folder: Path) -> bool:
    try:
        folder.mkdir(0o755, parents=True, exist_ok=True)
    except OSError:
        return False
    return os.access(folder, os.W_OK | os.X_OK)
