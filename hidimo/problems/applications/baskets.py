"""Transactions as bits: from the user's file, lists or table."""

import re
from collections.abc import Collection, Sequence, Set
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from hidimo.core import checks
from hidimo.core.arrays import Ints
from hidimo.core.errors import InputError
from hidimo.tables import numerals
from hidimo.tables.headers import LOOK_AHEAD
from hidimo.tables.sheets import Sheet, distinct, is_text_file, open_sheet, unified
from hidimo.tables.table import read_rows, read_table

_YES, _NO = ("true", "yes", "y", "t", "x"), ("false", "no", "n", "f", "")
_ITEM_COLUMN = re.compile(r"(item|product)s?(\(s\))?[ _]?\d*", re.IGNORECASE)
_KEY_COLUMN = re.compile(r"(transaction|basket|order|invoice)[ _]?(id|no|number)?|t?id", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Baskets:
    """Bit t % 64 of `holders[item, t // 64]` says that transaction t holds the item."""

    items: list[str]
    holders: np.ndarray
    lengths: Ints

    @classmethod
    def of(cls, items: list[str], contents: Sequence[Collection[int]]) -> "Baskets":
        lengths = np.array([len(basket) for basket in contents], np.int64)
        if not lengths.any():
            raise InputError("problem.data holds no item in any transaction. Give at least one.")
        holders, owners = no_holders(len(items), len(contents)), np.repeat(np.arange(len(contents)), lengths)
        flags = np.uint64(1) << (owners % 64).astype(np.uint64)
        held = np.array([item for basket in contents for item in basket])
        np.bitwise_or.at(holders, (held, owners // 64), flags)
        return cls(items, holders, lengths)


def load_baskets(data: Any, layout: str | None) -> Baskets:
    layout = layout and checks.choice("problem.layout", layout, ("baskets", "table", "pairs"))
    if is_text_file(data):
        return _from_file(data, layout)
    if isinstance(data, list | tuple) and all(isinstance(row, list | tuple | Set) for row in data):
        rows = [sorted(map(str, row)) if isinstance(row, Set) else list(map(str, row)) for row in data]
        if layout == "baskets" or not (layout or _mostly_flags(rows)):
            return _from_names(rows)
    elif layout == "baskets":
        raise InputError("problem.layout=baskets takes a text file, or a list of items for each transaction.")
    sheet = open_sheet(data)
    paired = layout == "pairs" or (not layout and _pair_columns(sheet.header or []))
    return _from_pairs(sheet) if paired else _from_flags(sheet)


def _from_file(path: Any, layout: str | None) -> Baskets:
    rows = [cells for _, cells in read_rows(path)[0]]
    layout = layout or _layout(path, rows)
    if layout == "table":
        return _from_flags(open_sheet(path))
    if layout == "pairs":
        header = next(filter(_pair_columns, rows[:LOOK_AHEAD]), [])
        return _from_pairs(Sheet.of(read_table(path, header, header=True)))
    if header := next(filter(_heads_baskets, rows[:LOOK_AHEAD]), []):
        keyed = bool(_KEY_COLUMN.fullmatch(header[0]))
        rows = [cells[keyed:] for cells in rows[rows.index(header) :] if cells != header]
    return _from_names(rows)


def _layout(path: Any, rows: list[list[str]]) -> str:
    header = next(filter(_pair_columns, rows[:LOOK_AHEAD]), None)
    if header and max(map(len, rows)) <= len(header):
        return "pairs"
    if _mostly_flags(rows[1:]):
        return "table"
    if all(len(cells) == 2 for cells in rows):
        raise InputError(
            f"Every row of {path} has two cells: two items, or a transaction and an item? "
            "Set problem.layout to baskets or to pairs."
        )
    return "baskets"


def _pair_columns(header: list[str]) -> tuple[int, int] | None:
    keys = [j for j, name in enumerate(header) if _KEY_COLUMN.fullmatch(name)]
    items = [j for j, name in enumerate(header) if re.fullmatch(r"(?i)(item|product)([ _]?(id|name))?", name)]
    return (keys[-1], items[0]) if keys and items else None


def _heads_baskets(cells: list[str]) -> bool:
    """Whether a row is a header such as "items" or "id, item 1, item 2"."""
    keyed = bool(_KEY_COLUMN.fullmatch(cells[0]))
    names = cells[keyed:]
    return bool(names) and all(map(_ITEM_COLUMN.fullmatch, names)) and (keyed or not names[0][-1].isdigit())


@lru_cache(1024)
def _flag(text: str) -> bool | None:
    if text.lower() in _YES + _NO:
        return text.lower() in _YES
    try:
        return {0.0: False, 1.0: True}.get(numerals.parse(text, numerals.decimal_mark([text]) or "."))
    except ValueError:
        return None


def _mostly_flags(rows: list[list[str]]) -> bool:
    """Whether most cells are flags. A table with one wrong cell still counts, and is refused."""
    flags = [_flag(cell) is not None for cells in rows[:200] for cell in cells[1:] if cell]
    return sum(flags) > 0.6 * len(flags)


def _from_flags(sheet: Sheet) -> Baskets:
    columns = sheet.without([1] if _KEY_COLUMN.fullmatch(sheet.name(0)) else None)
    held = np.empty((len(sheet.rows), len(columns)), bool)
    for k, column in enumerate(columns):
        flags = list(map(_flag, sheet.texts(column)))
        if None in flags:
            raise sheet.error(flags.index(None), column, "must be 0 or 1, or else set problem.layout")
        held[:, k] = flags
    return Baskets.of(distinct([sheet.name(j) for j in columns]), [np.flatnonzero(row) for row in held])


def _from_pairs(sheet: Sheet) -> Baskets:
    columns = _pair_columns(sheet.header or []) or (sheet.width == 2 and (0, 1))
    if not columns:
        raise InputError(f"{sheet.source} has {sheet.width} columns. Call two of them transaction and item.")
    contents: dict[str, list[str]] = {}
    for row, (key, item) in enumerate(zip(*map(sheet.texts, columns), strict=True)):
        if not (key and item):
            raise sheet.error(row, columns[bool(key)], "is empty; a row needs a transaction and an item")
        contents.setdefault(key, []).append(item)
    return _from_names(list(contents.values()))


def _from_names(rows: list[list[str]]) -> Baskets:
    texts = list(dict.fromkeys(cell for cells in rows for cell in cells if cell))
    items: dict[str, int] = {}
    index = {
        text: items.setdefault(item, len(items)) for text, item in zip(texts, unified(texts), strict=True)
    }
    return Baskets.of(list(items), [{index[cell] for cell in cells if cell} for cells in rows])


def no_holders(n_items: int, count: int) -> np.ndarray:
    what = f"A table of {n_items:,} items in {count:,} transactions"
    checks.fits_in_memory(n_items * count / 64 + 4 * count, what, "Use fewer of either.")
    return np.zeros((n_items, -(-count // 64)), np.uint64)
