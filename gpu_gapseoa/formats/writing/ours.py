"""Tells the results that we wrote from a user's own files, which are never replaced unasked."""

import csv
import json
from pathlib import Path

from ...dynamic import Cell
from ...inputs import read_bytes
from ...problem.line import without_unit
from ...solving.tables import ALL_COLUMNS
from ..reading.cells.workbook import sheets_in
from ..reading.request import Source

SUMMARY = "summary"


def is_a_result(path: Path) -> bool:
    """Of this release or an earlier one. A workbook to which someone added a sheet is none."""
    try:
        if path.suffix.lower() == ".json":
            return {"format", "digest", "order", "makespan"} <= json.loads(path.read_bytes()).keys()
        first, *others = _headers(path)
    except Exception:  # Whatever cannot be read is not ours.
        return False
    is_a_timetable = {"job", "machine", "start", "end"} <= set(first)
    names = {without_unit(str(name)) for header in (first, *others) for name in header}
    return is_a_timetable and names <= ALL_COLUMNS


def _headers(path: Path) -> list[list[Cell]]:
    """The first row of each sheet but our summary."""
    if path.suffix.lower() == ".csv":
        with path.open(encoding="utf-8-sig", newline="") as file:
            return [next(csv.reader(file))]
    sheets = sheets_in(read_bytes(path), Source(str(path)), most_rows=1)
    headers = {sheet.title: sheet.rows[0].cells for sheet in sheets}
    return [row for title, row in headers.items() if (title, *row[:1]) != (SUMMARY, "plan")]
