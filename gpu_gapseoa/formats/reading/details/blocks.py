"""Accounts for the rows that stand before or after the times, and for further sheets."""

import re
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from ....problem.fields import NOUNS
from ..cells import dates, vocabulary
from ..cells.cell_grid import Grid, Row
from ..cells.numbers import counts_up, is_infinite, is_number, value_of, whole_number
from ..request import Draft, Source, quoted
from . import by_job, neighbours, setups
from .setups import Block

# A remark, such as a seed or a bound, has no more numbers on a line, and no more lines.
FEW_NUMBERS, FEW_LINES = 3, 4
REMARK = re.compile(
    r"(?i)bound|seed|optim|makespan|c_?max|best|\b[lu]b\b|solution|sequence|result|permutation|\bneh\b"
)


def numbers_in(row: Row) -> int:
    """How many of the row's cells are numbers."""
    return sum(is_number(cell) or is_infinite(cell) for cell in row.cells)


def split(rows: list[Row], title: str = "", place: str = "") -> list[Block]:
    """Words, or a gap wider than the usual one, start a new block."""
    usual_gap = min((b.number - a.number for a, b in pairwise(rows)), default=1)
    blocks: list[Block] = []
    above: list[Row] = []
    for at, row in enumerate(rows):
        if _is_caption(row, rows[at + 1 : at + 2]):
            above.append(row)
            continue
        if above or not blocks or row.number - rows[at - 1].number > usual_gap:
            header = above.pop().cells if above and _heads(above[-1], row) else []
            words = [
                title,
                *(cell for line in above for cell in line.cells),
                *header[: len(header) > 2],
            ]
            blocks.append(Block(" ".join(filter(None, words)), header, [], place))
            above = []
        blocks[-1].rows.append(row)
    return blocks


def in_sheets(sheets: dict[str, list[Row]]) -> list[Block]:
    """The blocks of all these sheets."""
    return [block for title, rows in sheets.items() for block in split(rows, title, f"{title!r}, ")]


def detail_in(title: str, rows: list[Row]) -> str | None:
    """Setups, due dates or the like, if a sheet holds those and no processing times."""
    if (named := vocabulary.detail_named(title)) not in (None, "parallel"):
        return named
    blocks = split(rows[:600])
    if not blocks or not (header := blocks[0].header)[1:]:
        return None
    labels = [row.cells[0] for row in blocks[0].rows]
    details = [vocabulary.detail_named(name) for name in header[1:]]
    if len(labels) > 1 and sorted(header[1:]) == sorted(labels):
        return "setups"
    return details[0] if all(one in (*NOUNS, "parallel") for one in details) else None


def account(blocks: list[Block], shop: Draft, source: Source) -> None:
    """Each block is used or named in a note, or else stops the reading."""
    jobs, left = len(shop.times), []
    for block in blocks:
        neighbours.check_captioned_counts(block.rows[:FEW_LINES], source)
        if source.layout == "matrix":
            leave_out(block, source)
        elif not (
            check_routes([block], shop, source) or any(use(block, shop, source) for use in USES)
        ):
            left.append(block)
    if len(bare := [block for block in left if _is_a_bare_list(block, jobs)]) == 1:
        left = [b for b in left if b is not bare[0] or not _use_bare_list(b, shop, source)]
    remarks = [block for block in left if _is_remark(block, jobs, alone=len(left) == 1)]
    if any(map(setups.is_named, left)) or (
        setups.resemble(left, jobs) and sum(len(block.rows) for block in left) % jobs == 0
    ):
        remarks = [block for block in remarks if _is_called_a_remark(block)]
    for block in remarks:
        leave_out(block, source)
    if not (left := [block for block in left if block not in remarks]):
        return
    if setups.resemble(left, jobs) and "setups" not in shop.details:
        return setups.take(left, shop, source, named=any(map(setups.is_named, left)))
    count, width = len(left[0].rows), numbers_in(left[0].rows[0])
    square = width == jobs and sum(len(block.rows) for block in left) == shop.times.size
    options = [{detail: str(left[0].rows[0].number)} for detail in ("due", "weights", "release")]
    raise source.error(
        f"nothing tells what {'this row' if count == 1 else f'these {count} rows'} of {width} "
        f"numbers may be{'; perhaps setups follow the times' * square}. A caption such as "
        "`due dates` or `setups` would.",
        left[0].where,
        [*options * (count * width == jobs), *neighbours.ONLY_TIMES, {"rows": "machines"}],
    )


