"""Tables of prices: which columns are dates, which are instruments, and which way time runs."""

import re
from typing import Any, NamedTuple

import numpy as np

from hidimo.core import checks
from hidimo.core.arrays import Floats
from hidimo.core.errors import InputError
from hidimo.tables import numerals
from hidimo.tables.cells import Cells, read_cells
from hidimo.tables.dates import look_like_dates, steps
from hidimo.tables.headers import folded
from hidimo.tables.sheets import (
    Columns,
    Sheet,
    abridged,
    distinct,
    is_table_file,
    listed,
    names_among,
    open_sheet,
)
from hidimo.tables.table import tabulated

_TIMES = (  # the coarser first
    *(
        "year",
        "jahr",
        "quarter",
        "month",
        "monat",
        "week",
        "period",
        "date",
        "datum",
        "fecha",
        "data",
        "日付",
    ),
    *("日期", "day", "datetime", "timestamp", "time", "zeit", "hour", "minute"),
)
_TIME_WORD = re.compile(r"(.*_)?(date|time|timestamp|epoch|unix|ts|dt)(_.*)?|.*date|t|step")
_NAMES = ("name", "instrument", "ticker", "symbol", "asset", "stock")
_QUOTE = re.compile(r"(?:^|[\W_])(open|high|low|adj(?:usted)?\W?_?close|close|last|bid|ask|price)(?:$|[\W_])")
_NO_PRICE = re.compile(
    r"(?:^|[\W_])(vol|volumen?|turnover|umsatz|qty|quantity|shares|trades|market_?cap|open_?interest"
    r"|weekday|day_?of_?week|dividends|splits|change|returns?|成交量|出来高)(?:$|[\W_])|.volume$"
)
_ORDERS = {"oldest_first": 1, "newest_first": -1}


class Prices(NamedTuple):
    values: Floats  # a row for each instrument, oldest price first
    names: list[str]
    note: str


def read_prices(
    data: Any, instruments: str | None, ignore: Columns, dates: Columns, order: str | None
) -> Prices:
    """Read a table of prices. The arguments are those of `problems.portfolio`."""
    instruments = instruments and checks.choice("problem.instruments", instruments, ("rows", "columns"))
    order = order and checks.choice("problem.order", order, _ORDERS)
    sheet, remark = _sheet(data, names_among([*listed(ignore), *listed(dates)]))
    kept, ignored = sheet.without(ignore), {sheet.column(each) for each in listed(ignore)}
    if dates is not None:
        times = [sheet.column(each) for each in listed(dates)]
    else:
        times = [] if instruments == "rows" else _time_columns(sheet, kept)
    key = _name_column(sheet, [j for j in range(sheet.width) if j not in {*times, *ignored}])
    if instruments == "columns" and not times and key is not None:
        times, key = [key], None
    columns = [j for j in kept if j != key and j not in times]
    _refuse_other_figures(sheet, columns)
    across = [sheet.name(j) for j in columns]
    instruments = instruments or ("columns" if times else _direction(sheet, key, across))
    prices = sheet.features(columns)
    for row, k in np.argwhere(prices <= 0)[:1]:
        raise sheet.error(row, columns[k], "is not a price above 0")
    if times and key is not None:
        prices, names, rows = _pivoted(sheet, prices, times, key, across)
    elif instruments == "columns":
        prices, names, rows = prices.T, across, list(range(len(prices)))
    else:
        names, rows = [f"row {number}" for number in sheet.rows] if key is None else sheet.texts(key), []
    if prices.shape[1] < 3 or not len(prices):
        raise InputError(
            f"{sheet.source}, with instruments in {instruments}, has {prices.shape[1]} prices for each of "
            f"{len(prices)} instruments. Give at least 3 prices, or set problem.instruments."
        )
    if rows:
        when = [[texts[row] for row in rows] for texts in map(sheet.texts, times)]
    else:
        when = [across] if sheet.header and dates is None else []
    found = order or (when and _order(sheet, when, rows))
    roles = {"dates": times, "names": [] if key is None else [key], "prices": columns}
    direction = found.replace("_", " ") if found else "no dates, so taken as oldest first"
    note = sheet.account(roles, remark, f"instruments: {abridged(names)}" * (names != across), direction)
    return Prices(prices[:, :: _ORDERS[found or "oldest_first"]], distinct(names), note)


