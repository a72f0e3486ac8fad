"""Recognising a file's format from its first bytes, so that none is mistaken for a table of text."""

import re

WORKBOOK, NUMPY, NUMPY_ARCHIVE = "a workbook", "a NumPy array", "a NumPy archive"
MATRIX_MARKET, GRAPHML, GEXF, GML, PAJEK, JSON = "Matrix Market", "GraphML", "GEXF", "GML", "Pajek", "JSON"

_BINARY = {
    NUMPY: rb"\x93NUMPY",
    NUMPY_ARCHIVE: rb"PK\x03\x04.{26}[^\0]{1,200}\.npy",
    WORKBOOK: rb"\xd0\xcf\x11\xe0|PK\x03\x04.{26}(\[Content_Types|_rels/|xl/|docProps/|mimetype|META-INF/)",
    "a zip archive or a damaged workbook": rb"PK\x03\x04",
    "Parquet": rb"PAR1[\0-\x08\x15]",
    "Feather (Arrow)": rb"ARROW1\0|FEA1\0",
    "a MATLAB file": rb"MATLAB \d\.\d MAT-file",
    "HDF5": rb"\x89HDF",
    "NetCDF": rb"CDF[\x01\x02\x05]",
    "a Python pickle": rb"\x80[\x02-\x05]",
    "an SQLite database": rb"SQLite format 3\0",
    "R data": rb"RD[XAB]\d\n|X\n\0\0",
    "a Stata file": rb"<stata_dta>",
    "an SPSS file": rb"\$FL[23]@",
    "a SAS file": rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}",
    "Avro": rb"Obj\x01",
    "a PDF": rb"%PDF-",
    "an image": rb"\x89PNG|\xff\xd8\xff|GIF8[79]a",
    "a compressed archive": rb"\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a|.{257}ustar[\0 ]",
}
_COMMENTS = r"(?:[ \t]*(?:(?:[%#]|//)[^\n]*)?\n)*+[ \t]*"
_TEXT = {
    MATRIX_MARKET: r"\s*%%?MatrixMarket",
    GRAPHML: r"\s*<(?s:.*)(?<=<)graphml[\s>]",
    GEXF: r"\s*<(?s:.*)(?<=<)gexf[\s>]",
    "HTML": r"\s*<(!doctype html|html|table)[\s>]",
    "XML": r"\s*<(\?xml|\w+ xmlns)",
    GML: _COMMENTS + r"((creator|version)\s[^\n]*\s+)*graph\s*\[",
    PAJEK: _COMMENTS + r"\*(vertices\s+\d|network\s)",
    "ARFF": _COMMENTS + r"@(relation|attribute)\s",
    "DOT (Graphviz)": _COMMENTS + r'(strict\s+)?(di)?graph(\s+("[^"]*"|\w+))?\s*\{',
    "DIMACS": r"(c([ \t][^\n]*)?\n|\n)*+p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+",
    "UCINET DL": r"\s*dl[\s,]+n\s*=",
    "LEDA": _COMMENTS + r"LEDA\.GRAPH",
    "Trivial Graph Format": r"(\d+([ \t][^\n]*)?\n)++#\n\d+[ \t]\d+",
    "LIBSVM": _COMMENTS
    + r"(?!\S+\s+\d\d?:\d\d\s*\n)"  # a time of day
    + r"[-+]?[\d.,]+( +qid:\d+)?([ \t]+\d+:[-+\d.e]+)+[ \t]*(#|\n|\Z)",
    "SPMF": r"@CONVERTED_FROM|(\d+ )+-1 ((\d+ )+-1 )*-2\s",
    JSON: r'\s*(\{\s*"[^"\n]*"\s*:|\[\s*[\[{]|\[\s*"[^"\n]*"\s*[,\]])',
    "a Git LFS pointer, not the data": r"version https://git-lfs",
    "RTF": r"\{\\rtf",
}


def binary_format(data: bytes) -> str | None:
    return next((name for name, start in _BINARY.items() if re.match(start, data[:600], re.DOTALL)), None)


def text_format(text: str) -> str | None:
    """The name of a format that is text, and is no table."""
    head = text[:200_000]
    return next((name for name, start in _TEXT.items() if re.match(start, head, re.IGNORECASE)), None)