def leave_out(block: Block, source: Source) -> None:
    """Notes that the block is not used."""
    words = block.caption or " ".join(filter(None, block.rows[0].cells[:6]))
    source.note(f"left out {block.where} ({quoted(words)}).")


def look_like_due_dates(values: np.ndarray, times: np.ndarray) -> bool:
    """Most jobs could be done by then if they were alone, and a time is seldom so long."""
    enough = values >= times.sum(axis=1)
    return bool(
        values.mean() >= 2 * times.mean(axis=0).max() and 3 * enough.sum() >= 2 * len(values)
    )


def _is_caption(row: Row, following: list[Row]) -> bool:
    count = numbers_in(row)
    if not count:
        return not any(map(dates.is_date, row.cells[1:]))
    if is_number(row.cells[0]) or is_infinite(row.cells[0]) or not following:
        return False
    numbered = len(row.cells) > 2 and (
        not row.cells[0] or vocabulary.is_label_heading(row.cells[0])
    )
    return (numbered and counts_up(row.cells[1:])) or (
        count == 1 and numbers_in(following[0]) > 1 and not REMARK.search(row.cells[0])
    )


def _heads(line: Row, row: Row) -> bool:
    named = len(line.cells) > 1 and vocabulary.detail_named(" ".join(line.cells)) not in NOUNS
    tabular = len(line.cells) > 1 and vocabulary.is_label_heading(line.cells[0])
    return (tabular or (named and len(line.cells) > 2)) and abs(
        len(line.cells) - len(row.cells)
    ) <= 1


def _is_remark(block: Block, jobs: int, alone: bool) -> bool:
    """A few numbers, or someone's order and its value."""
    lines = [[cell for cell in row.cells if is_number(cell)] for row in block.rows]
    orders = [counts_up(sorted(line, key=value_of)) and len(line) == jobs for line in lines]
    short = all(
        order or len(line) <= FEW_NUMBERS for order, line in zip(orders, lines, strict=True)
    )
    few = short and len(lines) <= FEW_LINES and (alone or len(lines) != jobs)
    return few or _is_called_a_remark(block)


def _is_called_a_remark(block: Block) -> bool:
    words = f"{block.caption} {block.rows[0].cells[0]}"
    return bool(REMARK.search(words)) and not setups.is_named(block)


def _is_a_bare_list(block: Block, jobs: int) -> bool:
    """A row or a column with a number for each job, which is not somebody's order."""
    cells = [cell for row in block.rows for cell in row.cells]
    is_flat = len(cells) == jobs and len(block.rows) in (1, jobs) and not block.caption
    return is_flat and all(map(is_number, cells)) and not counts_up(sorted(cells, key=value_of))


def _use_bare_list(block: Block, shop: Draft, source: Source) -> bool:
    """As the user says, or else as due dates if its numbers are well above the times."""
    cells = [Row(row.number, [cell]) for row in block.rows for cell in row.cells]
    asked = [detail for detail in NOUNS if getattr(source, detail) == str(cells[0].number)]
    values = [value_of(row.cells[0]) for row in cells]
    if not asked:
        if "due" in shop.details:  # Some files have them twice.
            return values == list(shop.details["due"])
        if len(cells) <= FEW_NUMBERS or np.mean(values) < 2 * shop.times.mean():
            return False
        if block.rows[0].number > shop.first_row:  # Benchmark files have them above the times.
            source.note(f"{block.where} is read as the due dates.")
    by_job.take_list([*asked, "due"][0], cells, str(cells[0].number), shop, source)
    return True


def _use_counts(block: Block, shop: Draft, source: Source) -> bool:
    """A row with how many machines each stage has, or a table of that."""
    first, names = block.rows[0], shop.machine_names
    if vocabulary.detail_named(_label(first) or block.caption) == "parallel" and not block.rows[1:]:
        counts = list(filter(is_number, first.cells))
    elif [vocabulary.detail_named(heading) for heading in block.header[1:]] == ["parallel"]:
        order = setups.positions([row.cells[0] for row in block.rows], names) or []
        counts = [block.rows[at].cells[-1] for at in order]
    else:
        return False
    if is_one_each := len(counts) == shop.times.shape[1] and all(map(whole_number, counts)):
        shop.details["parallel"] = list(map(whole_number, counts))
    return is_one_each


