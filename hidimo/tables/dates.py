"""Which way dates run. Reading newest-first prices forwards would turn every gain into a loss."""

import re
import unicodedata
import warnings
from itertools import islice, product
from typing import Any

import numpy as np

from hidimo.core.arrays import Floats
from hidimo.tables import numerals

_MONTHS = {  # how each begins in English, German, French, Spanish, Italian, Portuguese and Dutch
    "Jan": "jan|jän|ene|gen",
    "Feb": "feb|f[eé]v",
    "Mar": "m[aä]r|mrz|mrt|maa",
    "Apr": "a[pvb]r",
    "May": "ma[yig]|mei",
    "Jun": "jun|juin|giu",
    "Jul": "jul|juil|lug",
    "Aug": "aug|ao[uû]|ago",
    "Sep": "se[pt]",
    "Oct": "o[cktu]t",
    "Nov": "nov",
    "Dec": "d[eé][cz]|dic",
}
_REWRITES = (
    (r"\s*[年月년월]\s*(?=\d)", "-"),
    (r"[月日월일]|\bde\b|(?<=\d)(st|nd|rd|th)\b|\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*\b\.?,?", " "),
    *((rf"(?<![^\W\d])({start})[^\W\d]*\.?", month) for month, start in _MONTHS.items()),
    (r"^[qh]([1-4])\W*(\d{4})$", r"\2-\1"),  # quarters and halves only need to keep their order
    (r"^(\d{4})\W*[qhm](\d\d?)$", r"\1-\2"),
    (r"(?<=\d)\.\s+", " "),
    (r"\s+", " "),
)
_LOOKS = re.compile(
    r".*(\d+\D{1,12}\d+\D{1,12}\d+|\d:\d\d|\b(19|20)\d\d\b(?!\.[A-Z])|\d[年년]).*|\d+/\d+|\d{8}\D\d+"
)
_COMPACT = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])(\d{4}|\d{6})?(\.0)?")
_FORMATS = ("%b-%y", "%b %y", "%b", "%m/%Y", "%H:%M", "%H:%M:%S", "%d%b%Y", "%d%b%y")


def look_like_dates(texts: list[str]) -> bool:
    """Whether most of these are dates, in a spelling that may be unknown."""
    sample = [text[:60] for text in texts[:200]]
    if all(map(numerals.is_number, sample)):
        return all(map(_COMPACT.fullmatch, sample))
    return 2 * sum(_looks_like_date(text) for text in sample) > len(sample)


def _looks_like_date(text: str) -> bool:
    if numerals.is_number(text):
        return bool(_COMPACT.fullmatch(text))
    months = "|".join(_MONTHS)
    return bool(
        _LOOKS.fullmatch(text) or re.fullmatch(rf"\d*\W?({months})\W?\d+|\d{{4}}-\d\d?", _plain(text))
    )


def steps(columns: list[list[str]]) -> list[Floats]:
    """For each way to read these times, the sign of the step from each row to the next.

    Later columns, such as the time of day, decide only where the earlier ones stand still.
    """
    found = []
    for reading in islice(product(*map(_readings, columns)), 100):
        signs = np.zeros(len(columns[0]) - 1)
        for times in reading:
            signs = np.where(signs, signs, np.sign(np.diff(times)))
        found.append(signs)
    return found


def _readings(texts: list[str]) -> list[Floats]:
    """The times as numbers, under each spelling that fits them all."""
    if all(re.fullmatch(r"\d\d?\.(19|20)\d\d", text) for text in texts):
        return [each for each in [_parsed(texts, format="%m.%Y")] if each is not None]
    if all(re.fullmatch(r"-?\d{1,19}([.,]\d+)?", text) for text in texts):
        return _numeric_readings(texts)
    plain = [_plain(text) for text in texts]
    if all(re.fullmatch(r"\d{4}\W?w\d\d?", text) for text in plain):
        return [np.array([100 * int(text[:4]) + int(text.partition("w")[2]) for text in plain], float)]
    counted = [re.fullmatch(r"([^\W\d]+[ _]?)(\d{1,9})", text) for text in texts]  # "day 1", "t2"
    if all(counted) and len({match[1] for match in counted if match}) == 1:
        return [np.array([match[2] for match in counted if match], float)]
    if (iso := _parsed(texts, format="ISO8601")) is not None:
        return [iso]
    options: list[dict[str, Any]] = [{"format": each} for each in _FORMATS]
    days = [re.match(r"(\d\d?)[-/. ](\d\d?)[-/. ](\d\d(?:\d\d)?)\b(.*)", text) for text in plain]
    if all(days):  # each order of day, month and year, held throughout
        orders = [(3, 2, 1), (3, 1, 2), (1, 2, 3)]
        written = [[_iso(match, order) for match in days if match] for order in orders]
        found = [_parsed(each, format="mixed", yearfirst=True) for each in written if all(each)]
    else:
        found = [_parsed(plain, **option) for option in options]
        if all(each is None for each in found) and all(map(_looks_like_date, texts)):
            found = [_parsed([text.upper() for text in plain], format="mixed")]
    return [each for each in found if each is not None]


def _numeric_readings(texts: list[str]) -> list[Floats]:
    """Years, periods and seconds are in order as numbers. Dates such as 31122023 or 311223 are not."""
    numbers = np.array([text.replace(",", ".") for text in texts], float)
    digits = max(map(len, texts))
    if digits not in (6, 7, 8) or all(map(_COMPACT.fullmatch, texts)):
        return [numbers]
    padded, year = [text.zfill(digits + digits % 2) for text in texts], "%y" if digits == 6 else "%Y"
    forms = [f"%d%m{year}", f"%m%d{year}", *["%y%m%d", "%Y%m"] * (digits == 6)]
    return [dates for form in forms if (dates := _parsed(padded, format=form)) is not None] or [numbers]


def _iso(match: re.Match[str], order: tuple[int, int, int]) -> str:
    """The date with its year, month and day taken from these groups, or "" if it cannot be."""
    year, month, day = (int(match[k]) for k in order)
    year += 0 if year > 99 else 2000 if year < 69 else 1900
    return f"{year}-{month:02}-{day:02}{match[4].upper()}" if month <= 12 and day <= 31 else ""


def _parsed(texts: list[str], **options: Any) -> Floats | None:
    import pandas as pd

    with warnings.catch_warnings(action="ignore"):
        try:
            dates = pd.to_datetime(texts, utc=True, **options)
        except (ValueError, OverflowError, TypeError):
            return None
    return None if dates.hasnans else (dates - dates[0]).total_seconds().to_numpy()


def _plain(text: str) -> str:
    """Respell a date in the English that pandas reads."""
    text = unicodedata.normalize("NFKC", text).lower()
    for pattern, replacement in _REWRITES:
        text = re.sub(pattern, replacement, text)
    return text.strip(" .")
