"""Workbooks and arrays are read, other formats are named, and no bytes end in anything but an InputError."""

import bz2
import contextlib
import io
import lzma
import pickle
import zipfile

import numpy as np
import pandas as pd
import pytest

import hidimo
from hidimo import InputError, problems
from hidimo.problems.applications.data import labelled
from hidimo.tables.designs import read_designs
from hidimo.tables.table import read_table


def zipped(files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content)
    return buffer.getvalue()


def workbook(**sheets):
    """The least .xlsx file that holds these sheets."""

    def cell(value):
        return (
            f'<c t="inlineStr"><is><t>{value}</t></is></c>'
            if isinstance(value, str)
            else f"<c><v>{value}</v></c>"
        )

    kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    files = {
        "_rels/.rels": f'<Relationships><Relationship Id="r" Type="{kind}/officeDocument" '
        'Target="xl/workbook.xml"/></Relationships>',
        "xl/workbook.xml": f'<workbook xmlns:r="{kind}"><sheets>'
        + "".join(f'<sheet name="{name}" r:id="{name}"/>' for name in sheets)
        + "</sheets></workbook>",
        "xl/_rels/workbook.xml.rels": "<Relationships>"
        + "".join(
            f'<Relationship Id="{n}" Type="{kind}/worksheet" Target="worksheets/{n}.xml"/>' for n in sheets
        )
        + "</Relationships>",
    }
    for name, rows in sheets.items():
        body = "".join(f"<row>{''.join(map(cell, row))}</row>" for row in rows)
        files[f"xl/worksheets/{name}.xml"] = f"<worksheet><sheetData>{body}</sheetData></worksheet>"
    return zipped(files)


def npy(array):
    np.save(buffer := io.BytesIO(), array)
    return buffer.getvalue()


ROWS = [
    ["Wing, second try"],
    ["name", "lower", "upper"],
    ["span, outer", 1.234, 14],
    ["ribs", 1e-30, 0.1 + 0.2],
]


def test_a_workbook_is_read_with_every_digit(save):
    table = read_table(save(workbook(Wing=ROWS, Empty=[]), "book.xlsx"))
    assert (table.texts(0), table.lines) == (["span, outer", "ribs"], [3, 4])
    assert table.numbers([1, 2]).tolist() == [row[1:] for row in ROWS[2:]]


def test_one_of_several_sheets_must_be_named(save):
    path = save(workbook(Notes=[["a"], [1]], Wing=ROWS), "book.xlsx")
    with pytest.raises(InputError, match=r"'Notes', 'Wing'.*book.xlsx#Notes"):
        read_table(path)
    assert read_table(f"{path}#Wing").header == ROWS[1]
    with pytest.raises(InputError, match="Did you mean 'Wing'"):
        read_table(f"{path}#wing")


@pytest.mark.parametrize("pack", [bz2.compress, lzma.compress, lambda data: zipped({"a.csv": data})])
def test_compressed_tables(save, pack):
    assert read_table(save(pack(b"a,b\n1,2\n"))).numbers().tolist() == [[1, 2]]


OTHERS = {
    "Parquet": b"PAR1\x15\x04\x15",
    "MATLAB": b"MATLAB 5.0 MAT-file, Platform",
    "HDF5": b"\x89HDF\r\n\x1a\n",
    "pickle": pickle.dumps([1]),
    "zip archive": zipped({"a.csv": "1", "b.csv": "2"}),
    "ARFF": "% Shop\n\n@RELATION shop\n@attribute tea {t}\n@data\nt\n",
    "LIBSVM": "+1 1:0.5 2:1\n-1 1:0.2\n+1 1:0.1 2:3\n",
    "JSON": '{"a": 1, "b": 2}\n{"a": 3, "b": 4}\n',
    "HTML": "<!DOCTYPE html>\n<html><body>Sign in</body></html>",
    "Git LFS": "version https://git-lfs.example/spec/v1\noid sha256:0\nsize 3\n",
}
DESIGNED = hidimo.Problem(None, 0, 9, variable_names=["a", "b"])
READERS = [
    problems.read_variables,
    labelled,
    problems.portfolio,
    problems.pattern_mining,
    problems.critical_nodes,
    lambda path: read_designs(path, DESIGNED),
]


