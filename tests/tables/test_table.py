"""The one reader of tables: files as people save them, and messages for those that cannot be trusted."""

import csv
import gzip
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hidimo.core.errors import InputError
from hidimo.tables import numerals
from hidimo.tables.cells import read_cells
from hidimo.tables.table import csv_text, inert, read_table

CLEAN = "name,lower,upper\nDicke µm,-0.5,1200.25\nrésistance,2,3.5\nspan,1e-3,7\n"
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
NAMES, VALUES = ["Dicke µm", "résistance", "span"], [[-0.5, 1200.25], [2, 3.5], [0.001, 7]]

SAVED = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-le"),
    "UTF-16 big-endian": CLEAN.encode("utf-16-be"),
    "UTF-32": CLEAN.encode("utf-32"),
    "Windows-1252": GERMAN.encode("cp1252"),
    "two encodings": CLEAN.encode().replace("é".encode(), b"\xe9"),
    "decomposed accents": CLEAN.replace("é", "e\u0301"),
    "gzip": gzip.compress(CLEAN.encode(), mtime=0),
    "CRLF": CLEAN.replace("\n", "\r\n") + "\x1a",
    "CR": CLEAN.replace("\n", "\r"),
    "semicolons and decimal commas": GERMAN,
    "semicolons and decimal points": CLEAN.replace(",", ";"),
    "tabs and decimal commas": GERMAN.replace(";", "\t"),
    "bars": CLEAN.replace(",", " | "),
    "spaces": CLEAN.replace("Dicke µm", '"Dicke µm"').replace(",", "   "),
    "commas and tabs": CLEAN.replace(",", ",\t"),
    "Excel's hint": "sep=;\n" + GERMAN,
    "all quoted": "".join('"' + line.replace(";", '","') + '"\n' for line in GERMAN.splitlines()),
    "thousands": GERMAN.replace("1200,25", "1.200,25"),
    "thousands with a space": GERMAN.replace("1200,25", "1\u202f200,25"),
    "typographic minus": CLEAN.replace("-0.5", "−0.5"),
    "letter case": CLEAN.replace("name,lower", " NAME , Lower"),
    "empty rows": "\n" + CLEAN.replace("\n", "\n,,\n \n"),
    "title": "Wing study\n\n" + CLEAN,
    "title with commas": "Wing study, second try, May\n" + GERMAN,
    "title and settings": "Wing study,,\nRun,12,\n" + CLEAN,
    "margins": "".join(f",{line},,\n" for line in CLEAN.splitlines()),
    "comments": '# made by hand, "quickly\n' + CLEAN.replace("span", "# the last one\nspan"),
    "joined files": CLEAN.replace("span", "\ufeffname,lower,upper\nspan"),
    "Markdown": f"```csv\n{CLEAN}```\n",
}


