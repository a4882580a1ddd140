"""Finds where a table starts below its titles, and whether it has a header."""

from collections import Counter

from ..cells import vocabulary
from ..cells.cell_grid import Row
from ..cells.numbers import counts_up, is_number
from ..request import Source

# A run of 1, 2, 3, ... this long is numbering. A shorter one could be times.
SURELY_NUMBERING = 5


def split_header(rows: list[Row], source: Source) -> tuple[Row | None, list[Row]]:
    """The header, if any, and the rows of data. No row that holds a time is passed over."""
    counts = [sum(map(is_number, row.cells)) for row in rows]
    tally = Counter(filter(None, counts))
    if not tally:
        cells = [cell for row in rows[1:] for cell in row.cells[1:]]
        example = f" {cells[0][:40]!r} is not a number." if cells else ""
        raise source.error(f"there are no processing times in it.{example}")
    usual = max(tally, key=lambda count: (tally[count] * count, count))
    first = next(at for at, count in enumerate(counts) if count >= usual)
    if source.header and first and all(map(is_number, rows[first - 1].cells)):
        return None, rows[first:]  # It is a size line that --header skips.
    if source.header is not False:
        headers = [at for at in range(first) if _is_header(rows[at], usual)]
        above = max(headers, key=lambda at: (not is_counts_row(rows[at].cells), at), default=None)
        if above is not None:
            if above and _heads_a_spoiled_row(rows[above - 1], rows[above], usual):
                above -= 1
            return _with_units(rows, above), rows[above + 1 :]
        if first and counts[first - 1] == usual - 1 and not rows[first - 1].cells[0]:
            first -= 1  # The header over a column of row numbers has an empty corner.
        if source.header or _is_numeric_header(rows[first:], source):
            return rows[first], rows[first + 1 :]
    width = len(rows[first].cells)
    count = [str(sum(count == usual for count in counts))] if usual > 1 else None
    while (
        first
        and rows[first - 1].cells != count
        and _may_be_data(rows[first - 1], width, counts[first - 1])
    ):
        first -= 1
    return None, rows[first:]


def is_counts_row(cells: list[str]) -> bool:
    """As `Machines, 1, 3, 2` is, unless it is the only header."""
    words = (cell for cell in cells if not (is_number(cell) or vocabulary.is_blank(cell)))
    return vocabulary.detail_named(next(words, "")) == "parallel" and any(map(is_number, cells))


def _is_header(row: Row, usual: int) -> bool:
    named = [cell for cell in row.cells if cell]
    if len(named) < usual or any(vocabulary.is_blank(cell) for cell in named):
        return False
    numbers = sum(map(is_number, named))
    return not numbers or (vocabulary.is_label_heading(named[0]) and len(named) > 2)


def _heads_a_spoiled_row(upper: Row, lower: Row, usual: int) -> bool:
    """Of two rows of words, the one that starts like `job` is the header."""
    corner = lower.cells[0]
    if not corner or vocabulary.is_label_heading(corner) or _is_units(lower):
        return False
    return _is_header(upper, usual) and vocabulary.is_label_heading(upper.cells[0])


def _is_units(row: Row) -> bool:
    bare = [cell.strip("()[] ").lower() for cell in row.cells if cell]
    return 2 * sum(cell in vocabulary.UNITS for cell in bare) >= len(bare)


def _with_units(rows: list[Row], at: int) -> Row:
    """A row of units below the header becomes part of it."""
    if not at or not _is_units(rows[at]):
        return rows[at]
    names, units = rows[at - 1].cells, rows[at].cells
    units = units + [""] * (len(names) - len(units))
    cells = [
        f"{name} ({unit.strip('()[] ')})" if vocabulary.unit_of(unit) else name
        for name, unit in zip(names, units, strict=False)
    ]
    return Row(rows[at - 1].number, cells)


def _may_be_data(row: Row, width: int, numbers: int) -> bool:
    """Otherwise it is a title, or a line such as `exported, 2024`."""
    if not numbers:
        return len(row.cells) == width > 1 and any(vocabulary.is_blank(c) for c in row.cells if c)
    return is_number(row.cells[0]) or 2 * len(row.cells) > width


def _is_numeric_header(rows: list[Row], source: Source) -> bool:
    """Machines may be numbers, as in `job,1,2,3` or `,0,1,2`."""
    if len(rows) < 2:
        return False
    cells, below = rows[0].cells, rows[1].cells
    while not cells[0] and not below[0]:
        cells, below = cells[1:], below[1:]
    if vocabulary.is_label_heading(cells[0]) and not vocabulary.is_label_heading(below[0]):
        return True
    if not cells[0]:
        return counts_up(cells[1:]) or (bool(below[0]) and not is_number(below[0]))
    if len(cells) == len(below) - 1 and not is_number(below[0]):
        return counts_up(cells)
    if not counts_up(cells) or len(cells) < (2 if cells[0] == "0" else 3):
        return False
    if len(cells) < SURELY_NUMBERING:
        raise source.error(
            "this may number the columns or hold times.",
            f"row {rows[0].number}",
            [{"header": True}, {"header": False}],
        )
    source.note(f"row {rows[0].number} only numbers the columns. If not, give --no-header.")
    return True
