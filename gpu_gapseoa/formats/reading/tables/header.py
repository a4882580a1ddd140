"""Finds the table on a sheet: below its titles, under its header, and above its footer."""

import re
from collections import Counter
from itertools import zip_longest

from ....dynamic import Cell
from ..cells.cell import Kind, counts_up, is_blank, is_number, is_value, kind_of, text_of
from ..cells.sheet import RECORDS, SPACES, Row, Sheet, check_cells
from ..headings import KEYS, meaning_of, words
from ..request import Source
from ..vocabulary import TIMES, UNITS
from .table import Column, Table, filled_in

FIRST_ROWS = 200
# A run of 1, 2, 3, ... this long is numbering. A shorter one could be times.
SURELY_NUMBERING = 5


def table_in(sheet: Sheet, source: Source, is_main: bool = False) -> Table:
    """--header, and the doubt whether numbers are one, are for the `is_main` sheet only."""
    if not (rows := sheet.rows):
        return Table(sheet, [])
    if sheet.separator == RECORDS:
        return Table(
            sheet, _columns([], list(map(text_of, rows[0].cells)), rows[1:], sheet, source)
        )
    at, start = _top(rows[:FIRST_ROWS], source, is_main)
    upper, header, loose, body = [], [], rows[: start if at is None else at], rows[start:]
    if at is not None:
        header = list(map(text_of, rows[at].cells))
        if body and _is_lower_header(body[0], header):
            upper, header, body = header, list(map(text_of, body[0].cells)), body[1:]
        elif at and rows[at - 1].number + 1 == rows[at].number and _is_upper_header(rows[at - 1]):
            upper = list(map(text_of, loose.pop().cells))
        if upper and words(header[0]) == ("stage",) and meaning_of(upper[0]).role == "job":
            upper, header = header, upper  # The stages stand below their machines.
        body = [row for row in body if row.cells != rows[at].cells or row.has_values]
    if sheet.separator == SPACES:
        body = list(map(_with_one_label, body))
    end = _end(body) if is_main or any(row.has_values for row in body) else len(body)
    body, loose = body[:end], loose + body[end:]
    if body and _lacks_corner(header, body):
        header = ["", *header]
    counts = [row for row in loose if header and _role_of(row) == "parallel" and row.cells[2:]]
    loose = [row for row in loose if row not in counts]
    return Table(sheet, _columns(upper, header, body + counts, sheet, source), loose)


def _columns(
    upper: list[str], header: list[str], body: list[Row], sheet: Sheet, source: Source
) -> list[Column]:
    check_cells(len(body) * max((len(row.cells) for row in body), default=0), source)
    numbers, repeated, columns = [row.number for row in body], Counter(header), []
    spread = filled_in([*upper, *[""] * (len(header) - len(upper))])
    rows = zip_longest(upper, spread, header, *(row.cells for row in body), fillvalue="")
    for number, (own, above, lower, *cells) in enumerate(rows, 1):
        heading = _joined(above, lower, repeated[lower] > 1) if lower else own
        if heading or any(cell != "" for cell in cells):
            above *= heading == lower or (repeated[lower] > 1 and meaning_of(lower).role == TIMES)
            columns.append(Column(heading, cells, numbers, number, sheet, above=above))
    for column in columns:
        if column.role == "parallel" and column.kind is Kind.TEXT:
            column.role = "machine"
        if words(column.heading)[:1] == ("finish",) and any(c.role == "from" for c in columns):
            column.role = "to"
    return columns


def _joined(upper: str, lower: str, is_repeated: bool) -> str:
    """One heading from two rows. Either may have the unit, or say `setup`."""
    above, own = meaning_of(upper), meaning_of(lower)
    if not upper or is_blank(lower):
        return upper or lower * (not is_blank(lower))
    if lower in UNITS or (own.role == "time" and (own.unit or own.per)):
        return f"{upper} ({lower.strip('()[]')})"
    if (above.role, own.role) == ("time", TIMES):
        has_the_unit = (above.unit or above.per) and not (own.unit or own.per)
        return f"{lower} ({upper.split('(')[-1].strip(')')})" if has_the_unit else lower
    kinds = (TIMES, "setups"), (TIMES, "time"), ("setups", TIMES)
    return f"{upper} {lower}" if is_repeated or (above.role, own.role) in kinds else lower


def _top(rows: list[Row], source: Source, is_main: bool) -> tuple[int | None, int]:
    """Where the header is, if anywhere, and the data start. No row of times is passed over."""
    counts = [sum(map(is_value, row.cells)) for row in rows]
    tally = Counter(filter(None, counts))
    usual = max(tally, key=lambda count: (tally[count] * count, count), default=0)
    first = next((at for at, count in enumerate(counts) if count >= max(usual, 1)), len(rows) - 1)
    told = source.header if is_main else None
    if told and first and all(map(is_number, rows[first - 1].cells)):
        return None, first  # It is a size line that --header skips.
    ranks = {at: rank for at in range(first + 1) if (rank := _rank(rows[at], usual, rows[first:]))}
    if ranks and told is not False:
        at = max(ranks, key=lambda at: (ranks[at], at if usual else -at))
        return at, at + 1
    start = first - (
        first > 0 and counts[first - 1] == usual - 1 > 0 and rows[first - 1].cells[0] == ""
    )
    if told or (told is None and _numbers_the_columns(rows[start:], source, is_main)):
        return start, start + 1
    width, count = len(rows[first].cells), [str(counts.count(usual))] * (usual > 1)
    while first and rows[first - 1].cells != count and _may_be_data(rows[first - 1], width):
        first -= 1
    return None, first


