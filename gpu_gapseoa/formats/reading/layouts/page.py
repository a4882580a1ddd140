"""Rows of cells, as the recognisers get them."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ..cells import delimited, vocabulary
from ..cells.cell_grid import Grid, Row, span
from ..cells.numbers import counts_up, is_number
from ..details import blocks, neighbours, setups
from ..request import Draft, Source
from .heading import is_counts_row, split_header

# The separator of rows from a program, whose first is surely a header.
RECORDS = "records"


class Table(NamedTuple):
    """The first row of `whole` is its header, and may be empty."""

    whole: Grid
    above: list[Row]
    below: list[Row]

    @property
    def headings(self) -> list[str]:
        """Its first row."""
        return self.whole.cells[0]

    @property
    def body(self) -> Grid:
        """Its other rows."""
        return self.whole.with_rows(range(1, self.whole.shape[0]))

    def completed(self, shop: Draft) -> Draft:
        """Accounts for what stands around the table."""
        source = self.whole.source
        neighbours.check_captioned_counts(self.above, source)
        numbered = [row for row in self.above if blocks.numbers_in(row)]
        if sum(blocks.numbers_in(row) > 2 for row in numbered) > 1 and source.layout != "matrix":
            raise source.error(
                "there are two tables here. Keep each in a file or on a sheet of its own.",
                span(numbered),
            )
        for row in numbered:
            if is_counts_row(row.cells):
                blocks.account(blocks.split([row]), shop, source)
            else:
                blocks.leave_out(setups.Block("", [], [row]), source)
        blocks.account(blocks.split(self.below), shop, source)
        return shop


@dataclass
class Page:
    """The rows of a text or of a sheet, as the recognisers look at them."""

    rows: list[Row]
    separator: str
    source: Source
    # What the rows are where nothing else tells.
    usual_rows: str | None = None

    @property
    def spaced(self) -> bool:
        """Whether only spaces part its cells."""
        return self.separator == delimited.SPACES

    @cached_property
    def table(self) -> Table:
        """The rows as one table, for the layouts that have no size line."""
        source = self.source
        below: list[Row] = []
        if not self.rows:
            raise source.error("it is empty.")
        header: Row | None = self.rows[0]
        body = self.rows[1:]
        if self.separator != RECORDS:
            rows, below = _without_appendix(self.rows)
            header, body = split_header(rows, source)
            if not body:
                raise source.error("there is nothing below the header.")
            header, body = self._tidied(header, body)
        # Files with these separators may group digits with points.
        local = self.separator not in (",", "|", delimited.SPACES, RECORDS)
        whole = Grid.of([header or Row(0, []), *body], source, local)
        whole = whole.with_columns([at for at in range(whole.shape[1]) if any(whole.column(at))])
        start = (header or body[0]).number
        return Table(whole, [row for row in self.rows[:200] if row.number < start], below)

    def _tidied(self, header: Row | None, body: list[Row]) -> tuple[Row | None, list[Row]]:
        if self.spaced:
            body = [_with_one_label(row) for row in body]
        while len(body[-1].cells) == 1 < len(body[0].cells) and _is_footnote(body[-1].cells[0]):
            self.source.note(f"left out row {body.pop().number}: it is a footnote.")
        if header and len(header.cells) == len(body[0].cells) - 1 and _lacks_corner(header, body):
            header = Row(header.number, ["", *header.cells])
        return header, body


def _without_appendix(rows: list[Row]) -> tuple[list[Row], list[Row]]:
    """Parts a table from the setups, due dates or result that follow it."""
    data: list[Row] = []
    for at, row in enumerate(rows):
        count, apart = blocks.numbers_in(row), at and row.number > rows[at - 1].number + 1
        if len(data) > 1 and (apart or count < blocks.numbers_in(data[-1])):
            words = " ".join(cell for cell in row.cells[:9] if not is_number(cell))
            short = count < blocks.numbers_in(data[-1]) or count > len(data[-1].cells)
            captioned = short and (blocks.REMARK.search(words) or vocabulary.detail_named(words))
            following = (
                blocks.split(rows[at : at + len(data) + 3])[:1] if apart or not count else []
            )
            if captioned or any(
                setups.resemble(following, len(data) - skip)
                for skip in (0, 1)
                if len(data) - skip > 2
            ):
                return rows[:at], rows[at:]
        if count > 1 or (count and data):
            data.append(row)
    return rows, []


def _with_one_label(row: Row) -> Row:
    """Spaces split a name of several words."""
    count = next((at for at, cell in enumerate(row.cells) if is_number(cell)), len(row.cells))
    if count < 2 or any(map(vocabulary.is_blank, row.cells[:count])):
        return row
    return Row(row.number, [" ".join(row.cells[:count]), *row.cells[count:]])


def _is_footnote(cell: str) -> bool:
    """A lone short name is more likely a job whose times are missing."""
    numbers, words = len(re.findall(r"\d[\d.,]*", cell)), len(vocabulary.tokens(cell))
    is_remark = blocks.REMARK.search(cell) or cell.strip("*-= ").upper() in ("EOF", "END")
    return bool(is_remark) or (words > numbers and words + numbers > 2)


def _lacks_corner(header: Row, body: list[Row]) -> bool:
    """As R and pandas print a table: no heading above the labels."""
    if not header.cells[0] or vocabulary.is_label_heading(header.cells[0]):
        return False
    labels = [row.cells[0] for row in body]
    same_width = all(len(row.cells) == len(body[0].cells) for row in body)
    return same_width and (counts_up(labels) or not any(map(is_number, labels)))
