"""xlsx, xls and ods workbooks. A formula counts with the value that was saved with it."""

import io
import re
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple
from xml.etree.ElementTree import XML

from ....dynamic import Cell
from ....errors import InputError
from ....problem.checks import MAX_JOBS
from ..request import Source
from .cell_grid import Row, check_cells, past_the_limit, rows_of
from .numbers import cell_of, is_number

SEPARATOR = "cells"
# The largest shop takes about 170 MB of XML.
MAX_UNPACKED_BYTES, PIECE_BYTES = 256 * 2**20, 2**22
_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ODS_PART = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(?=[ />])([^>]*)>")
_HIDING = re.compile(rb"hidden=.[1t]|visibility=.[cf]")
_HIDDEN = re.compile(rb"[<:-](row|col|column) [^>]*(?:" + _HIDING.pattern + b")")


class Sheet(NamedTuple):
    """A worksheet's rows, and what of it is hidden."""

    rows: list[Row]
    visible: bool
    hidden: dict[str, int]  # rows and columns

    def rows_with_numbers(self) -> int:
        """How many of its first rows have any."""
        return sum(any(map(is_number, row.cells)) for row in self.rows[:200])


def is_workbook(data: bytes) -> bool:
    """By its first bytes."""
    return data.startswith((_ZIP, _OLE))


def sheets(data: bytes, source: Source) -> dict[str, Sheet]:
    """Each worksheet, by title."""
    import python_calamine as calamine

    try:
        hidden = _survey(zipfile.ZipFile(io.BytesIO(data)), source) if data.startswith(_ZIP) else []
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        return {
            about.name: Sheet(
                _rows(book.get_sheet_by_name(about.name, load_merged_cells=False), source),
                about.visible == calamine.SheetVisibleEnum.Visible,
                hidden[at] if at < len(hidden) else {},
            )
            for at, about in enumerate(book.sheets_metadata)
            if about.typ == calamine.SheetTypeEnum.WorkSheet
        } or {"": Sheet([], True, {})}
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in calamine's Rust is no Exception.
        raise source.error(
            f"it is not a readable workbook ({error}). If it is encrypted or an archive, "
            "save the sheet as plain xlsx or CSV."
        ) from None


def tables_among(found: dict[str, Sheet]) -> list[str]:
    """The visible sheets that hold a table of numbers, or else the first."""
    for least in 2, 1:
        titles = [
            t for t, sheet in found.items() if sheet.visible and sheet.rows_with_numbers() >= least
        ]
        if titles:
            return titles
    return list(found)[:1]


def _rows(sheet: Cell, source: Source) -> list[Row]:
    check_cells((sheet.total_height + 1) * (sheet.total_width + 1), source)
    values = sheet.to_python(skip_empty_area=False)
    return rows_of(((at, list(map(cell_of, row))) for at, row in enumerate(values, 1)), source)


def _survey(archive: zipfile.ZipFile, source: Source) -> list[dict[str, int]]:
    """What each sheet hides, which calamine does not tell.

    It fills in all of a sheet's rectangle, so a few far cells could take all memory.
    """
    unpacked = sum(member.file_size for member in archive.infolist())
    if unpacked > MAX_UNPACKED_BYTES:
        limit = MAX_UNPACKED_BYTES >> 20
        raise source.error(f"it unpacks to {unpacked >> 20:,} MB, past the limit of {limit}.")
    if any(name.endswith("workbook.bin") for name in archive.namelist()):
        raise source.error("it is a binary workbook (xlsb). Save it as xlsx.")
    for name in archive.namelist():
        if name.endswith(".xml"):
            extents = _ods_extents if name == "content.xml" else _xlsx_extents
            for rows, columns in extents(_pieces(archive, name)):
                check_cells(rows * columns, source)
                if rows > 2 * MAX_JOBS and columns > 50:
                    raise past_the_limit(f"{rows:,} rows of {columns:,} cells", source)
    if "content.xml" in archive.namelist():
        return [_hidden([part]) for part in archive.read("content.xml").split(b"<table:table ")[1:]]
    return [_hidden(_pieces(archive, name)) for name in _sheet_files(archive)]


def _sheet_files(archive: zipfile.ZipFile) -> list[str]:
    files = {name.rpartition("/")[2]: name for name in archive.namelist()}
    links, book = (XML(archive.read(files[name])) for name in ("workbook.xml.rels", "workbook.xml"))
    targets = {link.get("Id"): link.get("Target", "").rpartition("/")[2] for link in links}
    sheets = (sheet.attrib.items() for sheet in book.iterfind("{*}sheets/{*}sheet"))
    return [files[targets[value]] for own in sheets for key, value in own if key.endswith("}id")]


def _hidden(pieces: Iterable[bytes]) -> dict[str, int]:
    tags = (tag for piece in pieces if _HIDING.search(piece) for tag in _HIDDEN.findall(piece))
    return Counter("row" if tag == b"row" else "column" for tag in tags)


def _pieces(archive: zipfile.ZipFile, name: str) -> Iterator[bytes]:
    """No tag is cut in two."""
    with archive.open(name) as file:
        rest = b""
        while piece := file.read(PIECE_BYTES):
            whole, end, rest = (rest + piece).rpartition(b">")
            yield whole + end


def _xlsx_extents(pieces: Iterator[bytes]) -> Iterator[tuple[int, int]]:
    rows, columns = 0, 1
    for piece in pieces:
        claimed = re.findall(rb"<dimension ref=.[A-Z0-9]+:([A-Z]+)(\d+)", piece)
        places = claimed + re.findall(rb" r=.([A-Z]{1,9})(\d{1,9})", piece)
        if places:
            letters, numbers = map(set, zip(*places, strict=True))
            rows, columns = max(rows, *map(int, numbers)), max(columns, *map(_column, letters))
            yield rows, columns


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(letters[::-1]))


def _ods_extents(pieces: Iterator[bytes]) -> Iterator[tuple[int, int]]:
    """Rows and cells may be repeated, and empty ones count only where a filled one follows."""
    row = column = widest = 0
    for piece in pieces:
        for kind, attributes in _ODS_PART.findall(piece):
            repeated = re.search(rb"-repeated=.(\d{1,12})", attributes)
            count = int(repeated[1]) if repeated else 1
            if kind == b"table":
                row = widest = 0
            elif kind == b"table-row":
                row, column = row + count, 0
            else:
                column += count
                if b"value-type" in attributes:
                    widest = max(widest, column)
                    yield row, widest