def _use_release_and_due(block: Block, shop: Draft, source: Source) -> bool:
    """Vallada, Ruiz and Minella's lines: release, due date, a weight for earliness, and weight."""
    if "reldue" not in vocabulary.tokens(block.caption):
        return False
    grid = Grid.of(block.rows, source)
    if grid.shape != (len(shop.times), 4):
        raise source.error(
            f"expected {len(shop.times)} rows of 4 numbers below Reldue.", block.where
        )
    for at, detail in enumerate(("release", "due", None, "weights")):
        if set(grid.column(at)) == {"-1"}:
            continue
        if detail:
            by_job.take(detail, grid.with_columns([at]), "", shop)
        else:
            source.note(
                f"left out the third number of {block.where}: earliness costs nothing here."
            )
    return True


def _use_columns(block: Block, shop: Draft, source: Source) -> bool:
    """A table of its own, with the jobs' names in its first column."""
    grid, headings = Grid.of(block.rows, source), block.header
    if len(headings) != grid.shape[1]:
        return False
    if not (
        by_job.asked_for(headings, grid)
        or any(vocabulary.detail_named(h) in NOUNS for h in headings)
    ):
        return False
    order = setups.positions(grid.column(0), shop.job_names)
    if order is None or len(order) != len(shop.times):
        lacking = [name for name in shop.job_names or () if name not in grid.column(0)]
        whose = (
            f"job {quoted(lacking[0])} has no row"
            if lacking
            else "the jobs are not those of the times"
        )
        raise source.error(f"{whose}.", block.where, neighbours.ONLY_TIMES)
    spare = dict.fromkeys(range(1, len(headings)), "it is not a machine")
    by_job.take_columns(grid.with_rows(order), headings, spare, shop)
    return True


def _use_lists(block: Block, shop: Draft, source: Source) -> bool:
    """A caption or a label, and a number for each job."""
    labelled = [vocabulary.detail_named(_label(row)) for row in block.rows]
    if all(detail in NOUNS for detail in labelled):
        parts = [(detail, [row]) for detail, row in zip(labelled, block.rows, strict=True)]
    elif (detail := vocabulary.detail_named(block.caption)) in NOUNS:
        parts = [(detail, block.rows)]
    else:
        return False
    for detail, rows in parts:
        cells = [Row(row.number, [cell]) for row in rows for cell in row.cells[len(_words(row)) :]]
        if len(rows) == len(shop.times) > 1 and all(len(row.cells) == 2 for row in rows):
            order = setups.positions([row.cells[0] for row in rows], shop.job_names) or []
            cells = [Row(rows[at].number, rows[at].cells[1:]) for at in order]
        by_job.take_list(str(detail), cells, str(rows[0].number), shop, source)
    return True


def check_routes(blocks: list[Block], shop: Draft, source: Source) -> bool:
    """Whether the one block lists the machines of each job in turn, which must then be alike."""
    machines = shop.times.shape[1]
    if len(blocks) != 1 or len(blocks[0].rows) != len(shop.times) or machines < 2:
        return False
    routes = [row.cells[len(row.cells) == machines + 1 :] for row in blocks[0].rows]
    numbers = [[re.sub(r"^\D+", "", cell) for cell in route] for route in routes]
    if not all(len(own) == machines and counts_up(sorted(own, key=value_of)) for own in numbers):
        return False
    for row, route in zip(blocks[0].rows, routes, strict=True):
        if route != routes[0]:
            raise neighbours.job_shop(source, f"{blocks[0].place}row {row.number}")
    return True


def _words(row: Row) -> list[str]:
    count = next((at for at, c in enumerate(row.cells) if is_number(c) or dates.is_date(c)), 0)
    return row.cells[:count]


def _label(row: Row) -> str:
    return " ".join(_words(row))


USES: tuple[Callable[[Block, Draft, Source], bool], ...] = (
    _use_release_and_due,
    _use_counts,
    _use_columns,
    _use_lists,
)