def _sheet(data: Any, names: list[str]) -> tuple[Sheet, str]:
    """Open the table. Of one headed by both quotes and tickers, as yfinance's is, keep the closing prices."""
    remark = ""
    if is_table_file(data):
        rows, comments, delimiter = read_cells(data)
        levels = [cells[1:] for _, cells in rows[:2]]
        if len(rows) > 3 and (closing := _closing_prices(levels)):
            remark, kept, tickers = closing
            body = [
                (line, [*cells[:1], *(cells[j + 1] for j in kept if j + 1 < len(cells))])
                for line, cells in rows
            ]
            rows = [(rows[1][0], ["date", *tickers]), *body[2 + (len(rows[2][1]) == 1) :]]
        return Sheet.of(tabulated(data, Cells(rows, comments, delimiter), [*_TIMES, *_NAMES, *names])), remark
    if getattr(getattr(data, "columns", None), "nlevels", 1) == 2:
        levels = [[str(each) for each in data.columns.get_level_values(k)] for k in (0, 1)]
        if closing := _closing_prices(levels):
            remark, kept, tickers = closing
            data = data.iloc[:, kept].set_axis(tickers, axis=1)
    if hasattr(data, "reset_index"):
        index = [str(each) for each in data.index[:200]]
        if any(data.index.names) or data.index.dtype.kind not in "iu" or (index and look_like_dates(index)):
            data = data.reset_index(allow_duplicates=True)
    return open_sheet(data), remark


def _closing_prices(levels: list[list[str]]) -> tuple[str, list[int], list[str]] | None:
    if len(levels[0]) != len(levels[-1]) or not levels[0]:
        return None
    for quotes, tickers in (levels, levels[::-1]):
        for close in ("adj_close", "close"):
            kept = [j for j, name in enumerate(quotes) if folded(name) == close]
            if kept and not any(numerals.is_number(each) or numerals.is_blank(each) for each in tickers):
                return f"of the quotes, {quotes[kept[0]]} alone", kept, [tickers[j] for j in kept]
    return None


def _time_columns(sheet: Sheet, kept: list[int]) -> list[int]:
    """The columns of dates and times, the coarser first. One that is ignored still tells the order."""
    found = []
    for j in range(sheet.width):
        name = folded(sheet.name(j))
        texts = sheet.texts(j)
        whole = all(text.removesuffix(".0").isdecimal() for text in texts)
        ticker = sheet.name(j).isupper() and len(name) < 5 and name != "date"  # such as T, DAY or DATA
        headed = name in _TIMES or (whole and _TIME_WORD.fullmatch(name))
        priced = ticker and not whole and numerals.is_number(texts[0])
        dated = name not in _NAMES and look_like_dates(texts[:3]) and look_like_dates(texts)
        if (headed and not priced) or dated:
            found.append(j)
        elif j == 0 and whole and not (sheet.header and look_like_dates(sheet.header[1:])):
            values = [float(text) for text in texts]
            if j not in kept and min(values) > 1000:  # an index of years or of seconds
                found.append(j)
            elif j in kept and name not in _NAMES and _may_be_times(values):
                raise InputError(
                    f"{sheet.source}: the column {sheet.name(j)!r} may hold dates or prices. "
                    "Set problem.dates to its name, or to [] if it holds prices."
                )
    rank = {name: k for k, name in enumerate(_TIMES)}
    found = [j for j in found if j in kept or j == 0 or steps([sheet.texts(j)])]
    return sorted(found, key=lambda j: rank.get(folded(sheet.name(j)), rank["date"]))


def _may_be_times(values: list[float]) -> bool:
    """Whether whole numbers count rows or years, or are a spreadsheet's days, or 202401, or seconds."""
    gaps, least = np.diff(values), min(values)
    if len(values) < 3 or not ((gaps > 0).all() or (gaps < 0).all()):
        return False
    counting = np.abs(gaps).max() == 1 and ((least <= 1 and len(values) > 3) or 1900 <= least <= 2100)
    return bool(counting or (25_000 < least < 60_000 and np.abs(gaps).max() <= 92) or least > 190_000)


