"""Writing files so that a crash leaves the old version or the new one, never half of either."""

import json
import math
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

import numpy as np

from hidimo.core.errors import FolderError


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    draft = path.with_name(f".{path.name}.part")
    try:
        with draft.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())  # or a power cut could leave the new name on an empty file
        draft.replace(path)
    except OSError as error:
        raise _unwritable(path, error) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def write_at(path: Path, offset: int, data: bytes | memoryview, sync: bool = False) -> None:
    """Make `data` the end of a file, from `offset` on."""
    try:
        file = os.open(path, os.O_WRONLY | os.O_CREAT | getattr(os, "O_BINARY", 0), 0o666)
        try:
            if os.lseek(file, 0, os.SEEK_END) != offset:
                os.ftruncate(file, offset)
                os.lseek(file, offset, os.SEEK_SET)
            while len(data):
                data = data[os.write(file, data) :]
            if sync:
                os.fsync(file)
        finally:
            os.close(file)
    except OSError as error:
        raise _unwritable(path, error) from error


def sync_folder(path: Path) -> None:
    """Make the folder's renames last through a power cut, where the system allows."""
    with suppress(OSError):
        folder = os.open(path, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


@contextmanager
def optional() -> Iterator[None]:
    """Turn the failure to write a file into a warning. It may be open in a spreadsheet, for example."""
    try:
        yield
    except FolderError as error:
        cause = str(error).partition(". Nothing saved")[0]
        warnings.warn(
            f"{cause}, so that file is out of date. If it is open in another program, close it; "
            "the same call on the same folder writes it anew.",
            stacklevel=3,
        )


def _unwritable(path: Path, error: OSError) -> FolderError:
    return FolderError(
        f"Cannot write {path}: {error.strerror}. Nothing saved so far is harmed; "
        "mend that, and run the same command to go on."
    )


def write_text(path: Path, text: str) -> None:
    with replacing(path) as file:
        file.write(text.encode())


def write_json(path: Path, value: Any, indent: int | None = None) -> None:
    write_text(path, json.dumps(plain(value), indent=indent, allow_nan=False) + "\n")


def plain(value: Any) -> Any:
    """The value in JSON's own types. What is not finite becomes null."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, dict):
        return {str(key): plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    return os.fspath(value) if isinstance(value, os.PathLike) else value
