"""A table of times, with or without a header and labels, from any kind of file."""

import numpy as np

from ..cells import vocabulary
from ..cells.cell_grid import Grid, Row
from ..cells.numbers import counts_up, is_number, parse_times
from ..request import Shop, Source
from . import columns, long_form, pairs
from .heading import split_header
from .size_line import known_rows


def parse(rows: list[Row], source: Source, spaced: bool = False, local: bool = False) -> Shop:
    """`local` files, such as those with semicolons, may group digits with points."""
    if not rows:
        raise source.error("it is empty.")
    header, body = split_header(rows, source)
    if spaced:
        body = [_with_one_label(row) for row in body]
    while (
        body and len(body[-1].cells) == 1 < len(body[0].cells) and _is_footnote(body[-1].cells[0])
    ):
        source.note(f"left out row {body.pop().number}: it is a footnote.")
    if not body:
        raise source.error("there is nothing below the header.")
    if header and len(header.cells) == len(body[0].cells) - 1 and _lacks_corner(header, body):
        header = Row(header.number, ["", *header.cells])
    return interpret(Grid.of([header or Row(0, []), *body], source, local))


def interpret(whole: Grid, usual_rows: str | None = None) -> Shop:
    """The first row of `whole` is its header, and may be empty."""
    source = whole.source
    whole = whole.with_columns([at for at in range(whole.shape[1]) if any(whole.column(at))])
    headings, grid = _behead(whole)
    if shop := _other_layout(grid, headings):
        return shop
    label = columns.label_column(grid, headings)
    rows = source.rows or _rows_by_names(grid, headings, label) or usual_rows
    if rows is None and any(headings) and (label is None or grid.shape[0] >= grid.shape[1] - 1):
        rows = "jobs"
    if rows != "machines":
        shop = _jobs_in_rows(grid, headings, label)
        if rows is not None:
            return shop
        height, width = shop.times.shape
        rows = known_rows(shop.times) or (
            "jobs" if height > width or height == 1 == width else None
        )
        if rows is None:
            raise source.undecided_rows(height, width)
        if rows == "jobs":
            return shop
    return _machines_in_rows(whole, label)


def _behead(whole: Grid) -> tuple[list[str], Grid]:
    return whole.cells[0], whole.with_rows(range(1, whole.shape[0]))


def _other_layout(grid: Grid, headings: list[str]) -> Shop | None:
    source, fields = grid.source, long_form.fields_in(headings)
    if source.layout == "matrix":
        return None
    if source.layout == "pairs":
        return pairs.parse(grid)
    if fields or source.layout == "long":
        if not fields and grid.shape[1] != 3:
            raise source.error("the long form needs columns headed job, machine and time.")
        return long_form.parse(grid, fields or long_form.Fields(0, 1, 2))
    if any(vocabulary.names_kind(h, vocabulary.JOB) for h in headings) and any(
        vocabulary.names_kind(h, vocabulary.MACHINE) for h in headings
    ):
        raise source.error("it has columns for job and machine, and needs exactly one headed time.")
    if vocabulary.kind_of_labels(headings):
        return None
    if long_form.resembles(grid) and not any(map(is_number, grid.column(1))):
        return long_form.parse(grid, long_form.Fields(0, 1, 2))
    maybe = "long" if long_form.resembles(grid) else None
    if grid.shape[1] >= 4 and not any(headings) and pairs.resembles(grid):
        if grid.shape[0] * grid.shape[1] >= 18:
            return pairs.parse(grid)
        maybe = "pairs"
    if maybe:
        raise source.error(f"it can be read two ways. Give --layout {maybe} or --layout matrix.")
    return None


def _rows_by_names(grid: Grid, headings: list[str], label: int | None) -> str | None:
    across = vocabulary.kind_of_labels(
        [h for at, h in enumerate(headings) if at != label and not vocabulary.is_other(h)]
    )
    down = vocabulary.kind_of_labels(grid.column(label)) if label is not None else None
    if across and across != down:
        return "jobs" if across == "machines" else "machines"
    if down and not across:
        return down
    # In a corner such as `machine / job`, the first word is for the rows.
    for word in vocabulary.tokens(headings[label]) if label is not None else ():
        if word in vocabulary.JOB | vocabulary.MACHINE:
            return "jobs" if word in vocabulary.JOB else "machines"
    return None


