"""A sheet of an Excel or OpenDocument workbook, as rows of text."""

import io
import unicodedata
from typing import Any

from hidimo.core import checks
from hidimo.core.errors import InputError
from hidimo.tables import numerals
from hidimo.tables.decoding import FilePath, file_and_part, library_errors


def workbook_rows(path: FilePath, data: bytes) -> list[list[str]]:
    """The rows of the only sheet that has any, or of the one named as in `book.xlsx#Sheet2`."""
    from python_calamine import CalamineWorkbook

    file, wanted = file_and_part(path)
    with library_errors(path, "a workbook"):
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = [checks.choice("sheet", wanted, book.sheet_names)] if wanted else book.sheet_names
        sheets = [sheet for sheet in map(book.get_sheet_by_name, names) if sheet.height]
        if len(sheets) > 1:
            raise InputError(
                f"{path} has the sheets {[sheet.name for sheet in sheets]}. "
                f"Name one, as in {file}#{sheets[0].name}."
            )
        rows = sheets[0].to_python(skip_empty_area=False) if sheets else []
    margin = min((next(j for j, cell in enumerate([*row, 0]) if cell != "") for row in rows), default=0)
    return [[cell_text(cell) for cell in row[margin:]] for row in rows]


def cell_text(cell: Any) -> str:
    """Write a typed cell so that the reader of text gets the same value back."""
    if isinstance(cell, float):
        return numerals.unambiguous(cell)
    return unicodedata.normalize("NFC", str(cell))