@pytest.mark.parametrize("expected", [(), ("lower", "upper")])
@pytest.mark.parametrize("form", SAVED)
def test_every_saved_form_reads_like_the_clean_one(save, form, expected):
    table = read_table(save(SAVED[form]), expected)
    assert table.width == 3
    assert table.texts(table.column("name")) == NAMES
    assert table.numbers(map(table.column, ["lower", "upper"])).tolist() == VALUES


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("title\n\na,b\n1,2\n\n3,x\n", "row 6, column 'b': 'x' is not a number"),
        ('a,b\n"1\n",2\n3,x\n', "row 4, column 'b'"),
        ("1,2\n3,x\n", "row 2, column 2"),
        ("1.5x,2.5,0.5\n3,4,5\n6,7,8\n", "row 1, column 1"),
        ("a,b\n1\n3,4\n", "row 2, column 'b': '' is empty"),
        ("a,b\n1,2\n3,4,5\n", "row 3 has 3 cells, and 2 are expected"),
        ("a,b\n1,5,2,5\n3,5,4,5\n", "row 2 has 4 cells"),
        ("a,b\nmm,kg\n1,2\n", "row 2, column 'a': 'mm'"),
        ("a,b\nNA,NA\n1,2\n", "row 2, column 'a'"),
        ("a;b\n1,234;2\n", "row 2.*decimal or a thousands mark"),
        ("a;b\n1.234;2\n", "row 2.*decimal or a thousands mark"),
        ('a,b\n"1,234",2\n', "row 2.*decimal or a thousands mark"),
        ("a;b\n1,5;2\n3;2.5\n", "row 3.*decimal mark ','"),
        ("a,b\n1,5%\n", "row 2.*percentage"),
        ("a,b\n1,1_000\n", "row 2.*not a number"),
        ("a,b\n1,nan\n", "row 2.*not a number"),
        ("a,b\n1,1e999\n", "row 2.*too large"),
        ('a,b\n1,2\n"3,4\n5,6\n', "row 3 opens a quote"),
        ("a,b\n1,2\n# 3,4\n", "row 3 may be a comment or data"),
        ("a,b\nx,1\ny,2\nTotal,3\n", "row 4: this row sums up"),
        ("a,b\n1,2\nдлина,3\n".encode("cp1251"), "row 3 is neither UTF-8 nor Windows-1252"),
        ("a,b\nTür,3\n".encode("mac-roman"), "row 2 is neither"),
        (b"PK\x03\x04rest", "workbook"),
        (b"\x89PNG\x00\x00\x00", "is an image"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-12], "Cannot read"),
        ("\n , \n", "is empty"),
    ],
)
def test_a_doubtful_file_is_refused_with_its_row(save, content, message):
    with pytest.raises(InputError, match=message) as caught:
        read_table(save(content)).numbers()
    assert "\n" not in str(caught.value)


def test_a_missing_file_or_a_folder_is_refused(tmp_path):
    for path in (tmp_path / "absent.csv", tmp_path):
        with pytest.raises(InputError, match="Cannot read"):
            read_table(path)
    with pytest.raises(InputError, match="path of a file"):
        read_table(3)


@pytest.mark.parametrize(
    ("content", "header", "count"),
    [
        ("1,2\n3,4\n", None, 2),
        ("Title\n1,2\n3,4\n", None, 2),
        ("1,2,cat\n3,4,dog\n", None, 2),
        ("1\n3,4\n5,6\n", None, 3),
        ("Title\nx\n1\n2\n", ["x"], 2),
        ("#,x\n1,5\n2,6\n", ["#", "x"], 2),
        ("a,b,2020\n1,2,3\n4,5,6\n", ["a", "b", "2020"], 2),
        ("400,402,404,class\n1,5,2,0\n7,3,2,1\n", ["400", "402", "404", "class"], 2),
        ("1,2,3,kind\n1,5,2,cat\n7,3,2,cat\n", ["1", "2", "3", "kind"], 2),
        ("a,b,c\n,0,1\n1,1,0\n", ["a", "b", "c"], 2),
    ],
)
def test_the_header_is_found_and_no_row_is_lost(save, content, header, count):
    table = read_table(save(content))
    assert (table.header, len(table.rows)) == (header, count)


def test_a_header_can_be_declared(save):
    assert read_table(save("1,2\n3,4\n"), header=True).header == ["1", "2"]
    assert read_table(save("a,b\n3,4\n"), header=False).rows == [["a", "b"], ["3", "4"]]


def test_files_from_numpy_and_pandas_are_read_exactly(tmp_path):
    values, path = np.random.default_rng(0).normal(size=(4, 3)) * 1e3, tmp_path / "table.txt"
    for delimiter in " ,\t":
        np.savetxt(path, values, delimiter=delimiter, header=delimiter.join("abc"))
        table = read_table(path)
        assert table.header == list("abc")
        assert (table.numbers() == values).all()
    pd.DataFrame(values).to_csv(path, sep=";", decimal=",")
    table = read_table(path)
    assert table.header == ["", "0", "1", "2"]
    assert (table.numbers([1, 2, 3]) == values).all()


