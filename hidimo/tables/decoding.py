"""A user's file as text, in whichever encoding it was saved."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import unicodedata
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from hidimo.core.errors import InputError
from hidimo.tables import formats

FilePath = str | os.PathLike[str]

_MARKS = {  # the longer marks first, since they begin like the shorter
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
# Western text has accents here and there. Other scripts, and the Mac's and DOS's accents, come out like this.
_MISREAD = re.compile(r"[À-ÿ]{4}|[^\W\d_][‚„†‡ˆ‰‹›˜ƒ¤¦¨¯¸Ÿ]|[a-z][ŠŒŽ]")


def read_text(path: FilePath) -> str:
    return decoded(path, read_bytes(path))


def decoded(path: FilePath, data: bytes) -> str:
    """UTF-8, UTF-16, UTF-32 or Windows-1252. Lines end in "\\n", and accents are composed."""
    if name := formats.binary_format(data):
        raise wrong_format(path, name)
    try:
        text = data.decode(encoding_of(data))
    except UnicodeDecodeError:
        # Line by line, because rows may have been added with another program.
        text = "\n".join(_line(path, number, line) for number, line in enumerate(data.splitlines(), 1))
    if "\0" in text:
        raise InputError(f"{path} is not text. Save it as CSV in UTF-8.")
    text = text.removesuffix("\x1a").replace("\ufeff", "")  # DOS's end of file, and the marks of joined files
    return unicodedata.normalize("NFC", text.replace("\r\n", "\n").replace("\r", "\n"))


def wrong_format(path: FilePath, name: str) -> InputError:
    return InputError(f"{path} is {name}, which cannot be read here. Save it as CSV.")


def read_bytes(path: FilePath) -> bytes:
    """A file's contents, unpacked if it is gzip, bzip2, xz or a zip archive of one file."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Expected the path of a file, got {path!r:.60}.")
    try:
        data = file_and_part(path)[0].read_bytes()
    except (OSError, RuntimeError, ValueError) as error:
        raise InputError(f"Cannot read {path}: {getattr(error, 'strerror', None) or error}.") from None
    with library_errors(path, "a compressed file"):
        for start, library in ((b"\x1f\x8b", gzip), (rb"BZh\d1AY", bz2), (b"\xfd7zXZ", lzma)):
            if re.match(start, data):
                return library.decompress(data)
        if data.startswith(b"PK") and zipfile.is_zipfile(io.BytesIO(data)):
            archive = zipfile.ZipFile(io.BytesIO(data))
            names = [name for name in archive.namelist() if not name.endswith("/") and "__MACOSX" not in name]
            if len(names) == 1:
                return archive.read(names[0])
    return data


def file_and_part(path: FilePath) -> tuple[Path, str]:
    """Split `book.xlsx#Sheet2` into the file and the name of its sheet."""
    whole = Path(path).expanduser()
    named = re.fullmatch(r"(.*\.(?:xls[xmb]?|ods))#(.+)", str(whole), re.IGNORECASE)
    return (Path(named[1]), named[2]) if named and not whole.exists() else (whole, "")


@contextmanager
def library_errors(path: FilePath, kind: str) -> Iterator[None]:
    """Turn whatever another library raises on a damaged file into an `InputError`."""
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in Rust is no Exception
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        raise InputError(f"Cannot read {path} as {kind}: {cause}. Save it again, or as CSV.") from None


def encoding_of(data: bytes) -> str:
    """The Unicode encoding that the first bytes show. Its byte-order mark stays in the decoded text."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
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
