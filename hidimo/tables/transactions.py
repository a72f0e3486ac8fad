"""Transactions: as baskets of items, as a table with a column for each item, or as pairs."""

import re
from collections.abc import Collection, Sequence, Set
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from hidimo.core import checks
from hidimo.core.errors import InputError
from hidimo.tables import numerals
from hidimo.tables.cells import read_cells
from hidimo.tables.dates import look_like_dates
from hidimo.tables.headers import LOOK_AHEAD, folded
from hidimo.tables.sheets import (
    Columns,
    Sheet,
    abridged,
    account,
    counted,
    distinct,
    is_table_file,
    listed,
    names_among,
    open_sheet,
    unified,
)
from hidimo.tables.table import tabulated

_YES, _NO = ("true", "yes", "y", "t", "x"), ("false", "no", "n", "f", "")
_ITEMS = re.compile(r"(item|product)s?(\(s\))?_?\d*|basket|transactions?")
_LIST = re.compile(r"(items|products|item_?list|basket_?items)")
_ITEM = re.compile(r"(item|product)(_?(id|name))?")
_PERHAPS_ITEM = re.compile(r".*(item|product|article|description|sku).*")
_KEY = re.compile(r"(transaction|basket|order|invoice|receipt)_?(id|no|number)?|t?id")
_AMOUNT = re.compile(r".*(quantity|qty|count|amount|price|total|cost).*")


class Transactions(NamedTuple):
    items: list[str]
    contents: Sequence[Collection[int]]  # each transaction's indices into `items`
    note: str


def read_transactions(data: Any, layout: str | None, ignore: Columns) -> Transactions:
    """Read transactions. The arguments are those of `problems.pattern_mining`."""
    layout = layout and checks.choice("problem.layout", layout, ("baskets", "table", "pairs"))
    if is_table_file(data):
        return _from_file(data, layout, ignore)
    if isinstance(data, list | tuple) and all(isinstance(row, list | tuple | Set) for row in data):
        rows = [sorted(map(str, row)) if isinstance(row, Set) else list(map(str, row)) for row in data]
        if layout == "baskets" or not (layout or _mostly_flags(rows)):
            return _from_names(rows, account("problem.data", counted(len(rows), "basket")))
    elif layout == "baskets":
        raise InputError("problem.layout=baskets takes a text file, or a list of items for each transaction.")
    sheet = open_sheet(data)
    if layout == "pairs" or (not layout and _heads_pairs(sheet.header or [])):
        return _from_pairs(sheet, ignore)
    return _from_table(sheet, ignore, counts=bool(layout))


def _from_file(path: Any, given: str | None, ignore: Columns) -> Transactions:
    cells, names = read_cells(path), names_among(listed(ignore))
    rows = [row for _, row in cells.rows]
    header = next(filter(_heads_pairs, rows[:LOOK_AHEAD]), None)
    paired = header and max(map(len, rows)) <= len(header)
    layout = given or ("pairs" if paired else "table" if _mostly_flags(rows[1:]) else None)
    if layout == "table":
        worded = not any(map(numerals.is_number, rows[-1])) and None in map(_amount, rows[0][1:])
        sheet = Sheet.of(tabulated(path, cells, names, True if worded else None))
        return _from_table(sheet, ignore, counts=bool(given))
    if layout == "pairs":
        headed = bool(header or names) or _is_heading(rows)
        return _from_pairs(Sheet.of(tabulated(path, cells, header or names, headed)), ignore)
    return _from_baskets(path, rows, ignore, certain=bool(given))


def _from_baskets(path: Any, rows: list[list[str]], ignore: Columns, certain: bool) -> Transactions:
    header = next(filter(_heads_baskets, rows[:LOOK_AHEAD]), None)
    if not header and not certain:
        _refuse_other_layouts(path, rows, ignore)
    if not header and _is_heading(rows) and (_are_numbered(rows[0]) or not rows[0][0] or _has_keys(rows[1:])):
        header = rows[0]
    if header:
        rows = [cells for cells in rows[rows.index(header) :] if cells != header]
    columns = Sheet(str(path), header, np.empty((0, max(map(len, [header or [], *rows])))))
    dropped = {columns.column(each) for each in listed(ignore)}
    if header and len(lists := [j for j, name in enumerate(header) if _LIST.fullmatch(folded(name))]) == 1:
        dropped |= {
            j for j, name in enumerate(header) if j != lists[0] and not _ITEMS.fullmatch(folded(name))
        }
    for j in range(min(3, columns.width - 1)):
        keyed = header and j < len(header) and (not header[j] or _KEY.fullmatch(folded(header[j])))
        if not (j in dropped or keyed or _has_keys(rows, j)):
            break
        dropped.add(j)
    rows = [[cell for j, cell in enumerate(cells) if j not in dropped] for cells in rows]
    size = f"{counted(len(rows), 'row')}{' without a header' * (not header)}, each a basket"
    left_out = f"left out: {abridged([f'column {j + 1}' for j in sorted(dropped)])}" if dropped else ""
    rows = _unpacked(rows)
    if all(len(cells) < 2 for cells in rows) and any(" " in cell for cells in rows for cell in cells):
        raise InputError(f"Every basket of {path} seems to hold one item. Put commas between the items.")
    return _from_names(rows, account(path, size, left_out))


