"""xlsx, xls and ods workbooks. A formula counts with the value that was saved with it."""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import XML

from ....dynamic import Cell
from ....errors import InputError
from ....problem.checks import MAX_JOBS
from ..request import Source
from .cell import UNSAVED, cell_of
from .sheet import WORKBOOK, Sheet, check_cells, past_the_limit, rows_of

# The largest shop takes about 170 MB of XML.
MAX_UNPACKED_BYTES, PIECE_BYTES = 256 * 2**20, 2**22
_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ODS_PART = re.compile(
    rb"<table:(table|table-row|table-column|(?:covered-)?table-cell)(?=[ />])([^>]*)>"
)
_HIDDEN = re.compile(rb"<(?:\w+:)?(row|col) ([^>]*hidden=.[1t][^>]*)>")
# A cell's place, its other attributes, and any value behind its formula.
_FORMULA = re.compile(
    rb"<c r=.([A-Z]+)(\d+).([^>]*)>\s*<f(?:[^>]*/>|[^>]*>[^<]*</f>)\s*(?:<v[^>/]*>([^<]*))?"
)


class Survey(NamedTuple):
    """What calamine does not tell of a sheet. Rows and columns count from 1."""

    hidden_rows: set[int]
    hidden_columns: set[int]
    faults: dict[tuple[int, int], str]


def is_workbook(data: bytes) -> bool:
    """By its first bytes."""
    return data.startswith((_ZIP, _OLE))


def sheets_in(data: bytes, source: Source, most_rows: int | None = None) -> list[Sheet]:
    """Each worksheet."""
    import python_calamine as calamine

    try:
        surveys = _surveys(zipfile.ZipFile(io.BytesIO(data)), source) if data[:4] == _ZIP else []
        book, sheets = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data)), []
        for at, about in enumerate(book.sheets_metadata):
            if about.typ == calamine.SheetTypeEnum.WorkSheet:
                survey = surveys[at] if at < len(surveys) else Survey(set(), set(), {})
                own = book.get_sheet_by_name(about.name, load_merged_cells=False)
                rows = rows_of(enumerate(_cells(own, survey, most_rows, source), 1), source)
                is_hidden = about.visible != calamine.SheetVisibleEnum.Visible
                names = about.name, f"sheet {about.name!r}", about.name
                hidden = frozenset(survey.hidden_rows), frozenset(survey.hidden_columns)
                sheets.append(Sheet(rows, WORKBOOK, *names, is_hidden, *hidden))
        return sheets
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in calamine's Rust is no Exception.
        raise source.error(
            f"it is not a readable workbook ({error}). If it is encrypted or an archive, "
            "save the sheet as plain xlsx or CSV."
        ) from None


def _cells(sheet: Cell, survey: Survey, most_rows: int | None, source: Source) -> list[list[Cell]]:
    from python_calamine import CellError

    check_cells((sheet.total_height + 1) * (sheet.total_width + 1), source)
    rows = [
        [value.value if type(value) is CellError else cell_of(value) for value in row]
        for row in sheet.to_python(skip_empty_area=False, nrows=most_rows, preserve_errors=True)
    ]
    for (row, column), fault in survey.faults.items():
        rows += [[] for _ in range(row - len(rows))]
        rows[row - 1] += [""] * (column - len(rows[row - 1]))
        rows[row - 1][column - 1] = fault
    return rows


