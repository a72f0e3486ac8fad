"""Prices are read oldest first however their dates are spelled, or else the doubt is named."""

import numpy as np
import pandas as pd
import pytest

from hidimo import InputError, problems
from hidimo.tables.prices import read_prices

GOLD, OIL = [100, 101, 102, 103], [68, 69, 70, 71]
DAYS = pd.to_datetime(["2023-12-29", "2024-01-02", "2024-02-01", "2024-03-11"])
FORMATS = [
    *("%Y-%m-%d", "%d-%b-%y", "%Y-%m-%dT00:00:00Z", "%Y年%m月%d日", "%Y년 %m월 %d일", "%Y%m%d", "%d.%m.%Y"),
    *("%m/%d/%y", "%d/%m/%Y 16:00", "%m/%d/%Y 4:00 PM", "%b %d, %Y", "%A, %B %d, %Y", "%d%b%Y", "%b-%y"),
    *("%Y-%m", "%Y/%m/%d", "%Y.%m.%d", "%Y-%m-%d 00:00:00-05:00", "%YM%m", "%G-W%V", "%B %Y", "%m/%Y"),
    *("%a %b %d 10:00:00 %Y", "%Y%m%d 093000", "%d. %m. %Y"),
]
SPELLINGS = [
    *(list(DAYS.strftime(each)) for each in FORMATS),
    ["29. Dez 2023", "2. Januar 2024", "1. März 2024", "11. Mai 2024"],
    ["29 déc. 2023", "2 févr. 2024", "1 juin 2024", "11 août 2024"],
    ["Q3 2023", "Q4 2023", "Q1 2024", "Q2 2024"],
    ["2024-01-02", "2024-01-03", "2024-01-04", "2024-01-05 16:00"],
]
NUMBERED = [
    ["45289", "45293", "45323", "45362"],
    ["1703808000", "1704153600", "1706745600", "1710115200"],
    ["29122023", "02012024", "01022024", "11032024"],
    ["291223", "020124", "010224", "110324"],
    ["2021", "2022", "2023", "2024"],
]


def read(data, instruments=None, ignore=None, dates=None, order=None):
    prices = read_prices(data, instruments, ignore, dates, order)
    return dict(zip(prices.names, prices.values.tolist(), strict=True))


def table(heading, dates, step=-1):
    rows = [f'"{date}",{gold},{oil}\n' for date, gold, oil in zip(dates, GOLD, OIL, strict=True)]
    return f"{heading},gold,oil\n" + "".join(rows[::step])


@pytest.mark.parametrize("dates", SPELLINGS + NUMBERED, ids=lambda dates: dates[0])
def test_dates_tell_the_order_in_any_spelling(save, dates):
    for heading in ("Date", "trade_date", *["Handelstag", ""] * (dates in SPELLINGS)):
        for step in (1, -1):
            assert read(save(table(heading, dates, step))) == {"gold": GOLD, "oil": OIL}
    across = "ticker," + ",".join(f'"{date}"' for date in dates[::-1]) + "\ngold,103,102,101,100\n"
    assert read(save(across)) == {"gold": GOLD}


@pytest.mark.parametrize(
    "content",
    [
        "year,month,A,B\n2024,2,12,199\n2024,1,11,201\n2023,12,10,200\n",
        "Time,Date,A,B\n09:00,2024-01-03,12,199\n16:00,2024-01-02,11,201\n09:00,2024-01-02,10,200\n",
        ",date,A,B\n0,2024-01-04,12,199\n1,2024-01-03,11,201\n2,2024-01-02,10,200\n",
        "date,ticker,close\n2024-01-04,A,12\n2024-01-03,A,11\n2024-01-02,A,10\n"
        "2024-01-02,B,200\n2024-01-03,B,201\n2024-01-04,B,199\n",
        "Price,Close,Close,Volume,Volume\nTicker,A,B,A,B\nDate,,,,\n"
        "2024-01-02,10,200,7,7\n2024-01-03,11,201,7,7\n2024-01-04,12,199,7,7\n",
        "Ticker,A,A,B,B\nPrice,Open,Close,Open,Close\nDate,,,,\n"
        "2024-01-02,1,10,1,200\n2024-01-03,1,11,1,201\n2024-01-04,1,12,1,199\n",
        "A,B\n10,200\n11,201\n12,199\n",
        "id,day 1,day 2,day 3\nA,10,11,12\nB,200,201,199\n",
    ],
)
def test_every_layout_gives_the_same_series(save, content):
    assert read(save(content)) == {"A": [10, 11, 12], "B": [200, 201, 199]}


def test_frames_are_read_by_their_index():
    frame = pd.DataFrame({"gold": GOLD, "oil": OIL}, index=DAYS)[::-1]
    quotes = pd.concat({"Close": frame, "Volume": frame * 9}, axis=1)
    for data in (frame, frame.T, quotes, frame.set_axis(frame.index.strftime("%Y%m%d").astype(int))):
        assert read(data) == {"gold": GOLD, "oil": OIL}


@pytest.mark.parametrize(
    ("content", "message", "settings"),
    [
        (
            table("Date", ["2 stycznia 2024", "3 stycznia 2024", "4 lutego 2024", "5 lutego 2024"]),
            "problem.order",
            {"order": "newest_first"},
        ),
        (
            table("Date", ["04/01/2024", "03/02/2024", "02/03/2024", "01/04/2024"]),
            "problem.order",
            {"order": "newest_first"},
        ),
        (
            table("Saison", ["spring", "summer", "autumn", "winter"]),
            "problem.instruments",
            {"instruments": "columns", "order": "newest_first"},
        ),
        (table("Anno", NUMBERED[-1]), "problem.dates", {"dates": "Anno"}),
        (table("Tag", NUMBERED[0]), "problem.dates", {"dates": 1}),
    ],
)
def test_a_doubt_names_the_setting_that_decides(save, content, message, settings):
    with pytest.raises(InputError, match=message):
        read(save(content))
    assert read(save(content), **settings) == {"gold": GOLD, "oil": OIL}


@pytest.mark.parametrize(
    ("header", "message"),
    [
        ("Open,Close,Volume", "Open, Close are quotes of one instrument, and Volume is no price"),
        ("AAPL.Open,AAPL.Close,MSFT.Close", "quotes of one instrument"),
        ("gold,oil,oil_volume", "oil_volume is no price"),
    ],
)
def test_other_figures_are_no_instruments(save, header, message):
    path = save(f"Date,{header}\n" + "".join(f"2024-01-0{k},1,2,3\n" for k in (1, 2, 3)))
    with pytest.raises(InputError, match=message):
        read(path)
    assert list(read(path, ignore=[2, 4])) == [header.split(",")[1]]


def test_ignoring_a_column_hides_neither_repeats_nor_the_order(save):
    long = "date,ticker,close\n" + "".join(f"2024-01-0{k},{name},5\n" for k in (1, 2, 3) for name in "AB")
    with pytest.raises(InputError, match=r"row 3.*repeated"):
        read(save(long), ignore="ticker")
    assert read(save(table("Date", SPELLINGS[0])), ignore="Date")["gold"] == GOLD


def test_the_problem_says_how_its_prices_were_read(save):
    problem = problems.portfolio(save(table("Date", SPELLINGS[1])))
    assert problem.describe(np.array([1.0, 0]))["log_return"] == pytest.approx(np.log(1.03))
    assert problem.notes[0].endswith("4 rows and 3 columns; dates: Date; prices: gold, oil; newest first.")
