"""From a sheet's table to one with a row for each job."""

from dataclasses import replace

import numpy as np

from ....problem.fields import NOUNS
from ..cells.cell import Kind, counts_up, is_number, quoted, roughly, text_of
from ..cells.sheet import RECORDS
from ..draft import known_rows
from ..headings import kind_of_labels, meaning_of, words
from ..request import Source
from ..tables.numbers import not_a
from ..tables.table import Table
from ..vocabulary import TIMES, UNITS
from . import matrices, operations
from .rows import only_jobs, shown

_CORNERS = {"job": "jobs", "lot": "jobs", "product": "jobs"}
_CORNERS |= {"machine": "machines", "parallel": "machines"}


def by_job(table: Table, source: Source) -> Table:
    """It may have a row for each operation or for each machine, or be pairs of machine and time."""
    if not table.sheet.rows:
        raise source.error("it is empty.")
    table = with_row_units(shown(table.with_roles_given(source, by_number=True), source), source)
    if not any(column.has_values for column in table.columns):
        cells = [cell for column in table.columns[1:] for cell in column.cells if cell != ""]
        example = f" {quoted(cells[0])} is not a number." if cells else ""
        raise source.error(f"there are no processing times in it.{example}", table.sheet.place)
    if found := operations.by_job(table, source):
        return found
    if matrices.are_pairs(table, source):
        return matrices.from_pairs(table, source)
    rows = source.rows or _rows_by_names(table)
    if rows is None and _is_customary(table):
        table = replace(table, assumed_rows="jobs")
    elif (rows or _rows_by_shape(table, source)) == "machines":
        table = _turned(table, source).with_roles_given(source)
    if not table.height:
        raise source.error("no column holds processing times.")
    return only_jobs(table, source)


def with_row_units(table: Table, source: Source) -> Table:
    """A column of units is for the times on its left, as far as the last such column."""
    units = [one for one in table.having("unit") if {*map(str.lower, one.texts)} <= {*UNITS, ""}]
    columns = list(table.columns)
    for at, column in enumerate(columns):
        own = next(
            (one for one in units if one.number > column.number), units[-1] if units else None
        )
        if own and column.role in (TIMES, "time", "setups") and not column.meaning.unit:
            pairs = zip(column.cells, own.texts, strict=True)
            cells = [
                f"{text_of(cell)} {unit}" if is_number(cell) and unit else cell
                for cell, unit in pairs
            ]
            columns[at], source.roles[own.place] = replace(column, cells=cells), "unit"
    return replace(table, columns=columns).without(units)


def _rows_by_names(table: Table) -> str | None:
    label = table.label
    rest = [column for column in table.columns if column is not label]
    across = kind_of_labels([one.heading for one in rest if one.role == TIMES])
    down = kind_of_labels(label.texts) if label else None
    if across and across != down:
        return "jobs" if across == "machines" else "machines"
    if down and not across:
        return down
    # In a corner such as `machine / job`, the first word is for the rows.
    for word in words(label.heading) if label else ():
        if rows := _CORNERS.get(meaning_of(word).role):
            return rows
    return "jobs" if any(one.meaning.is_work or one.role in NOUNS for one in rest) else None


def _is_customary(table: Table) -> bool:
    """A header means that rows are jobs, unless the table has labels too and is wider than tall."""
    is_tall = table.label is None or table.height >= len(table.columns) - 1
    return table.sheet.separator == RECORDS or (table.has_header and is_tall)


def _rows_by_shape(table: Table, source: Source) -> str:
    columns = [one for one in table.without([table.label]).having(TIMES) if one.has_values]
    if table.height > len(columns) or table.height == 1 == len(columns):
        return "jobs"
    if rows := known_rows(np.array([list(map(roughly, one.cells)) for one in columns]).T):
        return rows
    for column in (one for one in columns if "" in one.cells and source.zeros != "skip"):
        raise not_a("time", "", column, source)
    raise source.undecided_rows(table.height, len(columns))


def _turned(table: Table, source: Source) -> Table:
    label, first = table.label, table.columns[0]
    if label is None and counts_up(first.cells) and table.height >= 3 and not first.heading:
        problem = "this may number the machines. Delete it, or head it `machine`."
        raise source.error(problem, first.place)
    rest = table.without([label]).columns
    spare = [c for c in rest if c.role in ("name", "index", "step") or c.kind is not Kind.NUMBER]
    for column in spare:
        source.leave_out(column.place, "it is not a job")
    return table.without(spare).turned(label) if len(spare) < len(rest) else Table(table.sheet, [])