def _surveys(archive: zipfile.ZipFile, source: Source) -> list[Survey]:
    """Calamine fills in all of a sheet's rectangle, so a few far cells could take all memory."""
    unpacked = sum(member.file_size for member in archive.infolist())
    if unpacked > MAX_UNPACKED_BYTES:
        limit = MAX_UNPACKED_BYTES >> 20
        raise source.error(f"it unpacks to {unpacked >> 20:,} MB, past the limit of {limit}.")
    files = {name.rpartition("/")[2]: name for name in archive.namelist()}
    if "workbook.bin" in files:
        raise source.error("it is a binary workbook (xlsb). Save it as xlsx.")
    if "content.xml" in archive.namelist():
        return _of_ods(_pieces(archive, "content.xml"), source)
    links, book = (XML(archive.read(files[name])) for name in ("workbook.xml.rels", "workbook.xml"))
    targets = {link.get("Id"): link.get("Target", "").rpartition("/")[2] for link in links}
    ids = (v for one in book.iterfind("{*}sheets/*") for k, v in one.items() if k.endswith("}id"))
    # Some programs write 0 for each formula, and leave the work to whoever opens the file.
    unsaved = {b"", b"0"} if book.find("{*}calcPr[@fullCalcOnLoad='1']") is not None else {b""}
    return [_of_xlsx(_pieces(archive, files[targets[one]]), unsaved, source) for one in ids]


def _pieces(archive: zipfile.ZipFile, name: str) -> Iterator[bytes]:
    """No cell is cut in two."""
    with archive.open(name) as file:
        rest = b""
        while piece := file.read(PIECE_BYTES):
            whole, end, rest = (rest + piece).rpartition(b"row>")
            yield whole + end
        yield rest


def _check_extent(rows: int, columns: int, source: Source) -> None:
    check_cells(rows * columns, source)
    if rows > 2 * MAX_JOBS and columns > 50:
        raise past_the_limit(f"{rows:,} rows of {columns:,} cells", source)


def _of_xlsx(pieces: Iterator[bytes], unsaved: set[bytes], source: Source) -> Survey:
    survey, rows, columns = Survey(set(), set(), {}), 0, 1
    for piece in pieces:
        claimed = re.findall(rb"<dimension ref=.[A-Z0-9]+:([A-Z]+)(\d+)", piece)
        if places := claimed + re.findall(rb" r=.([A-Z]{1,9})(\d{1,9})", piece):
            letters, numbers = map(set, zip(*places, strict=True))
            rows, columns = max(rows, *map(int, numbers)), max(columns, *map(_column, letters))
            _check_extent(rows, columns, source)
        for tag, attributes in _HIDDEN.findall(piece) if b"hidden" in piece else ():
            ends = [int(n) for n in re.findall(rb"\b(?:r|min|max)=.(\d{1,7})", attributes)] or [0]
            (survey.hidden_rows if tag == b"row" else survey.hidden_columns).update(
                range(min(ends), min(max(ends), min(ends) + 2**14) + 1)
            )
        for letter, row, attributes, value in _FORMULA.findall(piece) if b"<f" in piece else ():
            if value in unsaved and b"str" not in attributes:  # Text may well be empty.
                survey.faults[int(row), _column(letter)] = UNSAVED
    return survey


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(letters[::-1]))


def _of_ods(pieces: Iterator[bytes], source: Source) -> list[Survey]:
    """Rows and cells may be repeated, and empty ones count only where a filled one follows."""
    surveys: list[Survey] = []
    for kind, attributes in (part for piece in pieces for part in _ODS_PART.findall(piece)):
        repeated = re.search(rb"-repeated=.(\d{1,12})", attributes)
        count = int(repeated[1]) if repeated else 1
        is_hidden = re.search(rb"visibility=.[cf]", attributes)
        if kind == b"table":
            surveys.append(survey := Survey(set(), set(), {}))
            row = column = widest = 0
        elif kind == b"table-row":
            survey.hidden_rows.update(range(row + 1, row + 1 + min(count, 99) * bool(is_hidden)))
            row, column = row + count, 0
        else:
            survey.hidden_columns.update(
                range(column + 1, column + 1 + min(count, 999) * bool(is_hidden))
            )
            column += count
            is_error = re.search(rb"value-type=.error", attributes)
            if b"value-type" in attributes or b":formula=" in attributes:
                _check_extent(row, widest := max(widest, column), source)
            if is_error:
                survey.faults[row, column] = "#ERROR!"
    return surveys