def _refuse_other_layouts(path: Any, rows: list[list[str]], ignore: Columns) -> None:
    """Baskets differ in length and share their items. Rows that do neither are more likely a table."""
    width = len(rows[-1])
    body = rows[next(k for k, cells in enumerate(rows) if len(cells) > 1 or width == 1) :]  # below a title
    columns = [{cells[j] for cells in body if len(cells) > j} for j in range(min(width, 50))]
    even = width > 1 and all(len(cells) == width for cells in body)
    numeric = all(numerals.is_number(cell) for column in columns for cell in column)
    apart = sum(map(len, columns)) == len(set().union(*columns)) and (width < 5 or not numeric)
    repeats = any(len(set(cells)) < len(cells) for cells in body)
    indexed = not body[0][0] and _are_numbered(body[0])  # as pandas writes a frame of baskets
    headed = _is_heading(body) and not _are_numbered(body[0])
    filled = len(body[0]) > 1 and 2 * sum(len(cells) == len(body[0]) for cells in body[1:]) >= len(body)
    if not indexed and ((even and (width == 2 or apart or (repeats and numeric))) or (headed and filled)):
        raise InputError(
            f"A row of {path} may hold the items of a basket, a count of each item, or a transaction and "
            "one item. Set problem.layout to baskets, table or pairs."
        )
    if (
        ignore is None
        and len(rows) > 2
        and numerals.counts_rows([cells[0] for cells in rows])
        and not _has_keys(rows)
    ):
        raise InputError(
            f"The first cells of {path} count its rows. Set problem.ignore=1 if they are no items, "
            "or else problem.layout=baskets."
        )


def _heads_pairs(cells: list[str]) -> bool:
    names = [folded(cell) for cell in cells]
    return any(map(_KEY.fullmatch, names)) and any(map(_ITEM.fullmatch, names))


def _heads_baskets(cells: list[str]) -> bool:
    """Whether a row is a header such as "items" or "id, item 1, item 2"."""
    names = [folded(cell) for cell in cells]
    keyed = len(names) > 1 and bool(not names[0] or _KEY.fullmatch(names[0]))
    if len(names) > 1 and sum(bool(_LIST.fullmatch(name)) for name in names) == 1:
        return True
    names = names[keyed:]
    return all(map(_ITEMS.fullmatch, names)) and (keyed or not names[0][-1].isdigit())


def _is_heading(rows: list[list[str]]) -> bool:
    """Whether the first row is unlike the others: none of its words comes again."""
    if len(rows) < 2:
        return False
    if _are_numbered(rows[0]) and not any(numerals.is_number(cells[-1]) for cells in rows[1:]):
        return bool(rows[0][-1].isdecimal()) or set(rows[0]).isdisjoint(cells[-1] for cells in rows[1:])
    words = {cell.casefold() for cell in rows[0] if cell}
    again = any(cell.casefold() in words for cells in rows[1:] if cells != rows[0] for cell in cells)
    return not again and not any(map(numerals.is_number, words))


def _are_numbered(cells: list[str]) -> bool:
    """Whether these are headings such as 0, 1, 2 or V1, V2, V3."""
    parts = [re.fullmatch(r"(\D*)(\d+)", cell) for cell in cells[not cells[0] :]]
    numbers = [part[2].lstrip("0") or "0" for part in parts if part]
    return all(parts) and len({part[1] for part in parts if part}) == 1 and numerals.counts_rows(numbers)


def _has_keys(rows: list[list[str]], j: int = 0) -> bool:
    """Whether column j holds numbers, dates or serial codes, and the cells after it hold none."""
    keys, items = (
        [cells[j] for cells in rows if len(cells) > j],
        [c for cells in rows for c in cells[j + 1 :]],
    )
    if len(keys) < max(2, len(rows)) or not items:
        return False
    if all(map(numerals.is_number, keys)):
        return not all(numerals.is_number(cells[-1]) for cells in rows) and set(keys).isdisjoint(
            cells[-1] for cells in rows if len(cells) > j + 1
        )
    stems = {re.sub(r"\d+", "0", key) for key in keys}
    serial = len(stems) == 1 and len(set(keys)) == len(keys)
    return (serial or look_like_dates(keys)) and stems.isdisjoint(re.sub(r"\d+", "0", item) for item in items)