def _rank(row: Row, usual: int, data: list[Row]) -> tuple[bool, ...] | None:
    """How well the row does as a header, if it does at all."""
    filled, corner = row.filled, meaning_of(text_of(row.filled[0]))
    is_keyed = (
        corner.role in (*KEYS, "from", "to")
        and corner.sure
        and len(filled) > 1
        and kind_of(filled[0]) is Kind.TEXT
    )
    if row.has_values:
        may_head = (is_keyed or corner.role == "parallel") and len(filled) > max(2, usual - 1)
        return (True, is_keyed, False) if may_head else None
    if any(kind_of(cell) is not Kind.TEXT for cell in filled) and not is_keyed:
        return None
    is_numbered = row.cells[0] == "" or counts_up([one.cells[0] for one in data])
    is_wide = len(filled) >= max(usual - is_numbered, min(2, len(data[0].filled)))
    are_units = all(cell.strip("()[]").lower() in UNITS for cell in filled[1:]) and filled[2:]
    return (is_wide, is_keyed, not are_units or is_keyed) if is_wide or is_keyed else None


def _is_lower_header(row: Row, header: list[str]) -> bool:
    """Such as a row of units. It has no name where a job would have one."""
    if row.has_values:
        return False
    meanings = [meaning_of(f"({cell.strip('()[]')})") for cell in row.filled[1:]]
    corner = next((at for at, heading in enumerate(header) if heading), 0)
    is_nameless = len(row.filled) > 1 and [*row.cells, *[""] * corner][corner] == ""
    return is_nameless or (bool(meanings) and all(m.role == "time" and m.unit for m in meanings))


def _is_upper_header(row: Row) -> bool:
    return not row.has_values and len(row.cells) > 1 and not row.filled[0].endswith(":")


def _may_be_data(row: Row, width: int) -> bool:
    """As against a title, or a line such as `exported, 2024`."""
    if not row.has_values:
        return len(row.cells) == width > 1 and any(kind_of(c) is not Kind.TEXT for c in row.filled)
    return is_value(row.cells[0]) or 2 * len(row.cells) > width


def _numbers_the_columns(rows: list[Row], source: Source, is_main: bool) -> bool:
    """As in `,0,1,2`."""
    if len(rows) < 2:
        return False
    cells, below = rows[0].cells, rows[1].cells
    while cells[0] == below[0] == "":
        cells, below = cells[1:], below[1:]
    if cells[0] == "":
        is_square = set(cells[1:]) == {row.filled[0] for row in rows[1:]}
        return counts_up(cells[1:]) or is_square or kind_of(below[0]) is Kind.TEXT
    if len(cells) == len(below) - 1 and not is_number(below[0]):
        return counts_up(cells)
    if not (is_main and counts_up(cells)) or len(cells) < (2 if text_of(cells[0]) == "0" else 3):
        return False
    if len(cells) < SURELY_NUMBERING:
        problem = "this may number the columns or hold times."
        raise source.error(problem, f"row {rows[0].number}", [{"header": True}, {"header": False}])
    source.note(f"row {rows[0].number} only numbers the columns. If not, give --no-header.")
    return True


def _end(body: list[Row]) -> int:
    """Where the footer starts."""
    end, top = len(body), body[: min(FIRST_ROWS, (len(body) + 1) // 2)]
    usual = max((sum(map(is_number, row.cells)) for row in top), default=0)
    longest = max((len(text_of(row.filled[0]).split()) for row in top), default=0)
    for at in range(len(body) - 1, 0, -1):
        (first, *more), numbers = body[at].filled, sum(map(is_number, body[at].cells))
        is_apart, text = body[at].number > body[at - 1].number + 1, text_of(first)
        is_said = text.endswith(":") or meaning_of(text).role == "remark"
        if kind_of(first) is not Kind.TEXT:
            break
        if not more:  # A lone short name is more likely a job whose times are missing.
            is_wordy = len(text.split()) > max(2, longest) or not re.match(r"\w", text)
            is_said |= is_wordy or ": " in text or text.upper() in ("END", "EOF")
        if (is_said and (is_apart or not 1 < numbers <= usual)) or (
            is_apart and usual and not body[at].has_values
        ):
            end = at
        elif numbers:
            break
    return end


def _role_of(row: Row) -> str:
    return meaning_of(text_of(row.filled[0])).role


def _with_one_label(row: Row) -> Row:
    """Spaces split a name of several words."""
    count = next((at for at, c in enumerate(row.cells) if kind_of(c) is not Kind.TEXT), None)
    if count is not None and count < 2:
        return row
    return Row(row.number, [" ".join(row.cells[:count]), *row.cells[count or len(row.cells) :]])


def _lacks_corner(header: list[str], body: list[Row]) -> bool:
    """As R and pandas print a table: no heading above the labels."""
    if not header or not header[0] or any(len(row.cells) != len(header) + 1 for row in body):
        return False
    labels: list[Cell] = [row.cells[0] for row in body]
    is_keyed = meaning_of(header[0]).role in KEYS
    return not is_keyed and (counts_up(labels) or not any(map(is_number, labels)))
