"""Reading what was saved, as data."""

import os

from hidimo.api.result import Result


def load(folder: str | os.PathLike[str]) -> Result:
    """Read a run's folder. Nothing in it is instantiated or unpickled."""
    return Result._read(folder)
