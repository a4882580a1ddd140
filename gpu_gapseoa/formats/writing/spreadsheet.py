"""Writes rows for spreadsheet programs, so that no name can turn into a formula."""

import csv
import re
from collections.abc import Iterable
from pathlib import Path
from typing import IO, Any

XLSX_ROWS = 2**20
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def as_text(cell: Any) -> Any:
    """CSV has no types, so the usual guard is a leading apostrophe."""
    risky = isinstance(cell, str) and cell.lstrip()[:1] in ("=", "+", "-", "@")
    return f"'{cell}" if risky or (isinstance(cell, str) and cell[:1] in ("\t", "\r")) else cell


def write_csv(file: IO[str], rows: Iterable[Iterable[Any]]) -> None:
    # Python before 3.13 leaves a lone carriage return unquoted, which would start a new row.
    cleaned = (
        [as_text(cell.replace("\r", " ")) if isinstance(cell, str) else cell for cell in row]
        for row in rows
    )
    csv.writer(file, lineterminator="\n").writerows(cleaned)


def write_xlsx(path: Path, title: str, rows: Iterable[Iterable[Any]]) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    book = Workbook(write_only=True)
    sheet = book.create_sheet(title)
    sheet.freeze_panes = "A2"

    def typed(value: Any) -> Any:
        if not isinstance(value, str):
            return value
        text = _NOT_IN_XML.sub(" ", value)
        if text[:1] not in ("=", "#"):  # openpyxl takes those for formulas and error values.
            return text
        cell = WriteOnlyCell(sheet, text)
        cell.data_type, cell.quotePrefix = "s", True
        return cell

    for row in rows:
        sheet.append([typed(value) for value in row])
    book.save(path)