def _unpacked(rows: list[list[str]]) -> list[list[str]]:
    """Split baskets that are written as one cell, such as "tea, jam", "{tea,jam}" or "['tea', 'jam']"."""
    filled = [cells for cells in rows if cells]
    if all(len(cells) == 1 for cells in filled):
        mark = max("|;,\n", key=lambda mark: sum(mark in cells[0] for cells in filled))
        rows = [[item.strip() for cell in cells for item in cell.split(mark)] for cells in rows]
    if all(cells[0].startswith(tuple("[{(")) and cells[-1].endswith(tuple("]})")) for cells in rows if cells):
        rows = [[cell.strip("[]{}() ").strip("'\"") for cell in cells] for cells in rows]
    return rows


@lru_cache(1024)
def _amount(text: str) -> float | None:
    if text.lower() in _YES + _NO:
        return float(text.lower() in _YES)
    try:
        return numerals.parse(text, numerals.decimal_mark([text]) or ".")
    except ValueError:
        return None


def _mostly_flags(rows: list[list[str]]) -> bool:
    """Whether most cells are flags. A table with one wrong cell still counts, and is refused."""
    flags = [_amount(cell) in (0, 1) or cell == "?" for cells in rows[:200] for cell in cells[1:] if cell]
    return sum(flags) > 0.6 * len(flags)


def _from_table(sheet: Sheet, ignore: Columns, counts: bool) -> Transactions:
    columns = sheet.without([*listed(ignore), *[1] * bool(_KEY.fullmatch(folded(sheet.name(0))))])
    if counts and len(sheet.rows) > 2 and numerals.counts_rows(sheet.texts(columns[0])):
        raise sheet.error(2, columns[0], "may be a row's number; name its column in problem.ignore")
    held = np.empty((len(sheet.rows), len(columns)), bool)
    for k, column in enumerate(columns):
        amounts = np.array(list(map(_amount, sheet.texts(column))), float)
        for row in np.flatnonzero(~(amounts >= 0) if counts else ~np.isin(amounts, (0, 1)))[:1]:
            cause = "is no count" if counts else "is not 0 or 1; set problem.layout, to table for counts"
            raise sheet.error(row, column, f"{cause}, or name its column in problem.ignore")
        held[:, k] = amounts > 0
    note = sheet.account({"items": columns}, "a transaction to a row")
    return Transactions(
        distinct([sheet.name(j) for j in columns]), [np.flatnonzero(row) for row in held], note
    )


def _from_pairs(sheet: Sheet, ignore: Columns) -> Transactions:
    dropped = {sheet.column(each) for each in listed(ignore)}
    names = {j: folded(sheet.name(j)) for j in range(sheet.width) if j not in dropped}
    if sheet.header and sheet.header[0] in ("", "Unnamed: 0") and len(names) > 2:
        names.pop(0, None)

    def called(pattern: re.Pattern[str]) -> list[int]:
        return [j for j, name in names.items() if pattern.fullmatch(name)]

    items = called(_ITEM)[:1] or called(_PERHAPS_ITEM) or list(names)[1:]
    others = [j for j in names if j not in items and j not in called(_AMOUNT)]
    keys = [j for j in called(_KEY) if j in others][-1:] or others
    if len(items) != 1 or not 1 <= len(keys) <= 2:
        raise InputError(
            f"{sheet.source} has {sheet.width} columns. Call two of them transaction and item, "
            "or name the others in problem.ignore."
        )
    contents: dict[tuple[str, ...], list[str]] = {}
    for row, cells in enumerate(zip(*map(sheet.texts, keys + items), strict=True)):
        for column in (j for j, cell in zip(keys + items, cells, strict=True) if numerals.is_missing(cell)):
            raise sheet.error(row, column, "is missing; a row needs a transaction and an item")
        contents.setdefault(cells[:-1], []).append(cells[-1])
    baskets = list(contents.values())
    return _from_names(_unpacked(baskets), sheet.account({"transaction": keys, "item": items}))


def _from_names(rows: list[list[str]], note: str) -> Transactions:
    cells = dict.fromkeys(cell for cells in rows for cell in cells)
    texts = [cell for cell in cells if not numerals.is_missing(cell) and cell != "None"]  # pads short rows
    items: dict[str, int] = {}
    index = {
        text: items.setdefault(item, len(items)) for text, item in zip(texts, unified(texts), strict=True)
    }
    contents = [{index[cell] for cell in cells if cell in index} for cells in rows]
    return Transactions(list(items), contents, f"{note.removesuffix('.')}; items: {abridged(list(items))}.")