@pytest.mark.parametrize("name", OTHERS)
def test_every_reader_names_another_format(save, name):
    for reader in READERS:
        with pytest.raises(InputError, match=name):
            reader(save(OTHERS[name]))


@pytest.mark.parametrize(
    "content", ["graph,size\na,1\n", "p,q\n1,2\n", "[mm],[kg]\n1,2\n", "1 10:30\n2 11:45\n"]
)
def test_a_table_is_not_taken_for_another_format(save, content):
    assert read_table(save(content)).width == 2


def samples(header, label):
    return f"{header}\n" + "".join(f"{label(k)},{k * 1.5},{k % 3}\n" for k in range(20))


def test_the_label_is_found_by_its_name_or_asked_for(save):
    loaded = labelled(save(samples("Class,a,b", lambda k: k % 2)))
    assert loaded.columns == ["a", "b"]
    assert loaded.note.endswith("20 rows and 3 columns; features: a, b; label: Class; classes: 0, 1.")
    with pytest.raises(InputError, match=r"'outcome' or the last column.*problem\.label"):
        labelled(save(samples("outcome,a,b", lambda k: k % 2)))
    assert labelled(save(samples("ID,a,b", lambda k: 100 + k))).columns == ["a"]


@pytest.mark.parametrize("missing", ["NA", "NULL", "#DIV/0!", "."])
def test_a_missing_label_is_no_class(save, missing):
    with pytest.raises(InputError, match=r"row 4.*no label"):
        labelled(save(samples("label,a,b", lambda k: ("p", "q", missing)[k % 3])))
    assert labelled(save(samples("label,a,b", lambda k: ("K", "Na", "None")[k % 3]))).classes == [
        "K",
        "Na",
        "None",
    ]


def test_labels_follow_their_index_and_masked_cells_are_missing():
    features, labels = pd.DataFrame({"a": range(4)}), pd.Series(list("ppqq"))
    assert labelled((features, labels[::-1])).labels.tolist() == [0, 0, 1, 1]
    with pytest.raises(InputError, match="row index 1, column 1"):
        labelled(np.ma.masked_equal([[1, 0], [-999, 1], [3, 0], [4, 1]], -999))


SEEDS = [
    b"name,lower,upper,kind,choices,size\na,0,1,int,,2\nb,,,choice,x|y,\n",
    b"a,b,f0\n1,2,0\n3,4,1\n5,6,0\n7,8,1\n",
    b"Date,gold,oil\n05-Jan-24,3,7\n04-Jan-24,2,7\n03-Jan-24,1,6\n",
    b"date,ticker,close\n1/2/24,A,1\n1/3/24,A,2\n1/4/24,A,3\n",
    b"Price,Close\nTicker,A\nDate,\n20240102,1\n20240103,2\n20240104,3\n",
    b",a,b,c\na,0,1,1\nb,1,0,0\nc,1,0,0\n",
    b"# nodes 4\n0 1 2\n1 2 3\n#2 3\n",
    b'id,items\n1,"tea,jam"\n2,tea\n',
    b"order,item\n1,tea\n1,jam\n",
    b"%%MatrixMarket matrix coordinate real general\n3 3 2\n2 1 1\n3 2 1\n",
    b'*Vertices 2\n1 "a"\n*Edges\n1 2\n',
    b"graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ] ]",
    workbook(Wing=ROWS),
    npy(np.eye(4) + 1),
]
PIECES = [
    *(bytes([each]) for each in b',;\t \n"#%-.019a\0\xff{['),
    b"",
    b"",
    b"NA",
    b"1e999",
    b"\n\n",
    "²".encode(),
]


def mutated(rng):
    data = bytearray(SEEDS[rng.integers(len(SEEDS))])
    for _ in range(rng.integers(1, 5)):
        at = rng.integers(len(data) + 1)
        data[at : at + rng.choice([0, 1, 1, 2, 9, 999], p=[0.3, 0.25, 0.2, 0.1, 0.1, 0.05])] = PIECES[
            rng.integers(len(PIECES))
        ]
    return bytes(data)


def test_any_bytes_give_a_table_or_an_input_error(save):
    rng, read = np.random.default_rng(0), 0
    for _ in range(250):
        data = mutated(rng)
        path = save(data, "a.npy" if b"NUMPY" in data else "a.csv")
        for reader in READERS:
            with contextlib.suppress(InputError):
                read += reader(path) is not None
    assert read > 60
