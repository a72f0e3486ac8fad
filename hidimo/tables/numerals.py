"""Numbers as people and spreadsheets write them."""

import math
import re
from collections.abc import Iterable

_TYPOGRAPHY = str.maketrans("−–‐‑－．", "-----.")
_GAP = r"[ \xa0\u202f\u2009'’]"
_GAPPED = re.compile(rf"[+-]?\d{{1,3}}({_GAP}\d{{3}})+([.,]\d+)?")  # 1 234 567,5 and 1'234
_CURRENCY = re.compile(r"^([+-]?)[$€£¥]\s?|\s?[$€£¥]$")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234: a thousand and more, or a little over one
_EXPONENT = r"([eE][+-]?\d+|[dD][+-]\d+)?"  # Fortran writes D
_WRITTEN = {
    ".": re.compile(rf"[+-]?((\d+|[1-9]\d{{0,2}}(,\d{{3}})+)(\.\d*)?|\.\d+){_EXPONENT}"),
    ",": re.compile(rf"[+-]?((\d+|[1-9]\d{{0,2}}(\.\d{{3}})+)(,\d+)?|,\d+){_EXPONENT}"),
}
_PLAIN = {
    ".": str.maketrans({",": "", "d": "e", "D": "e"}),
    ",": str.maketrans({".": "", ",": ".", "d": "e", "D": "e"}),
}
_BLANKS = frozenset(
    {"", "nan", "na", "n/a", "#n/a", "<na>", "null", "none", "?", "inf", ".inf", "infinity", "∞"}
)
# Stricter, for columns of words, in which "None" and "Na" may be meant.
_MISSING = re.compile(r"|NA|na|NaN|nan|NAN|NaT|<NA>|#?[Nn]/[Aa]|NULL|null|\\N|\?|\.|#[A-Z/0]+[!?]|#NV")


def is_number(cell: str) -> bool:
    return bool(_marks(_tidied(cell)))


def is_blank(cell: str) -> bool:
    """Empty, or one of the usual words for a value that is missing or not finite."""
    return cell.lower().lstrip("+-−–—") in _BLANKS


def is_missing(cell: str) -> bool:
    """Empty, or what R, pandas, a database or a spreadsheet writes in place of a missing word."""
    return bool(_MISSING.fullmatch(cell))


def unambiguous(value: float) -> str:
    """Write a number with every digit, and so that its point cannot pass for a thousands mark."""
    text = repr(float(value)).removesuffix(".0")
    return f"{text}0" if _EITHER.fullmatch(text) else text


def counts_rows(cells: list[str]) -> bool:
    """Whether the cells are 0, 1, 2, … or 1, 2, 3, …"""
    return len(cells) > 1 and any(all(cell == str(k) for k, cell in enumerate(cells, k0)) for k0 in (0, 1))


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark shown by the first number that can be read in one way only."""
    for cell in cells:
        if ("." in cell or "," in cell) and len(marks := _marks(_tidied(cell))) == 1:
            return marks[0]
    return None


def parse(cell: str, decimal: str | None) -> float:
    """Read a number. A ValueError completes the sentence "The cell …". `decimal` may be unknown."""
    cell = _tidied(cell)
    if not (marks := _marks(cell)):
        raise ValueError(_fault(cell))
    if decimal is None and _EITHER.fullmatch(cell):
        raise ValueError("may have a decimal or a thousands mark; add a 0 after decimals, or remove the mark")
    if decimal and decimal not in marks:
        raise ValueError(f"does not have the decimal mark {decimal!r} of the other numbers; use one mark")
    if not math.isfinite(value := float(cell.translate(_PLAIN[decimal or marks[0]]))):
        raise ValueError("is too large")
    return value


def _tidied(cell: str) -> str:
    cell = _CURRENCY.sub(r"\1", cell.translate(_TYPOGRAPHY))
    return re.sub(_GAP, "", cell) if _GAPPED.fullmatch(cell) else cell


def _marks(cell: str) -> list[str]:
    """The decimal marks under which this is a number."""
    return [mark for mark, pattern in _WRITTEN.items() if pattern.fullmatch(cell)]


def _fault(cell: str) -> str:
    if not cell:
        return "is empty, and a number is needed"
    if cell.endswith("%") and is_number(cell[:-1].strip()):
        return "is a percentage; write it as a plain number, such as 0.05 or 5"
    return "is not a number"
