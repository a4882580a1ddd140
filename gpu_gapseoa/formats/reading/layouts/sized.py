"""Plain text that starts with its size, `jobs machines`, and all that stands around its times."""

from dataclasses import replace
from itertools import dropwhile, groupby, pairwise, takewhile

import numpy as np

from ....errors import InputError
from ....problem.checks import check_size
from ..cells import vocabulary
from ..cells.cell_grid import Grid, Row
from ..cells.numbers import counts_up, parse_times, value_of, whole_number
from ..details import blocks, by_job, neighbours
from ..request import EITHER_ROWS, Draft, Refusal, Sighting, Source, known_rows, oriented
from . import pairs
from .page import Page
from .size_line import Found, Size, filled, has_times, size_in, times_in

EITHER_HEADER = {"header": True}, {"header": False}


def recognise(page: Page) -> Sighting | None:
    """Text that is only spaced has a size line often; a CSV seldom does."""
    source = page.source
    if source.layout == "long" or source.header is not None or page.usual_rows:
        return None
    if (size := size_in(page.rows)) is None:
        return None
    rest = [row for row in page.rows if row.number > size.rows[-1].number]
    body = [filled(row) for row in rest if has_times(row)]
    width, own = max((len(row.cells) for row in body[:2000]), default=0), len(size.rows[0].cells)
    # Unless a caption says so, a row as wide as the others may well be a job.
    may_be_a_job = not size.is_captioned and width <= own + bool(size.others)
    start = page.rows.index(size.rows[0])
    if may_be_a_job and start and len(page.rows[start - 1].cells) >= 2 + len(size.others):
        return None  # It has a header.
    if may_be_a_job and not page.spaced and width == 2 and 1 in size[:2]:
        return None  # A table of two machines is far likelier than a shop of one.
    saw = f"{size.jobs} jobs x {size.machines} machines, as {size.where} gives its size"
    if stages := _below_machine_counts(body, size):
        return Sighting(saw, lambda: _read_stages(page, size, body, stages))
    found = times_in(body, size, lenient=not may_be_a_job)
    if found is None and may_be_a_job and page.spaced:  # A caption may end the times.
        uncaptioned = takewhile(has_times, dropwhile(lambda row: not has_times(row), rest))
        found = times_in(list(map(filled, uncaptioned)), size, lenient=False)
    if found is None and may_be_a_job:
        nearly_fits = size.machines == width and abs(len(body) - size.jobs) == 1
        if not (page.spaced and (nearly_fits or not (body or size.others))):
            return None
    if (
        found
        and may_be_a_job
        and width == 2 + len(size.others)
        and (not page.spaced or size.others)
    ):
        return Sighting(
            f"a size in {size.where}", lambda: _read(page, size, body, found), EITHER_HEADER
        )
    return Sighting(saw, lambda: _read(page, size, body, found))


def _read(page: Page, size: Size, body: list[Row], found: Found | None) -> Draft:
    source = page.source
    if source.machines:
        raise source.error(
            "--machines needs a table, and this file has a size line.", options=EITHER_HEADER[:1]
        )
    found = found or _wrapped(body, size, source)
    shop = _shop(found, size, source)
    first, last = found.rows[0].number, found.rows[-1].number
    if found.rows[-1] not in body:  # Its lines were put together anew.
        last = body[-1].number
    rest = [row for row in page.rows if row.number > size.rows[-1].number]
    runs = groupby(rest, lambda row: first <= row.number <= last and has_times(row))
    parts = [part for is_times, run in runs if not is_times for part in blocks.split(list(run))]
    if size.others:
        _note_others(size, source)
    for part in parts:
        (number, cells), *more = part.rows
        if number < first and len(cells) == 1 and not (more or part.caption):
            neighbours.check_factories(whole_number(cells[0]), source, part.where)
    shop.first_row = first
    blocks.account(parts, shop, source)
    if shop.details and size.jobs == size.machines and shop.assumed_rows and len(size.rows) == 1:
        source.note(
            "the rows of the square matrix are read as jobs. If they are not, give --rows machines."
        )
    elif size.jobs == size.machines > 1 and shop.assumed_rows and not shop.details:
        raise source.undecided_rows(*shop.times.shape)
    if shop.details:
        shop.assumed_rows = None
    return shop


def _below_machine_counts(body: list[Row], size: Size) -> Found | None:
    """The times, if they fit the size only below a small number for each stage."""
    if not body or not neighbours.are_machine_counts(body[0].cells, len(body[0].cells)):
        return None
    counts, stages = list(map(value_of, body[0].cells)), len(body[0].cells)
    found = times_in(body[1:], size._replace(machines=stages), lenient=False, first=True)
    if not found or size.machines not in (stages, sum(counts)) or found.form != "matrix":
        return None
    mean = np.mean([value_of(cell) for row in found.rows for cell in row.cells])
    gaps = {below.number - above.number for above, below in pairwise(found.rows)}
    is_one_block = found.rows[0] is body[1] and len(gaps) < 2
    return found if is_one_block and 1.5 * np.mean(counts) < mean else None


