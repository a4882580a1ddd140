"""A table of times, with or without a header and labels, from any kind of file."""

import numpy as np

from ....problem.line import without_unit
from ..cells import vocabulary
from ..cells.cell_grid import Grid
from ..cells.numbers import counts_up, is_number, parse_numbers, parse_times, value_of, whole_number
from ..details import by_job
from ..request import Draft, Sighting, known_rows
from . import columns
from .heading import is_counts_row
from .page import Page


def recognise(page: Page) -> Sighting:
    """Any page can be taken for a plain table, so this comes last."""
    table = page.table
    (height, width), first = table.body.shape, table.whole.rows[1]
    headed = f", below a header in row {table.whole.rows[0]}" * bool(table.whole.rows[0])
    saw = f"a table of {height} rows and {width} columns{headed or f', from row {first} on'}"
    return Sighting(saw, lambda: table.completed(_read(table.whole, page.usual_rows)))


def _read(whole: Grid, usual_rows: str | None) -> Draft:
    source, (headings, grid) = whole.source, _behead(whole)
    label = columns.label_column(grid, headings)
    if label is not None and not vocabulary.is_label_heading(headings[label]):
        columns.warn_of_times_in_names(grid.column(label), source)
    rows = source.rows or _rows_by_names(grid, headings, label)
    if rows is not None:
        return (
            _jobs_in_rows(grid, headings, label)
            if rows == "jobs"
            else _machines_in_rows(whole, label)
        )
    notes, shop = source.notes[:], _jobs_in_rows(grid, headings, label)
    height, width = shop.times.shape
    if usual_rows or (any(headings) and (label is None or grid.shape[0] >= grid.shape[1] - 1)):
        shop.assumed_rows = "jobs"
        return shop
    tall = height > width or height == 1 == width
    if (
        rows := known_rows(shop.times)
        or ("jobs" if tall or (shop.details and label is not None) else None)
    ) is None:
        raise source.undecided_rows(height, width)
    if rows == "jobs":
        return shop
    source.notes[:] = notes
    return _machines_in_rows(whole, label)


def _behead(whole: Grid) -> tuple[list[str], Grid]:
    return whole.cells[0], whole.with_rows(range(1, whole.shape[0]))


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


def _machines_in_rows(whole: Grid, label: int | None) -> Draft:
    """Turns the table, so that the labels become its header and the header its labels."""
    headings, grid = _behead(whole)
    if label is None and counts_up(grid.column(0)) and grid.shape[0] >= 3 and not headings[0]:
        raise grid.source.error(
            "this may number the machines. Delete it, or head it `machine`.", grid.column_name(0)
        )
    jobs = []
    for at, heading in enumerate(headings):
        is_counts = vocabulary.detail_named(heading) == "parallel"
        if (
            at != label
            and not is_counts
            and (vocabulary.is_other(heading) or vocabulary.is_label_heading(heading))
        ):
            by_job.leave_out(grid, at, heading, "it is not a job")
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


def _jobs_in_rows(grid: Grid, headings: list[str], label: int | None) -> Draft:
    source, kept, counts = grid.source, [], None
    for at, row in enumerate(grid.cells):
        names = [row[0], row[label or 0]]
        if at and any(vocabulary.is_other(name, vocabulary.TOTAL) for name in names):
            source.note(f"left out {grid.row_name(at)}: it is a total.")
        elif is_counts_row([row[label or 0], *row]):
            counts = grid.with_rows([at])
        else:
            kept.append(at)
    grid = grid.with_rows(kept)
    if label is None:  # A column of job numbers may have ended in `Total`.
        label = columns.label_column(grid, headings)
    machines, setups, spare = columns.sort_out(grid, headings, label)
    columns.check_units([headings[at] for at in machines + setups], source)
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
        by_job.leave_out(grid, machines.pop(), headings[last], "it is the sum of the others")
        times = times[:, :-1]
    shop = Draft(times, "rows are jobs")
    if label is not None and label not in machines:
        shop.job_names = [name or str(n) for n, name in enumerate(grid.column(label), 1)]
    if all(headings[at] for at in machines):
        shop.machine_names = [headings[at] for at in machines]
    if counts:
        cells = [counts.cells[0][at] for at in machines]
        shop.details["parallel"] = [
            1 if vocabulary.is_blank(c) else whole_number(c) or c for c in cells
        ]
        source.roles[counts.row_name(0)] = "the count of machines of each stage"
    for role, own in ("job name", [label]), ("processing time", machines), ("setup", setups):
        by_job.give_roles(grid, own, headings, role)
    if setups:
        shop.details["setups"] = parse_numbers(grid.with_columns(setups), "setup")
    by_job.take_columns(grid, headings, spare, shop)
    if "quantities" in shop.details and shop.machine_names:  # Their times are no longer per piece.
        shop.machine_names = [
            without_unit(name) if vocabulary.is_per_piece(name) else name
            for name in shop.machine_names
        ]
    if not source.machines:
        shares = [max(value_of(counts.cells[0][at]), 1) if counts else 1 for at in machines]
        columns.warn_of_strangers(grid, headings, machines, times / shares)
    return shop
