"""Which rows below a size line are the times. Their count and their widths tell."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, pairwise, product, takewhile
from typing import NamedTuple

import numpy as np

from .. import neighbours
from ..cells.cell import counts_up, is_number, roughly
from ..cells.sheet import Row, Sheet, span
from ..request import EITHER_ROWS, Source
from .size import FEW_NUMBERS, Size

FEW_LINES = 4


class Fit(NamedTuple):
    """The rows of the times. The `rest` of their block has a title where its role is plain."""

    rows: list[Row]
    rest: list[Sheet]
    is_pairs: bool = False
    is_labelled: bool = False


def block_of(sheet: Sheet, rows: list[Row], title: str = "") -> Sheet:
    """Options name it by the number of its first row."""
    place, name = sheet.at(span(rows)), str(rows[0].number)
    return replace(sheet, rows=rows, title=title, place=place, name=name)


def fit_in(block: Sheet, size: Size, source: Source) -> Fit | None:
    """The first layout that leaves nothing unexplained, or else one whose times stand apart."""
    fits = list(_by_lines(block, size))
    explained = [fit for fit in fits if all(part.title for part in fit.rest)]
    return next(iter(explained or filter(_stands_apart, fits)), None) or _flat(block, size, source)


def is_a_remark(rows: list[Row], size: Size) -> bool:
    """A few numbers, or someone's order and its value."""
    rest = [row.cells for row in rows[: FEW_LINES + 1]]
    rest = [one for one in rest if len(one) != size.jobs or not neighbours.route_in(one)]
    is_short = len(rows) <= FEW_LINES and all(len(cells) <= FEW_NUMBERS for cells in rest)
    return is_short and sum(map(len, rest)) not in {size.jobs, size.machines} - {1}


def _by_lines(block: Sheet, size: Size) -> Iterator[Fit]:
    rows, counts = block.rows, block.rows[0].cells
    # A line of counts may have the stages, where the size has all machines.
    if neighbours.are_machine_counts(counts) and sum(map(roughly, counts)) == size.machines:
        size = size._replace(machines=len(counts))
    lone = len(list(takewhile(lambda row: len(row.cells) == 1, rows)))
    starts, shapes = sorted({0, 1, 2, lone, lone + 1}), (size[:2], size[1::-1])
    for labelled, start, each, (height, width) in product((0, 1), starts, (1, 2), shapes):
        own = rows[start : start + height]
        if len(own) < height or any(len(row.cells) != each * width + labelled for row in own):
            continue
        labels = [row.cells[0] for row in own]
        if labelled and not counts_up(labels) and any(map(is_number, labels)):
            continue
        if each == 1 or any(neighbours.route_in(row.cells[labelled::2]) for row in own):
            runs = [*_runs(rows[:start], size), *_runs(rows[start + height :], size)]
            rest = [block_of(block, run, _title(run, own, size)) for run in runs]
            yield Fit(own, rest, each == 2, bool(labelled))


def _flat(block: Sheet, size: Size, source: Source) -> Fit | None:
    """The right count of numbers, on lines of any length."""
    cells = [(row.number, cell) for row in block.rows for cell in row.cells]

    def cut(length: int, start: int = 0) -> list[Row]:
        pieces = (cells[at : at + length] for at in range(start, len(cells), length))
        return [Row(piece[0][0], [cell for _, cell in piece]) for piece in pieces]

    # Each job's number, due date and times (Liefooghe and others).
    spare = len(cells) - size.jobs * (size.machines + 2)
    records = cut(size.machines + 2, spare) if 0 <= spare <= FEW_NUMBERS else []
    if records[1:] and counts_up([row.cells[0] for row in records]):
        first, last = ([Row(number, [own[at]]) for number, own in records] for at in (1, -1))
        due = max(first, last, key=_mean)
        times = [Row(number, own[1:-1] if due is last else own[2:]) for number, own in records]
        return Fit(
            times, [block_of(block, due, "due" if size.rows[1:] else _title(due, times, size))]
        )
    if len(cells) != size.jobs * size.machines or len(block.rows) in size[:2]:
        return None
    if source.rows is None:
        problem = "the lines do not show whether the times go job by job or machine by machine."
        raise source.error(problem, options=EITHER_ROWS)
    return Fit(cut(size.machines if source.rows == "jobs" else size.jobs), [])


def _runs(rows: list[Row], size: Size) -> list[list[Row]]:
    """Rows of one width. A seed may stand above a column of due dates."""
    runs = [list(run) for _, run in groupby(rows, lambda row: len(row.cells))]
    if runs and len(runs[0][0].cells) == 1 and len(runs[0]) == size.jobs + 1:
        return [runs[0][:1], runs[0][1:], *runs[1:]]
    return runs


def _title(rows: list[Row], times: list[Row], size: Size) -> str:
    """Of numbers with no caption, if their count and their sizes allow only one."""
    (jobs, machines), shape = size[:2], (len(rows), len(rows[0].cells))
    is_above, ratio = rows[0].number < times[0].number, _mean(rows) / (_mean(times) or 1)
    if is_above and shape == (1, machines) and ratio < 2 / 3:
        return "machines" * neighbours.are_machine_counts(rows[0].cells)
    if shape in {(1, jobs), (jobs, 1), (machines, 1)} - {(1, 1)} and ratio >= 2:
        return "due"
    diagonal = (roughly(row.cells[at % jobs]) for at, row in enumerate(rows))
    if shape == (jobs * machines, jobs) and not any(diagonal):
        return "setups"
    return "remark" * (is_a_remark(rows, size) and shape[1] != len(times[0].cells))


def _mean(rows: list[Row]) -> float:
    return float(np.mean([roughly(cell) for row in rows[:200] for cell in row.cells[:200]]))


def _stands_apart(fit: Fit) -> bool:
    """Whether no other row could be one more of its own."""
    step = max((b.number - a.number for a, b in pairwise(fit.rows)), default=1)
    near = range(fit.rows[0].number - step, fit.rows[-1].number + step + 1)
    others = (row for part in fit.rest for row in part.rows)
    return not any(
        row.number in near and len(row.cells) == len(fit.rows[0].cells) for row in others
    )
