"""Rows of cells: those of a worksheet, a text or a DataFrame, or a part of one."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from ....dynamic import Cell
from ....problem.checks import MAX_JOBS, MAX_MACHINES
from ..request import Refusal, Source
from .cell import is_value

# Room for the largest shop in the long form, with three cells to an operation.
MAX_CELLS = 3 * (MAX_JOBS + 50) * (MAX_MACHINES + 50)
# What parts the cells, beside the separators of CSV. The first row of RECORDS is their header.
SPACES, WORKBOOK, RECORDS = " ", "workbook", "records"
_RULER = re.compile(r"[-=+:_*\u2013\u2014]{2,}")


class Row(NamedTuple):
    """`cells` has no empty ones at its end."""

    number: int
    cells: list[Cell]

    @property
    def filled(self) -> list[Cell]:
        """Its cells that are not empty."""
        return [cell for cell in self.cells if cell != ""]

    @property
    def has_values(self) -> bool:
        """Whether it has a number or a date."""
        return any(map(is_value, self.cells))


@dataclass(frozen=True, eq=False)
class Sheet:
    """`title` may tell its role. `place` is for messages, and `name` for options."""

    rows: list[Row]
    separator: str
    title: str = ""
    place: str = ""
    name: str = ""
    is_hidden: bool = False
    hidden_rows: frozenset[int] = frozenset()
    hidden_columns: frozenset[int] = frozenset()

    def at(self, place: str) -> str:
        """A place on it, for a message."""
        return f"{self.place}, {place}" if self.place else place

    def row_name(self, number: int) -> str:
        """What an option calls a row of it."""
        worksheet = self.name.partition("!")[0] if self.separator == WORKBOOK else ""
        return f"{worksheet}{'!' * bool(worksheet)}row {number}"


def past_the_limit(what: str, source: Source) -> Refusal:
    """The refusal for more cells than any shop may have."""
    return source.error(
        f"{what} are past the limit of {MAX_JOBS:,} jobs x {MAX_MACHINES} machines."
    )


def check_cells(count: int, source: Source) -> None:
    """Refuses so many, if that is past the limit."""
    if count > MAX_CELLS:
        raise past_the_limit(f"{count:,} cells", source)


def rows_of(numbered: Iterable[tuple[int, list[Cell]]], source: Source) -> list[Row]:
    """The rows that are not empty, nor only drawn across the table."""
    rows, count = [], 0
    for number, cells in numbered:
        count += max(1, len(cells))
        check_cells(count, source)
        while cells and cells[-1] == "":
            cells.pop()
        if cells and not _RULER.fullmatch("".join(map(str, cells[:20]))):
            rows.append(Row(number, cells))
    return rows


def span(rows: list[Row]) -> str:
    """Their place in the file, such as `rows 3 to 9`."""
    first, last = rows[0].number, rows[-1].number
    return f"row {first}" if first == last else f"rows {first} to {last}"