def test_other_numbers_settle_a_doubtful_mark(save):
    assert read_table(save("a;b\n1,234;0,5\n")).numbers([0]).tolist() == [[1.234]]
    assert read_table(save("a;b\n1.234;0,5\n")).numbers([0]).tolist() == [[1234]]
    assert read_table(save("a,b\n1.234,5\n")).numbers([0]).tolist() == [[1.234]]
    assert read_table(save("version;b\n1.2;0,5\n")).numbers([1]).tolist() == [[0.5]]


def test_blanks_are_nan_on_request(save):
    values = read_table(save("a,b,c\n1,,NaN\n#N/A,-inf,2\n")).numbers(blanks=True)
    assert np.isnan(values).tolist() == [[False, True, True], [True, True, False]]


def test_columns_are_found_loosely_unless_that_is_ambiguous(save):
    table = read_table(save("Wing Span,t,T,x,x\n1,2,3,4,5\n"))
    assert [table.find(name) for name in ("wing_span", "t", "T", "chord")] == [0, 1, 2, None]
    with pytest.raises(InputError, match="2 columns called 'x'"):
        table.find("x")
    with pytest.raises(InputError, match="Did you mean 'Wing Span'"):
        table.column("wing spam")


def test_rows_may_differ_in_width(save):
    rows, _, delimiter = read_cells(save('whole milk\n\nbread,"eggs, large",\nrye bread,beer\n'))
    assert delimiter == ","
    assert rows == [(1, ["whole milk"]), (3, ["bread", "eggs, large"]), (4, ["rye bread", "beer"])]


@pytest.mark.parametrize(
    ("cell", "decimal", "value"),
    [
        ("1,234,567.5", ".", 1234567.5),
        ("1'234.5", ".", 1234.5),
        ("-,5", ",", -0.5),
        ("1,5E-3", ",", 0.0015),
        ("1.0D+03", ".", 1000),
        ("-$1,200.50", ".", -1200.5),
        ("12,5 €", ",", 12.5),
        ("１．５", ".", 1.5),
        ("+7", None, 7),
    ],
)
def test_numerals(cell, decimal, value):
    assert numerals.parse(cell, decimal) == value


@pytest.mark.parametrize("cell", ["", "1 2", "1,2,3", "1.2.3", "2024-01-02", "0x1F", "10²", "1,", "e5"])
def test_what_is_no_number(cell):
    assert not numerals.is_number(cell)


@pytest.mark.parametrize("name", ["=1+1", "+x", "-x", "@SUM(A1)", "\t=1", " =1", "'=1", "＝1"])
def test_names_cannot_become_formulas(name):
    assert next(csv.reader(io.StringIO(csv_text([name], [])))) == [f"'{name}"]
    assert inert(-1.5) == -1.5


@settings(max_examples=150, deadline=None, derandomize=True, database=None)
@given(
    st.lists(st.text("ab é,;|\t\n\"'=-#", min_size=1).map(str.strip).filter(bool), min_size=2, max_size=4),
    st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=8, max_size=8),
)
def test_what_is_written_is_read_back(tmp_path_factory, names, values):
    rows = np.reshape(values, (2, 4))[:, : len(names)]
    path = tmp_path_factory.getbasetemp() / "written.csv"
    path.write_text(csv_text(names, rows), encoding="utf-8")
    table = read_table(path, names)
    assert table.header == names
    assert (table.numbers() == rows).all()


@settings(max_examples=400, deadline=None, derandomize=True, database=None)
@given(st.text('ab01.,;\t \n"#-', max_size=40).map(str.encode) | st.binary(max_size=20))
def test_any_file_is_read_or_refused_in_one_line(tmp_path_factory, content):
    path = tmp_path_factory.getbasetemp() / "any.csv"
    path.write_bytes(content)
    try:
        table = read_table(path)
        assert table.numbers(blanks=True).shape == (len(table.lines), table.width)
    except InputError as error:
        assert "\n" not in str(error)
