"""Writes sheets of text, numbers and dates."""

import io
import re
import traceback
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, time
from itertools import chain, count, islice, zip_longest
from pathlib import Path

from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError

from ...dynamic import Handle

XLSX_ROWS = 2**20
FIRST_DATE = datetime(1900, 3, 1)  # Excel has none before.
LONGEST_TITLE, WIDEST_COLUMN = 31, 60
# Written row by row, each sheet holds a file open, and some systems allow only 256.
MOST_STREAMED_SHEETS = 100
A4, WIDEST_UPRIGHT = 9, 120
_LEFT = {"align": "left"}
STYLES = {
    "plain": _LEFT,
    "heading": _LEFT | {"bold": True, "bg_color": "#e2e6ea"},
    "quoted": _LEFT | {"quote_prefix": True},  # It stays text even if someone edits it.
    "date": _LEFT | {"num_format": "ddd yyyy-mm-dd"},
    "minute": _LEFT | {"num_format": "ddd yyyy-mm-dd hh:mm"},
    "second": _LEFT | {"num_format": "ddd yyyy-mm-dd hh:mm:ss"},
    "time": _LEFT | {"num_format": "hh:mm"},
}
Sheets = Sequence[tuple[str, Iterable[Sequence[object]]]]


class Heading(tuple[object, ...]):
    """A row that heads a further table on its sheet."""


def write_xlsx(path: Path, sheets: Sheets) -> None:
    """Each sheet is a title and its rows. It prints one page wide, with its first row on each."""
    options = {"constant_memory": len(sheets) <= MOST_STREAMED_SHEETS}
    try:
        with Workbook(packed := io.BytesIO(), options) as book:
            titles = _titles([title for title, _ in sheets])
            styles = {name: book.add_format(style) for name, style in STYLES.items()}
            for title, (_, rows) in zip(titles, sheets, strict=True):
                _write(book.add_worksheet(title), iter(rows), styles)
    except FileCreateError as error:  # Its temporary files had no room.
        # It has left an archive open, which must go before the buffer that it writes to.
        traceback.clear_frames(error.args[0].__traceback__)
        raise error.args[0] from None
    path.write_bytes(packed.getbuffer())


def _write(sheet: Handle, rows: Iterator[Sequence[object]], styles: dict[str, Handle]) -> None:
    first_rows = list(islice(rows, 200))
    columns = zip_longest(*first_rows, fillvalue="")
    widths = [min(max(7, *map(_width, cells)), WIDEST_COLUMN) + 3 for cells in columns]
    for at, width in enumerate(widths):
        sheet.set_column(at, at, width, styles["plain"])
    for line, row in enumerate(chain(first_rows, rows)):
        style = styles["heading"] if line == 0 or isinstance(row, Heading) else None
        for at, cell in enumerate(row):
            _write_cell(sheet, (line, at), cell, style, styles)
    if widths[1:] and not any(isinstance(row, Heading) for row in first_rows):
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, line, len(widths) - 1)
        sheet.repeat_rows(0)
    if sum(widths) > WIDEST_UPRIGHT:
        sheet.set_landscape()
    sheet.set_paper(A4)
    sheet.fit_to_pages(1, 0)
    sheet.hide_gridlines(0)
    sheet.set_header("&L&14&A&R&P / &N")


def _width(cell: object) -> int:
    if isinstance(cell, datetime):
        return len("Wed 2027-01-06 06:00" + ":30" * bool(cell.second))
    return len(str(cell))


def _write_cell(
    sheet: Handle, place: tuple[int, int], cell: object, style: Handle, styles: dict[str, Handle]
) -> None:
    if isinstance(cell, int | float):
        sheet.write_number(*place, cell, style)
    elif isinstance(cell, datetime) and cell >= FIRST_DATE:
        sheet.write_datetime(*place, cell, styles["second" if cell.second else "minute"])
    elif type(cell) in (date, time):
        sheet.write_datetime(*place, cell, styles[type(cell).__name__])
    elif (text := "" if cell is None else str(cell)).startswith("<r>"):
        # Whole, the library would take this for markup of its own.
        sheet.write_rich_string(*place, "<", "r", text[2:])
    elif text:
        is_risky = text != "#" and text.lstrip().startswith(("=", "+", "-", "@", "#", "{"))
        sheet.write_string(*place, text, styles["quoted"] if is_risky else style)


def _titles(wanted: list[str]) -> list[str]:
    """As Excel takes them: short, unlike, and without some signs."""
    titles, taken = [], {"", "history"}
    for name in wanted:
        plain = re.sub(r"[][:*?/\\'\x00-\x1f\U00010000-\U0010ffff\ufffe\uffff]|_(?=x)", " ", name)
        endings = chain([""], (f" ({number})" for number in count(2)))
        options = ((plain[: LONGEST_TITLE - len(end)] + end).strip() for end in endings)
        titles.append(next(title for title in options if title.casefold() not in taken))
        taken.add(titles[-1].casefold())
    return titles
