"""A text with a size line, as a table of times and the blocks around it."""

from dataclasses import replace
from itertools import takewhile

import numpy as np

from .. import neighbours
from ..cells.cell import Kind, kind_of, roughly, text_of
from ..cells.sheet import RECORDS, SPACES, Row, Sheet, span
from ..draft import known_rows
from ..headings import kind_of_labels, meaning_of, number_in, words
from ..request import Source
from ..sheets import matrices
from ..tables.table import Column, Table
from .layouts import Fit, block_of, fit_in, is_a_remark
from .size import EITHER_HEADER, Size, mismatch, size_in

_CAPTIONS = "due", "weights", "release", "quantities", "setups", "parallel", "remark", "line"


def read(sheet: Sheet, source: Source) -> tuple[Table, list[Sheet]] | None:
    """None for a sheet with no size line."""
    is_a_table = source.layout == "long" or source.header is not None or sheet.separator == RECORDS
    if is_a_table or not (size := size_in(sheet.rows[:200])):
        return None
    below = [Row(row.number, row.filled) for row in sheet.rows if row.number > size.rows[-1].number]
    width = max((len(row.cells) for row in below[:2000] if row.has_values), default=0)
    own, is_spaced = len(size.rows[0].cells), sheet.separator == SPACES
    # Unless a caption says so, a row as wide as the others may well be a job.
    may_be_a_job = not size.is_captioned and width <= own + bool(size.others)
    if may_be_a_job and (size.has_header or (1 in size[:2] and not is_spaced)):
        return None
    if neighbours.has_unlike_machines([row.cells for row in below], *size[:2]):
        source.settle("layout", "stages")
        source.settle("parallel", tuple(map(text_of, below[0].cells)))
        return matrices.oriented(
            matrices.table_of(replace(sheet, rows=below[1:])), "jobs", False
        ), []
    blocks = _blocks(sheet, below)
    large = (
        b for b in blocks if sum(len(row.cells) for row in b.rows) >= size.jobs * size.machines
    )
    fit = (main := next(large, None)) and fit_in(replace(main, place=sheet.place), size, source)
    if may_be_a_job and not (fit and all(part.title == "remark" for part in fit.rest)):
        nearly_fits = size.machines == width and abs(len(below) - size.jobs) == 1
        if not (is_spaced and (nearly_fits or not (below or size.others))):
            return None
        fit = None
    if not fit:
        raise mismatch([row for block in blocks for row in block.rows], size, source)
    if may_be_a_job and width == own and (size.others or not is_spaced):
        raise source.error("this may be the shop's size, or a job.", span(size.rows), EITHER_HEADER)
    if source.machines:
        problem = "--machines needs a table, and this file has a size line."
        raise source.error(problem, options=EITHER_HEADER[:1])
    parts = _checked([*fit.rest, *(one for one in blocks if one is not main)], fit, size, source)
    table = _table(replace(sheet, rows=fit.rows), fit, size, {one.title for one in parts}, source)
    for part in [one for one in parts if "reldue" in words(one.title)]:
        parts.remove(part)
        table.columns += _release_and_due(part, table.height, source)
    return table, parts


def _blocks(sheet: Sheet, below: list[Row]) -> list[Sheet]:
    """Words start a block. `M1` below `Setups` goes on with those."""
    blocks: list[tuple[str, list[Row]]] = [("", [])]
    for row in below:
        said = list(takewhile(lambda c: kind_of(c) is Kind.TEXT, row.cells))
        text, rest, (title, rows) = " ".join(said), row.cells[len(said) :], blocks[-1]
        if said and rest and meaning_of(text).role in _CAPTIONS:
            blocks += [(text, [Row(row.number, rest)]), ("", [])]
        elif said and not row.has_values:
            goes_on = number_in(text, "machines") is not None and meaning_of(title).role == "setups"
            before = "setups" if goes_on else title * (not rows)
            blocks.append((f"{before} {text}".strip(), []))
        else:
            rows.append(Row(row.number, [text, *rest]) if said else row)
    return [block_of(sheet, rows, title) for title, rows in blocks if rows]


def _checked(parts: list[Sheet], fit: Fit, size: Size, source: Source) -> list[Sheet]:
    """A lone small number above the times counts factories. Other few numbers are remarks."""
    where = span(size.rows)
    if size.others:
        count = size.others[0] if not size.others[1:] else ""
        neighbours.take_factories(count, source, where, is_sure="factories" in size.caption)
        if str(source.factories) != text_of(count):
            others = ", ".join(map(text_of, size.others))
            source.leave_out(f"{others} in {where}", "a seed or a bound")
    for at, part in enumerate(parts):
        (number, cells), *more = part.rows
        if part.title == "remark" and number < fit.rows[0].number and not (cells[1:] or more):
            # Naderi and Ruiz's files have their count there, above pairs of machine and time.
            is_sure = fit.is_pairs and roughly(cells[0]) <= neighbours.SMALL_COUNT
            neighbours.take_factories(cells[0], source, part.place, is_sure)
        is_unknown = part.title and meaning_of(part.title).role not in _CAPTIONS
        if is_unknown and is_a_remark(part.rows, size):
            parts[at] = replace(part, title="remark")
    return [part for part in parts if not _counts_factories(part, source)]


def _counts_factories(part: Sheet, source: Source) -> bool:
    cells = [text_of(cell) for row in part.rows[:2] for cell in row.cells]
    return part.title == "remark" and cells == [str(source.factories)]


def _table(sheet: Sheet, fit: Fit, size: Size, titles: set[str], source: Source) -> Table:
    table, titles = matrices.table_of(sheet, fit.is_labelled), titles - {"remark"}
    if fit.is_pairs or source.layout == "pairs":
        return matrices.from_pairs(table, source)
    stated = source.rows or kind_of_labels(table.columns[0].texts * fit.is_labelled)
    if size.jobs == size.machines > 1 and not stated:
        matrix = np.array([list(map(roughly, row.cells[fit.is_labelled :])) for row in fit.rows])
        stated = "machines" if "seed" in size.caption else known_rows(matrix)
        if not (stated or titles):
            raise source.undecided_rows(size.jobs, size.machines)
        # Naderi gives the size on two lines and a job to a row; Carlier on one, and a stage.
        if not (stated or size.rows[1:]):
            stated = "machines" if "machines" in titles else "jobs"
            source.note(f"the rows of the square matrix are read as {stated}. --rows sets that.")
    rows = stated or ("jobs" if table.height == size.jobs else "machines")
    return matrices.oriented(table, rows, not (stated or titles or size.is_captioned))


def _release_and_due(part: Sheet, jobs: int, source: Source) -> list[Column]:
    """Vallada, Ruiz and Minella's lines: release, due date, a weight for earliness, and weight."""
    if [len(row.cells) for row in part.rows] != [4] * jobs:
        raise source.error(f"expected {jobs} rows of 4 numbers below Reldue.", part.place)
    columns = zip(
        matrices.table_of(part).columns, ("release", "due", "remark", "weights"), strict=True
    )
    return [
        replace(column, role=role, cells=[text * (text != "-1") for text in column.texts])
        for column, role in columns
        if set(column.texts) != {"-1"}
    ]
