"""A sheet or a text may have several tables, one below the other."""

from dataclasses import replace
from itertools import pairwise

from ....problem.fields import NOUNS
from ..cells.cell import is_blank, is_number, text_of
from ..cells.sheet import Row, Sheet
from ..headings import meaning_of
from ..vocabulary import TIMES

_CAPTIONS = "setups", "down", "holidays", "shifts", "settings", "progress", "product", *NOUNS


def parts_of(sheet: Sheet) -> list[Sheet]:
    """A further table starts at a caption such as `Setups`, or at a header after an empty row."""
    rows, starts, last = sheet.rows, [0], None
    for at, row in enumerate(rows):
        is_apart = at > 0 and row.number > rows[at - 1].number + 1
        if row.has_values or (not last and _lists_jobs(row)):
            # Bare matrices have nothing but their shapes to part them.
            if is_apart and last and len(row.cells) != len(last.cells):
                starts += [at] * all(map(is_number, [*row.cells, *last.cells, *rows[0].cells]))
            last = row
        elif last and _starts_a_table(rows[at : at + 3], is_apart):
            if any(
                row.cells == other.cells for other in rows[starts[-1] : min(at, starts[-1] + 9)]
            ):
                continue  # Its header comes again, as on a new page.
            width = max(len(one.filled) for one in rows[at : at + 3])
            is_below_titles = starts == [0] and all(
                _is_a_title(one, width) and not _lists_jobs(one) for one in rows[:at]
            )
            starts, last = starts + [at] * (not is_below_titles), None
    parts = [replace(sheet, rows=rows[a:b]) for a, b in pairwise([*starts, len(rows)])]
    return [parts[0], *map(_titled, parts[1:])]


def _lists_jobs(row: Row) -> bool:
    """Whether it heads a list of jobs and their products, which may have no number at all."""
    roles = {meaning_of(text_of(cell)).role for cell in row.filled}
    return "product" in roles and bool(roles & {"job", "lot"}) and TIMES not in roles


def _starts_a_table(rows: list[Row], is_apart: bool) -> bool:
    (first, *more), following = rows[0].filled, [row.has_values for row in rows[1:]]
    meaning = meaning_of(first)
    if more:
        is_footer = first.endswith(":") or meaning.role == "remark"
        return is_apart and following[:1] == [True] and not (is_footer or any(map(is_blank, more)))
    is_caption = meaning.role in _CAPTIONS and (meaning.sure or meaning.role == "setups")
    has_header = is_apart and following[:1] == [False] and len(rows[1].filled) > 1
    return (is_caption and bool(following)) or (has_header and any(following))


def _is_a_title(row: Row, width: int) -> bool:
    """Such as `Week, 12` or `Plant:, North, Date:, 2027-01-04`."""
    is_short = len(row.filled) <= 2 < width and not is_number(row.filled[0])
    return is_short or len(row.filled) == 1 or text_of(row.filled[0]).endswith(":")


def _titled(part: Sheet) -> Sheet:
    first = part.rows[0]
    title = first.filled[0] if len(first.filled) == 1 and not first.has_values else ""
    place, name = part.at(f"the table from row {first.number}"), part.row_name(first.number)
    return replace(part, rows=part.rows[bool(title) :], title=title, place=place, name=name)
