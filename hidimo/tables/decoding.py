"""A user's file as text, in whichever encoding it was saved."""

import codecs
import gzip
import os
import re
import unicodedata
import zlib
from pathlib import Path

from hidimo.core.errors import InputError

FilePath = str | os.PathLike[str]

_MARKED = (  # the longer marks first, since they begin like the shorter
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
# Western text has accents here and there. Other scripts, and the Mac's and DOS's accents, come out like this.
_MISREAD = re.compile(r"[À-ÿ]{4}|[^\W\d_][‚„†‡ˆ‰‹›˜ƒ¤¦¨¯¸Ÿ]|[a-z][ŠŒŽ]")


def read_text(path: FilePath) -> str:
    """UTF-8, UTF-16, UTF-32 or Windows-1252, gzipped or not. Lines end in "\\n", and accents are composed."""
    data = _bytes(path)
    if data.startswith(_WORKBOOKS):
        raise InputError(f"{path} is a workbook or an archive. Save the sheet as CSV.")
    try:
        text = data.decode(_encoding(data))
    except UnicodeDecodeError:
        # Line by line, because rows may have been added with another program.
        text = "\n".join(_line(path, number, line) for number, line in enumerate(data.splitlines(), 1))
    if "\0" in text:
        raise InputError(f"{path} is not text. Save it as CSV in UTF-8.")
    text = text.removesuffix("\x1a").replace("\ufeff", "")  # DOS's end of file, and the marks of joined files
    return unicodedata.normalize("NFC", text.replace("\r\n", "\n").replace("\r", "\n"))


def _bytes(path: FilePath) -> bytes:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Expected the path of a file, got {path!r:.60}.")
    try:
        data = Path(path).expanduser().read_bytes()
        return gzip.decompress(data) if data.startswith(b"\x1f\x8b") else data
    except (OSError, EOFError, RuntimeError, ValueError, zlib.error) as error:
        raise InputError(f"Cannot read {path}: {getattr(error, 'strerror', None) or error}.") from None


def _encoding(data: bytes) -> str:
    for marks, encoding in _MARKED:
        if data.startswith(marks):
            return encoding
    even, odd = data[:200:2].count(0), data[1:200:2].count(0)
    if abs(even - odd) > len(data[:200]) / 4:  # UTF-16 without its mark: every other byte of a digit is 0
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"


def _line(path: FilePath, number: int, line: bytes) -> str:
    try:
        return line.decode("utf-8")
    except UnicodeDecodeError:
        text = line.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    partly_utf8 = not line.removeprefix(codecs.BOM_UTF8).decode("utf-8", errors="ignore").isascii()
    if partly_utf8 or "\ufffd" in text or _MISREAD.search(text):
        raise InputError(f"{path}, row {number} is neither UTF-8 nor Windows-1252. Save the file in UTF-8.")
    return text
