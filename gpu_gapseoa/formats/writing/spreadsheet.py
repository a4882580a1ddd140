"""Writes CSV for spreadsheet programs, so that no name can turn into a formula."""

import csv
from collections.abc import Iterable
from typing import IO

from ...dynamic import Cell


def as_text(cell: object) -> object:
    """CSV has no types, so the usual guard is a leading apostrophe."""
    risky = isinstance(cell, str) and cell.lstrip()[:1] in ("=", "+", "-", "@")
    return f"'{cell}" if risky or (isinstance(cell, str) and cell[:1] in ("\t", "\r")) else cell


def write_csv(file: IO[str], rows: Iterable[Iterable[Cell]]) -> None:
    """Each text goes through `as_text`."""
    # Python before 3.13 leaves a lone carriage return unquoted, which would start a new row.
    cleaned = (
        [as_text(cell.replace("\r", " ")) if isinstance(cell, str) else cell for cell in row]
        for row in rows
    )
    csv.writer(file, lineterminator="\n").writerows(cleaned)