def _read_stages(page: Page, size: Size, body: list[Row], found: Found) -> Draft:
    """Naderi gives the size on two lines and a job to a row; Carlier on one, and a stage."""
    source, counts = page.source, body[0]
    rest = replace(page, rows=[row for row in page.rows if row.number != counts.number])
    size = size._replace(machines=len(counts.cells))
    if size.jobs == size.machines and not source.rows:
        custom, other = ("jobs", "machines")[:: 1 if len(size.rows) > 1 else -1]
        source.note(
            f"the rows of the square matrix are read as {custom}. If not, give --rows {other}."
        )
        found = found._replace(rows_are=custom)
    shop = _read(rest, size, body[1:], found)
    shop.details["parallel"], shop.assumed_rows = list(map(whole_number, counts.cells)), None
    return shop


def _note_others(size: Size, source: Source) -> None:
    count = whole_number(size.others[0]) if len(size.others) == 1 else None
    if set(size.caption) & vocabulary.FACTORIES:
        neighbours.check_factories(whole_number(size.others[0]), source, size.where)
    doubt = ""
    if count and 1 < count <= neighbours.SMALL_COUNT:
        doubt = f" If it stands for {count} factories, this is a distributed flow shop instead."
    source.note(f"left out {', '.join(size.others)} in {size.where}, as a seed or a bound.{doubt}")


def _shop(found: Found, size: Size, source: Source) -> Draft:
    grid = Grid.of(found.rows, source)
    labels = grid.column(0) if found.labelled else []
    grid = grid.with_columns(range(found.labelled, grid.shape[1]))
    if found.form == "records":
        return _with_due_column(grid, len(size.rows) > 1)
    if found.form == "pairs" or source.layout == "pairs":
        shop, rows = pairs.read(grid), "jobs"
    else:
        matrix = parse_times(grid)
        stated = source.rows or found.rows_are or vocabulary.kind_of_labels(labels)
        if size.jobs == size.machines:
            stated = stated or ("machines" if "seed" in size.caption else known_rows(matrix))
        rows = stated or ("jobs" if len(matrix) == size.jobs else "machines")
        shop = oriented(
            matrix, rows, assumed=not (stated or (size.is_captioned and size.jobs != size.machines))
        )
    if labels and not counts_up(labels):
        setattr(shop, "job_names" if rows == "jobs" else "machine_names", labels)
    return shop


def _with_due_column(grid: Grid, first_by_custom: bool) -> Draft:
    values, width = np.array([list(map(value_of, row)) for row in grid.cells]), grid.shape[1]
    likely = [
        at
        for at in (0, width - 1)
        if blocks.look_like_due_dates(values[:, at], np.delete(values, at, axis=1))
    ]
    if len(likely) != 1 and not first_by_custom:
        raise grid.source.error(
            "each job has a number more than it has machines, and nothing tells which is no time.",
            grid.row_name(0),
        )
    at = likely[0] if len(likely) == 1 else 0
    shop = oriented(parse_times(grid.with_columns([c for c in range(width) if c != at])), "jobs")
    grid.source.note(
        f"the number {'after' if at else 'before'} each job's times is read as its due date."
    )
    by_job.take("due", grid.with_columns([at]), "", shop)
    return shop


def _wrapped(body: list[Row], size: Size, source: Source) -> Found:
    """The right number of times, on lines of any length."""
    (jobs, machines), cells = size[:2], [(row.number, cell) for row in body for cell in row.cells]
    if len(body) in (jobs, machines) or not 0 < len(cells) == jobs * machines:
        raise _mismatch(body, size, source)
    if source.rows is None:
        problem = "the lines do not show whether the times go job by job or machine by machine."
        raise source.error(problem, options=EITHER_ROWS)
    width = machines if source.rows == "jobs" else jobs
    pieces = (cells[at : at + width] for at in range(0, len(cells), width))
    return Found([Row(piece[0][0], [cell for _, cell in piece]) for piece in pieces], "matrix")


def _mismatch(body: list[Row], size: Size, source: Source) -> Refusal:
    jobs, machines = size[:2]
    try:
        check_size(*sorted(size[:2], reverse=True))
    except InputError as error:
        return source.error(f"read as a size: {error}", size.where, EITHER_HEADER[1:])
    if len(body) == jobs and all(neighbours.is_flexible(row, machines) for row in body):
        return neighbours.hybrid(source, f"row {body[0].number}")
    count = whole_number(body[0].cells[0]) if body and len(body[0].cells) == 1 else None
    if (
        len(size.rows) == 2
        and count
        and any(len(row.cells) % count == 0 or len(row.cells) == machines for row in body[1:])
    ):
        neighbours.check_factories(jobs, source, size.where)  # The size is the next two numbers.
    widths = [len(row.cells) for row in body]
    usual = max((machines, jobs, 2 * machines), key=widths[: max(jobs, machines)].count)
    height = machines if usual == jobs != machines else jobs
    if usual not in widths:
        usual = max(widths, key=widths.count, default=usual)
        options = [{"header": True}] if len(body) in (jobs, machines) else EITHER_HEADER[1:]
        problem = f"{len(body)} rows of {usual} numbers follow, which do not fit that size."
        return source.error(problem, size.where, options)
    start = widths.index(usual) if widths.index(usual) + height <= len(body) else 0
    for row in body[start : start + height]:
        if len(row.cells) != usual:
            problem = f"expected {usual} numbers and found {len(row.cells)}."
            return source.error(problem, f"row {row.number}")
    problem = f"the size is {jobs} jobs x {machines} machines, but {widths.count(usual)} rows"
    return source.error(f"{problem} of {usual} numbers follow.", size.where, EITHER_HEADER)