def _name_column(sheet: Sheet, columns: list[int]) -> int | None:
    headed = [j for j in columns if folded(sheet.name(j)) in _NAMES]
    worded = [
        j for j in columns[:2] if not any(map(numerals.is_number, sheet.texts(j))) and all(sheet.texts(j))
    ]
    priced = [j for j in headed if j != columns[0] and all(map(numerals.is_number, sheet.texts(j)))]
    return next(
        (j for j in headed + worded if j not in priced or len(set(sheet.texts(j))) * 3 <= len(sheet.rows)),
        None,
    )


def _direction(sheet: Sheet, key: int | None, across: list[str]) -> str:
    """Whether the instruments of a table without a column of dates are its rows or its columns."""
    timed = look_like_dates(across) or all(map(numerals.is_number, across))
    if key is None:
        return "columns" if sheet.header and not timed else "rows"
    if not sheet.header or timed or folded(sheet.name(key)) in _NAMES or steps([across]):
        return "rows"
    raise InputError(
        f"{sheet.source}: the column {sheet.name(key)!r} may hold names or dates. "
        "Set problem.instruments to rows or to columns."
    )


def _refuse_other_figures(sheet: Sheet, columns: list[int]) -> None:
    """Refuse volumes, and several quotes of one instrument."""
    quotes: dict[str, list[str]] = {}
    for name in map(sheet.name, columns):
        spaced = folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))
        if _QUOTE.search(spaced) and name not in ("OPEN", "LOW"):  # two tickers
            quotes.setdefault(_QUOTE.sub("", spaced), []).append(name)
    repeated = next((names for names in quotes.values() if len(names) > 1), [])
    figures = [name for name in map(sheet.name, columns) if _NO_PRICE.search(folded(name))]
    causes = [f"{abridged(repeated)} are quotes of one instrument"] * bool(repeated)
    causes += [f"{abridged(figures)} is no price"] * bool(figures)
    if causes:
        raise InputError(
            f"{sheet.source}: {', and '.join(causes)}. Give one column of prices for each instrument, "
            "and name the others in problem.ignore."
        )


def _pivoted(
    sheet: Sheet, prices: Floats, times: list[int], key: int, across: list[str]
) -> tuple[Floats, list[str], list[int]]:
    """Turn rows of a date, a name and a price into a series for each name, and give the first one's rows."""
    when, tickers = list(zip(*map(sheet.texts, times), strict=True)), sheet.texts(key)
    names = list(dict.fromkeys(tickers))
    if len(across) != 1 or len(names) == len(tickers):
        raise sheet.error(0, key, "is not a number; correct it, or name its column in problem.ignore")
    places: dict[tuple[str, Any], int] = {}
    for row, place in enumerate(zip(tickers, when, strict=True)):
        if places.setdefault(place, row) != row:
            raise sheet.error(
                row, times[0], f"is repeated for {place[0]!r:.40}; give one price for each date"
            )
    dates = list(dict.fromkeys([*(date for name, date in places if name == names[0]), *when]))
    for name, date in ((name, date) for name in names for date in dates if (name, date) not in places):
        raise InputError(f"{sheet.source} has no price of {name!r:.40} on {date[0]!r:.40}. Add it.")
    rows = np.array([[places[name, date] for date in dates] for name in names])
    return prices[rows, 0], names, rows[0].tolist()


def _order(sheet: Sheet, times: list[list[str]], rows: list[int]) -> str:
    readings = steps(times)
    orders = {name for name, sign in _ORDERS.items() if any((each == sign).all() for each in readings)}
    if len(orders) == 1:
        return orders.pop()
    fix = "set problem.order to oldest_first or newest_first"
    if orders or not readings:
        raise InputError(
            f"{sheet.source}: it is not certain which way dates such as {times[0][0]!r:.40} run. "
            f"Write them as 2024-01-31, or {fix}."
        )
    signs = max(readings, key=lambda each: abs(each.sum()))
    k = int(np.argmax(signs != (1 if signs.sum() >= 0 else -1)))
    place = f", row {sheet.rows[rows[k + 1]]}" if rows else ""
    cause = "out of order. Sort the prices by date" if signs[k] else "repeated. Give each date one row"
    raise InputError(f"{sheet.source}{place}: the date {times[0][k + 1]!r:.40} is {cause}, or {fix}.")
