"""A program's output, which may be of any size and in any encoding, a part at a time."""

import io
import re
from collections.abc import Iterator
from pathlib import Path

from hidimo.tables.decoding import encoding_of

_PART = 2**20
_OVERLAP = 2**12  # so that what spans a few lines is whole in some part
_INVISIBLE = re.compile(r"\x1b\[[\d;?]*[A-Za-z]|[\ufeff\0\x1a]")  # colours, byte-order marks and padding


class ProgramError(Exception):
    """One failed evaluation."""


def tail(path: Path) -> str:
    """The file's last whole lines, up to a mebibyte."""
    with path.open("rb") as file:
        encoding, start = encoding_of(file.read(200)), max(file.seek(0, io.SEEK_END) - _PART, 0) // 4 * 4
        file.seek(start)
        text = _visible(io.TextIOWrapper(file, encoding, "replace").read(_PART + 4))
    return (text.partition("\n")[2] if start else text).strip()


def parts(path: Path) -> Iterator[str]:
    """The whole file as overlapping parts, which begin and end with a line."""
    with path.open("rb") as file:
        encoding, before = encoding_of(file.read(200)), ""
        file.seek(0)
        stream = io.TextIOWrapper(file, encoding, "replace")
        while text := stream.read(_PART):
            text = before + _visible(text + stream.readline(_PART))
            yield text
            before = text[-_OVERLAP:].partition("\n")[2]


def _visible(text: str) -> str:
    return _INVISIBLE.sub("", text) if any(mark in text for mark in "\x1b\ufeff\0\x1a") else text