def _machines_in_rows(whole: Grid, label: int | None) -> Shop:
    """Turns the table, so that the labels become its header and the header its labels."""
    headings, grid = _behead(whole)
    if label is None and counts_up(grid.column(0)) and grid.shape[0] >= 3 and not headings[0]:
        raise grid.source.error(
            "this may number the machines. Delete it, or head it `machine`.", grid.column_name(0)
        )
    jobs = []
    for at, heading in enumerate(headings):
        if at != label and (vocabulary.is_other(heading) or vocabulary.is_label_heading(heading)):
            columns.leave_out(grid, at, heading, "it is not a job")
        elif at != label:
            jobs.append(at)
    if not jobs:
        raise grid.source.error("no column holds processing times.")
    names = [""] * grid.shape[0] if label is None else grid.column(label)
    turned = (whole if any(headings) else grid).with_columns(jobs).transposed()
    if any(headings):
        shop = _jobs_in_rows(turned, ["job" if any(names) else "", *names], 0)
    else:
        shop = _jobs_in_rows(turned, names, None)
    shop.layout = "rows are machines"
    return shop


def _jobs_in_rows(grid: Grid, headings: list[str], label: int | None) -> Shop:
    source, kept = grid.source, []
    for at, row in enumerate(grid.cells):
        names = [row[0], row[label or 0]]
        if at and any(vocabulary.is_other(name, vocabulary.TOTAL) for name in names):
            source.note(f"left out {grid.row_name(at)}: it is a total.")
        else:
            kept.append(at)
    grid = grid.with_rows(kept)
    if label is None:  # A column of job numbers may have ended in `Total`.
        label = columns.label_column(grid, headings)
    machines = columns.machine_columns(grid, headings, label)
    columns.check_units([headings[at] for at in machines], source)
    times: np.ndarray = parse_times(grid.with_columns(machines))
    last_name = "" if label is None else grid.cells[-1][label]
    if (
        vocabulary.number_in(last_name, "jobs") is None
        and not is_number(last_name)
        and len(times) > 3
        and columns.is_sum_of_the_others(times.T)
    ):
        source.note(f"left out {grid.row_name(-1)}: it is the sum of the others.")
        times, grid = times[:-1], grid.with_rows(range(len(times) - 1))
    last = machines[-1]
    if (
        not source.machines
        and vocabulary.number_in(headings[last], "machines") is None
        and columns.is_sum_of_the_others(times)
    ):
        columns.leave_out(grid, machines.pop(), headings[last], "it is the sum of the others")
        times = times[:, :-1]
    shop = Shop(times, "rows are jobs")
    if label is not None and label not in machines:
        shop.job_names = [name or str(n) for n, name in enumerate(grid.column(label), 1)]
    if all(headings[at] for at in machines):
        shop.machine_names = [headings[at] for at in machines]
    return shop


def _with_one_label(row: Row) -> Row:
    """Spaces split a name of several words."""
    count = next((at for at, cell in enumerate(row.cells) if is_number(cell)), len(row.cells))
    if count < 2 or any(map(vocabulary.is_blank, row.cells[:count])):
        return row
    return Row(row.number, [" ".join(row.cells[:count]), *row.cells[count:]])


def _is_footnote(cell: str) -> bool:
    """A lone short name is more likely a job whose times are missing."""
    return (
        len(cell.split()) > 2 and not is_number(cell.split()[-1][:-1] or "x")
    ) or cell.upper() in ("EOF", "END")


def _lacks_corner(header: Row, body: list[Row]) -> bool:
    """As R and pandas print a table: no heading above the labels."""
    if not header.cells[0] or vocabulary.is_label_heading(header.cells[0]):
        return False
    labels = [row.cells[0] for row in body]
    same_width = all(len(row.cells) == len(body[0].cells) for row in body)
    return same_width and (counts_up(labels) or not any(map(is_number, labels)))
