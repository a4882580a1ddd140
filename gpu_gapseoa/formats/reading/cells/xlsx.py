"""Excel workbooks. A formula counts with the value that was saved with it."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from ....errors import InputError
from ..request import Source
from .cell_grid import Row, check_cells, rows_of
from .numbers import cell_of, is_number

# The largest shop takes about 170 MB of XML.
MAX_UNPACKED_BYTES = 256 * 2**20


def sheets(data: bytes, source: Source, wanted: str | None) -> dict[str, list[Row]]:
    """The wanted sheet, or else each visible one that holds a table of numbers."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked > MAX_UNPACKED_BYTES:
            limit = MAX_UNPACKED_BYTES >> 20
            raise source.error(f"it unpacks to {unpacked >> 20:,} MB, past the limit of {limit}.")
        with warnings.catch_warnings():
            warnings.simplefilter(
                "ignore"
            )  # About styles and extensions, which do not matter here.
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            pages = [page for page in book.worksheets if page.title == wanted]
            pages = pages or [page for page in book.worksheets if page.sheet_state == "visible"]
            found = {page.title: rows_of(_cells(page, source), source) for page in pages}
    except InputError:
        raise
    except Exception as error:  # A damaged file can fail anywhere in zipfile, XML or openpyxl.
        raise source.error(f"it is not a readable xlsx workbook ({error}).") from None
    for least in 2, 1:
        tables = {
            title: rows
            for title, rows in found.items()
            if sum(any(map(is_number, row.cells)) for row in rows[:200]) >= least
        }
        if tables:
            return tables
    return dict(list(found.items())[:1]) or {"": []}


def _cells(page: Any, source: Source) -> Iterator[tuple[int, list[str]]]:
    check_cells((page.max_row or 0) * (page.max_column or 0), source)
    page.reset_dimensions()  # Some programs claim less than there is.
    for number, values in enumerate(page.iter_rows(values_only=True), 1):
        yield number, list(map(cell_of, values))
