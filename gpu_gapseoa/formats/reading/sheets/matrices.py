"""Bare numbers, as the literature has them: a matrix, or pairs of machine and time."""

from dataclasses import replace
from itertools import zip_longest

from .. import neighbours
from ..cells.cell import counts_up
from ..cells.sheet import Sheet, check_cells
from ..request import Source
from ..tables.table import Column, Table
from ..vocabulary import TIMES

# With fewer numbers, times may form routes by chance.
SURELY_PAIRS = 18


def table_of(sheet: Sheet, is_labelled: bool = False) -> Table:
    """Each column holds times, but for one of labels at the start."""
    numbers, cells = [row.number for row in sheet.rows], (row.cells for row in sheet.rows)
    columns = [
        Column("", list(own), numbers, at + 1, sheet, role=TIMES if at >= is_labelled else "job")
        for at, own in enumerate(zip_longest(*cells, fillvalue=""))
    ]
    return Table(sheet, columns)


def oriented(table: Table, rows: str, is_assumed: bool = False) -> Table:
    """With a row for each job. Labels that only count are dropped."""
    label = next((column for column in table.columns if column.role == "job"), None)
    if label and counts_up(label.cells):
        table, label = replace(table, columns=table.columns[1:]), None
    table = table.turned(label) if rows == "machines" else table
    for column in table.columns[any(one.heading == "job" for one in table.columns[:1]) :]:
        column.role, column.is_told = column.role if column is label else TIMES, True
    return replace(table, assumed_rows=rows if is_assumed else None, is_bare=True)


def are_pairs(table: Table, source: Source) -> bool:
    """Most rows must be, so that one mistyped machine gets an error and not another reading."""
    if source.layout or table.has_header or len(table.columns) < 4 or len(table.columns) % 2:
        return source.layout == "pairs"
    routes = list(zip(*(column.cells[:99] for column in table.columns[::2]), strict=True))
    seen = 2 * sum(neighbours.route_in(list(route)) is not None for route in routes) > len(routes)
    if seen and table.height * len(table.columns) < SURELY_PAIRS:
        problem = "these may be times, or pairs of machine and time."
        raise source.error(problem, options=[{"layout": "pairs"}, {"layout": "matrix"}])
    return seen


def from_pairs(table: Table, source: Source) -> Table:
    """A line of `machine time` pairs for each job, as in OR-Library and VRF."""
    labels = [column for column in table.columns if column.role == "job"]
    columns = table.columns[len(labels) :]
    check_cells(table.height * len(columns), source)
    if len(columns) % 2 or not columns:
        raise source.error(f"{len(columns)} numbers on a line are not pairs of machine and time.")
    if source.rows == "machines":
        raise source.error("each line of pairs is a job, so --rows machines cannot be right.")
    listed = list(zip(*(column.cells for column in columns[::2]), strict=True))
    first = neighbours.route_in(list(listed[0])) or []
    for cells in dict.fromkeys(listed):
        where = f"row {columns[0].rows[listed.index(cells)]}"
        if (route := neighbours.route_in(list(cells))) is None:
            problem = f"expected the numbers of {len(cells)} machines, each once, from 0 or 1."
            raise source.error(problem, where)
        if route != first:
            raise neighbours.job_shop(source, where)
    names = (f"M{machine - min(first) + 1}" for machine in first)
    times = [replace(one, heading=name) for one, name in zip(columns[1::2], names, strict=True)]
    layout = "rows are jobs, as pairs of machine and time"
    return oriented(replace(table, columns=labels + times, layout=layout), "jobs")
