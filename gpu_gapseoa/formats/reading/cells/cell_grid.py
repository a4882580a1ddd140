"""Cells of text that remember where in their file they stood."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from ....problem.checks import MAX_JOBS, MAX_MACHINES
from ..request import Options, Refusal, Source

# Room for the largest shop in the long form, with three cells to an operation.
MAX_CELLS = 3 * (MAX_JOBS + 50) * (MAX_MACHINES + 50)
_RULER = re.compile(r"[-=+:_*\u2013\u2014]{2,}")


class Row(NamedTuple):
    """`cells` has no empty ones at its end."""

    number: int
    cells: list[str]


def past_the_limit(what: str, source: Source) -> Refusal:
    """The refusal for more cells than any shop may have."""
    return source.error(
        f"{what} are past the limit of {MAX_JOBS:,} jobs x {MAX_MACHINES} machines."
    )


def check_cells(count: int, source: Source) -> None:
    """Refuses so many, if that is past the limit."""
    if count > MAX_CELLS:
        raise past_the_limit(f"{count:,} cells", source)


def rows_of(numbered: Iterable[tuple[int, list[str]]], source: Source) -> list[Row]:
    """The rows that are not empty, nor only drawn across the table."""
    rows, count = [], 0
    for number, cells in numbered:
        count += max(1, len(cells))
        check_cells(count, source)
        while cells and not cells[-1]:
            cells.pop()
        if cells and not _RULER.fullmatch("".join(cells[:99])):
            rows.append(Row(number, cells))
    return rows


@dataclass(frozen=True)
class Grid:
    """A rectangle of cells that knows where in the file each one stood."""

    source: Source
    cells: list[list[str]]
    rows: list[int]
    columns: list[int]
    may_group_by_points: bool = False
    flipped: bool = False

    @classmethod
    def of(cls, rows: list[Row], source: Source, may_group_by_points: bool = False) -> "Grid":
        """From rows of one length."""
        width = max(len(row.cells) for row in rows)
        check_cells(width * len(rows), source)
        cells = [row.cells + [""] * (width - len(row.cells)) for row in rows]
        numbers = [row.number for row in rows]
        return cls(source, cells, numbers, list(range(1, width + 1)), may_group_by_points)

    @property
    def shape(self) -> tuple[int, int]:
        """Rows and columns."""
        return len(self.rows), len(self.columns)

    def column(self, index: int) -> list[str]:
        """Its cells, from the top."""
        return [row[index] for row in self.cells]

    def with_rows(self, indices: Sequence[int]) -> "Grid":
        """Only these, in this order."""
        cells = [self.cells[index] for index in indices]
        return replace(self, cells=cells, rows=[self.rows[index] for index in indices])

    def with_columns(self, indices: Sequence[int]) -> "Grid":
        """Only these, in this order."""
        cells = [[row[index] for index in indices] for row in self.cells]
        return replace(self, cells=cells, columns=[self.columns[index] for index in indices])

    def transposed(self) -> "Grid":
        """Messages still name the file's own rows and columns."""
        cells = [list(column) for column in zip(*self.cells, strict=True)]
        return replace(
            self, cells=cells, rows=self.columns, columns=self.rows, flipped=not self.flipped
        )

    def row_name(self, index: int) -> str:
        """Its place in the file, such as `row 3`."""
        return f"{'column' if self.flipped else 'row'} {self.rows[index]}"

    def column_name(self, index: int) -> str:
        """Its place in the file, such as `column 3`."""
        return f"{'row' if self.flipped else 'column'} {self.columns[index]}"

    def error(
        self, row: int, column: int, problem: str, options: Sequence[Options] = ()
    ) -> Refusal:
        """A refusal that names the cell."""
        place = sorted([self.row_name(row), self.column_name(column)], reverse=True)
        return self.source.error(problem, ", ".join(place), options)

    def error_at(self, cell: str, problem: str, options: Sequence[Options] = ()) -> Refusal:
        """An error at the first cell with this text."""
        row = next(index for index, cells in enumerate(self.cells) if cell in cells)
        return self.error(row, self.cells[row].index(cell), problem, options)


def span(rows: Sequence[Row]) -> str:
    """Their place in the file, such as `rows 3 to 9`."""
    first, last = rows[0].number, rows[-1].number
    return f"row {first}" if first == last else f"rows {first} to {last}"
