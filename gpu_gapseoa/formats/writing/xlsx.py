"""Writes sheets of text, numbers and dates."""

import io
import re
from collections.abc import Iterable, Sequence
from datetime import datetime
from itertools import chain, count, islice
from pathlib import Path

from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError

XLSX_ROWS = 2**20
FIRST_DATE = datetime(1900, 3, 1)  # Excel has none before.
LONGEST_TITLE, WIDEST_COLUMN = 31, 60
# Written row by row, each sheet holds a file open, and some systems allow only 256.
MOST_STREAMED_SHEETS = 100
Sheets = Sequence[tuple[str, Iterable[Sequence[object]]]]


def write_xlsx(path: Path, sheets: Sheets) -> None:
    """Each sheet is a title and its rows. The first row stays in view."""
    try:
        _write(packed := io.BytesIO(), sheets)
    except FileCreateError as error:  # Its temporary files had no room.
        raise error.args[0] from None
    path.write_bytes(packed.getbuffer())


def _write(file: io.BytesIO, sheets: Sheets) -> None:
    options = {"constant_memory": len(sheets) <= MOST_STREAMED_SHEETS}
    with Workbook(file, options) as book:
        dates = [book.add_format({"num_format": f"yyyy-mm-dd hh:mm{end}"}) for end in ("", ":ss")]
        quoted = book.add_format({"quote_prefix": True})  # It stays text even if someone edits it.
        for title, (_, given) in zip(_titles([title for title, _ in sheets]), sheets, strict=True):
            sheet, first_rows = book.add_worksheet(title), list(islice(rows := iter(given), 200))
            sheet.freeze_panes(1, 0)
            for at, cells in enumerate(zip(*first_rows, strict=False)):
                sheet.set_column(
                    at, at, min(max(7, *(len(str(c)) for c in cells)), WIDEST_COLUMN) + 2
                )
            for line, row in enumerate(chain(first_rows, rows)):
                for at, cell in enumerate(row):
                    if isinstance(cell, int | float):
                        sheet.write_number(line, at, cell)
                    elif isinstance(cell, datetime) and cell >= FIRST_DATE:
                        sheet.write_datetime(line, at, cell, dates[cell.second > 0])
                    elif (text := "" if cell is None else str(cell)).startswith("<r>"):
                        # Whole, the library would take this for markup of its own.
                        sheet.write_rich_string(line, at, "<", "r", text[2:])
                    elif text:
                        is_risky = text.lstrip().startswith(("=", "+", "-", "@", "#", "{"))
                        sheet.write_string(line, at, text, quoted if is_risky else None)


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
