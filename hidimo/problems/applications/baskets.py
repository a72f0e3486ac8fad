"""Transactions as bits: the user's, or generated after Agrawal and Srikant (VLDB 1994)."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numba import njit

from hidimo.core import checks
from hidimo.core.arrays import Floats, Ints
from hidimo.core.errors import InputError
from hidimo.core.tables import read_rows, read_table
from hidimo.problems.applications.data import Sheet, distinct, is_text_file, open_sheet
from hidimo.problems.subspace import instance_rng

_FLAGS = dict.fromkeys(("1", "1.0", "1,0", "true", "yes", "y", "t", "x"), True) | dict.fromkeys(
    ("0", "0.0", "0,0", "false", "no", "n", "f", ""), False
)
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
        holders, owners = _no_holders(len(items), len(contents)), np.repeat(np.arange(len(contents)), lengths)
        flags = np.uint64(1) << (owners % 64).astype(np.uint64)
        np.bitwise_or.at(holders, ([item for basket in contents for item in basket], owners // 64), flags)
        return cls(items, holders, lengths)


def load_baskets(data: Any, layout: str | None) -> Baskets:
    layout = layout and checks.choice("problem.layout", layout, ("baskets", "table", "pairs"))
    if is_text_file(data):
        rows = [cells for _, cells in read_rows(data)[0]]
    elif isinstance(data, list | tuple) and all(
        isinstance(row, list | tuple | set | frozenset) for row in data
    ):
        rows = [
            sorted(map(str, row)) if isinstance(row, set | frozenset) else list(map(str, row)) for row in data
        ]
        layout = layout or ("table" if _mostly_flags(rows) else "baskets")
    elif layout == "baskets":
        raise InputError("problem.layout=baskets takes a text file, or a list of items for each transaction.")
    else:
        layout = layout or "table"
    layout = layout or _layout(data, rows)
    if layout == "table":
        return _from_flags(open_sheet(data))
    if layout == "pairs":
        return _from_pairs(
            Sheet.of(read_table(data, header=True)) if is_text_file(data) else open_sheet(data)
        )
    headers = [k for k, cells in enumerate(rows[:30]) if is_text_file(data) and _is_header(cells)]
    if not headers:
        return _from_names(rows)
    keyed = bool(_KEY_COLUMN.fullmatch(rows[headers[0]][0]))
    return _from_names([cells[keyed:] for cells in rows[headers[0] :] if cells != rows[headers[0]]])


def _layout(path: Any, rows: list[list[str]]) -> str:
    if _mostly_flags(rows[1:]):
        return "table"
    if any(len(cells) == 2 and _KEY_COLUMN.fullmatch(cells[0]) for cells in rows[:30]):
        return "pairs"
    if all(len(cells) == 2 for cells in rows):
        raise InputError(
            f"Every row of {path} has two cells: two items, or a transaction and an item? "
            "Set problem.layout to baskets or to pairs."
        )
    return "baskets"


def _mostly_flags(rows: list[list[str]]) -> bool:
    """Mostly, so that a table with a wrong cell is still taken for a table, and refused."""
    cells = [cell.lower() in _FLAGS for cells in rows[:200] for cell in cells[1:] if cell]
    return sum(cells) > 0.7 * len(cells)


def _is_header(cells: list[str]) -> bool:
    """Columns called "item 1", "item 2", … may be items too, unless the row says more than that."""
    keyed = bool(_KEY_COLUMN.fullmatch(cells[0])) if cells else False
    names = cells[keyed:]
    if not names or not all(map(_ITEM_COLUMN.fullmatch, names)):
        return False
    return keyed or not names[0][-1].isdigit()


def _from_flags(sheet: Sheet) -> Baskets:
    columns = sheet.without([1] if _KEY_COLUMN.fullmatch(sheet.name(0)) else None)
    held = np.empty((len(sheet.rows), len(columns)), bool)
    for k, column in enumerate(columns):
        flags = [_FLAGS.get(text.lower()) for text in sheet.texts(column)]
        if None in flags:
            raise sheet.error(flags.index(None), column, "must be 0 or 1")
        held[:, k] = flags
    return Baskets.of(distinct([sheet.name(j) for j in columns]), [np.flatnonzero(row) for row in held])


def _from_pairs(sheet: Sheet) -> Baskets:
    if sheet.width != 2:
        raise InputError(
            f"{sheet.source} must have two columns, a transaction and an item; it has {sheet.width}."
        )
    contents: dict[str, list[str]] = {}
    for row, (key, item) in enumerate(zip(sheet.texts(0), sheet.texts(1), strict=True)):
        if not (key and item):
            raise sheet.error(row, int(bool(key)), "is empty; a row needs a transaction and an item")
        contents.setdefault(key, []).append(item)
    return _from_names(list(contents.values()))


def _from_names(rows: list[list[str]]) -> Baskets:
    index = {
        item: k for k, item in enumerate(dict.fromkeys(cell for cells in rows for cell in cells if cell))
    }
    return Baskets.of(list(index), [{index[cell] for cell in cells if cell} for cells in rows])


def _no_holders(n_items: int, count: int) -> np.ndarray:
    what = f"A table of {n_items:,} items in {count:,} transactions"
    checks.fits_in_memory(n_items * count / 64 + 4 * count, what, "Use fewer of either.")
    return np.zeros((n_items, -(-count // 64)), np.uint64)


def generated_baskets(n_var: int, count: int | None, length: float | None, seed: int) -> Baskets:
    """Transactions are filled from `n_var` weighted patterns, each of which overlaps the one before."""
    n_var, rng = checks.whole("problem.n_var", n_var), instance_rng(seed)
    count = 10 * n_var if count is None else checks.whole("problem.transactions", count)
    length = n_var / 2 if length is None else checks.number("problem.length", length, 1, n_var)
    holders = _no_holders(n_var, count)
    patterns: list[Ints] = []
    for size in np.clip(rng.poisson(5, n_var), 1, n_var):
        overlap = min(1.0, rng.exponential(0.5)) if patterns else 0.0
        inherited = rng.permutation(patterns[-1])[: round(overlap * size)] if patterns else []
        fresh = rng.choice(n_var, round((1 - overlap) * size), replace=False)
        patterns.append(np.union1d(inherited, fresh).astype(np.int64))
    members, starts = np.concatenate(patterns), np.cumsum([0, *map(len, patterns)])
    weights = np.cumsum(rng.exponential(1, n_var))
    drops = np.minimum(rng.normal(0.5, 0.1, n_var), 0.95)
    targets = np.clip(rng.poisson(length, count), 1, len(np.unique(members)))
    lengths = _fill(holders, targets, members, starts, weights / weights[-1], drops, rng)
    return Baskets([f"item {j}" for j in range(n_var)], holders, lengths)


@njit(cache=True)
def _fill(
    holders: np.ndarray,
    targets: Ints,
    members: Ints,
    starts: Ints,
    cumulative: Floats,
    drops: Floats,
    rng: np.random.Generator,
) -> Ints:
    lengths, last_holder = np.zeros(len(targets), np.int64), np.full(len(holders), -1)
    for t in range(len(targets)):
        while lengths[t] < targets[t]:
            pattern = np.searchsorted(cumulative, rng.random())
            for item in members[starts[pattern] : starts[pattern + 1]]:
                if last_holder[item] != t and rng.random() >= drops[pattern]:
                    last_holder[item] = t
                    holders[item, t // 64] |= np.uint64(1) << np.uint64(t % 64)
                    lengths[t] += 1
    return lengths
