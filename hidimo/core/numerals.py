"""Numbers as people and spreadsheets write them."""

import re
from collections.abc import Iterable

_TYPOGRAPHY = str.maketrans(
    {"−": "-", "–": "-", " ": "", "\xa0": "", "\u202f": "", "\u2009": "", "'": "", "’": ""}
)
_SPACED = re.compile(r"[+\-−–]?\d{1,3}([ \xa0\u202f\u2009'’]\d{3})+([.,]\d*)?")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234: a thousand and more, or a little over one


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    whole = rf"(\d+|[1-9]\d{{0,2}}(\{group}\d{{3}})+)"
    return re.compile(rf"[+-]?({whole}(\{decimal}\d*)?|\{decimal}\d+)([eE][+-]?\d+)?")


_WRITTEN = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def _tidied(cell: str) -> str:
    return (
        cell.translate(_TYPOGRAPHY) if _SPACED.fullmatch(cell) else cell.replace("−", "-").replace("–", "-")
    )


def is_number(cell: str) -> bool:
    cell = _tidied(cell)
    return any(pattern.fullmatch(cell) for pattern in _WRITTEN.values())


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark shown by the first number that can be read in one way only."""
    for cell in cells:
        if "." in cell or "," in cell:
            cell = _tidied(cell)
            marks = [mark for mark, pattern in _WRITTEN.items() if pattern.fullmatch(cell)]
            if len(marks) == 1:
                return marks[0]
    return None


def parse(cell: str, decimal: str | None) -> float:
    """Raises a ValueError that completes the sentence "The cell …"."""
    cell = _tidied(cell)
    if decimal is None and _EITHER.fullmatch(cell):
        raise ValueError(
            "may hold a decimal mark or a thousands mark; add a 0 after a decimal, or remove the mark"
        )
    decimal = decimal or "."
    if _WRITTEN[decimal].fullmatch(cell):
        return float(cell.replace("," if decimal == "." else ".", "").replace(",", "."))
    if is_number(cell):
        raise ValueError(f"does not use the decimal mark {decimal!r} as the rest of the file does")
    raise ValueError("is not a number")
