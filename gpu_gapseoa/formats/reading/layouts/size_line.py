"""Plain text that starts with its size, `jobs machines`, and may go on with seeds and bounds."""

import re
from dataclasses import replace
from itertools import product

import numpy as np

from ....errors import InputError
from ....problem import catalog
from ....problem.checks import MAX_MACHINES, check_size
from ..cells import vocabulary
from ..cells.cell_grid import Grid, Row
from ..cells.numbers import counts_up, is_number, parse_times, whole_number
from ..request import Shop, Source, oriented
from . import pairs

MOST_EXTRA_LINES, MOST_EXTRA_NUMBERS = 4, 3
_REMARK = re.compile(r"(?i)bound|seed|optim|makespan|cmax|best|\b[lu]b\b")

# The times, and the labels of their rows.
Labelled = tuple[Grid, list[str] | None]


def parse(rows: list[Row], source: Source, spaced: bool) -> Shop | None:
    """None if there is no size line. `spaced` text has them often; a CSV seldom does."""
    start = next((at for at, row in enumerate(rows) if any(map(is_number, _split(row)))), None)
    if start is None or source.header is not None:
        return None
    numbers, body = _split(rows[start]), list(filter(_has_times, rows[start + 1 :]))
    if len(numbers) == 1 and len(body) > 1 and len(body[0].cells) == 1 < len(body[1].cells):
        numbers, body = numbers + body[0].cells, body[1:]
    if not 2 <= len(numbers) <= 2 + MOST_EXTRA_NUMBERS or not all(map(is_number, numbers)):
        return None
    jobs, machines = map(whole_number, numbers[:2])
    if jobs is None or machines is None:
        return None
    caption = vocabulary.tokens(" ".join(rows[start - 1].cells)) if start else []
    sides = [word for word in caption if word in ("jobs", "machines")]
    if sides == ["machines", "jobs"]:
        jobs, machines = machines, jobs
    where, width = f"row {rows[start].number}", max((len(row.cells) for row in body), default=0)
    # Unless a caption says so, a row as wide as the others may well be a job.
    may_be_a_job = len(sides) < 2 and width <= len(rows[start].cells) + (len(numbers) > 2)
    if may_be_a_job and start and len(rows[start - 1].cells) >= len(numbers):
        return None  # It has a header.
    matrix = _matrix(body, jobs, machines, source)
    if matrix is None and may_be_a_job:
        nearly_fits = machines == width and abs(len(body) - jobs) == 1
        if not (spaced and (nearly_fits or (not body and len(numbers) == 2))):
            return None
    elif matrix is None:
        matrix = _wrapped(body, jobs, machines, source)
    if matrix is None:
        raise _mismatch(body, jobs, machines, source, where)
    if may_be_a_job and width == len(numbers) and (not spaced or len(numbers) > 2):
        raise source.error(
            "this may be the size of the shop or its first job. "
            "Give --header to skip it, or --no-header to keep it.",
            where,
        )
    return _interpret(*matrix, jobs, machines, source, taillard="seed" in caption)


def _has_times(row: Row) -> bool:
    remark = not is_number(row.cells[0]) and _REMARK.search(" ".join(row.cells[:4]))
    return not remark and any(map(is_number, row.cells))


def _split(row: Row) -> list[str]:
    """A size line may have spaces where the matrix has commas, or be written 20x5."""
    return row.cells[0].lower().replace("x", " ").split() if len(row.cells) == 1 else row.cells


def _matrix(body: list[Row], jobs: int, machines: int, source: Source) -> Labelled | None:
    """The rows that have a shape which the size allows."""
    lines = [Row(row.number, [cell for cell in row.cells if cell]) for row in body]
    shapes = (jobs, machines), (machines, jobs), (jobs, 2 * machines), (2 * jobs, machines)
    for labelled, (height, width) in product((0, 1), shapes):
        fitting = [at for at, row in enumerate(lines) if len(row.cells) == width + labelled]
        extra = [row for row in lines if len(row.cells) != width + labelled]
        if not fitting or len(fitting) != height or fitting[-1] - fitting[0] != height - 1:
            continue
        if len(extra) > MOST_EXTRA_LINES or not all(map(_is_extra, extra)):
            continue
        grid = Grid.of([lines[at] for at in fitting], source)
        labels = grid.column(0)
        if labelled and not counts_up(labels) and any(map(is_number, labels)):
            continue
        for row in extra:
            source.note(f"left out row {row.number}, as a seed or a bound.")
        return grid.with_columns(range(labelled, width + labelled)), labels if labelled else None
    return None


def _wrapped(body: list[Row], jobs: int, machines: int, source: Source) -> Labelled | None:
    """The right number of times, on lines of any length."""
    cells = [(row.number, cell) for row in body for cell in row.cells]
    if len(body) in (jobs, machines) or not 0 < len(cells) == jobs * machines:
        return None
    if source.rows is None:
        raise source.error(
            "the lines do not show whether the times go job by job or machine by machine. "
            "Give --rows jobs or --rows machines."
        )
    width = machines if source.rows == "jobs" else jobs
    pieces = (cells[at : at + width] for at in range(0, len(cells), width))
    return Grid.of([Row(p[0][0], [cell for _, cell in p]) for p in pieces], source), None


def _is_extra(row: Row) -> bool:
    return sum(map(is_number, row.cells)) <= MOST_EXTRA_NUMBERS


def _mismatch(body: list[Row], jobs: int, machines: int, source: Source, where: str) -> InputError:
    try:
        check_size(jobs, machines)
    except InputError as error:
        return source.error(f"read as a size: {error}", where)
    claim = f"{where} gives the size as {jobs} jobs x {machines} machines"
    widths = [len(row.cells) for row in body]
    usual = max((machines, jobs, 2 * machines, *widths[:1]), key=widths.count)
    for row in body:
        if len(row.cells) != usual:
            problem = f"expected {usual} numbers and found {len(row.cells)}; {claim}."
            return source.error(problem, f"row {row.number}")
    return source.error(
        f"{claim}, but {len(body)} rows of {usual} numbers follow. "
        "If that row is a job, give --no-header."
    )


def _interpret(
    grid: Grid, labels: list[str] | None, jobs: int, machines: int, source: Source, taillard: bool
) -> Shop:
    height, width = grid.shape
    plain = {height, width} == {jobs, machines}
    if source.layout == "pairs" or ((height, width) == (jobs, 2 * machines) and not plain):
        return replace(pairs.parse(grid), job_names=labels)
    if not plain:  # Taillard's job shops: the times, and then the routes.
        routes = grid.with_rows(range(jobs, height))
        if not any(map(pairs.route_in, routes.cells)):
            raise source.error(f"there are {height} rows, twice the {jobs} jobs of the size line.")
        pairs.check_routes(routes)
        return oriented(parse_times(grid.with_rows(range(jobs))), "jobs")
    matrix = parse_times(grid)
    rows = source.rows or vocabulary.kind_of_labels(labels or [])
    if rows is None and (jobs != machines or jobs == 1):
        rows = "jobs" if height == jobs else "machines"
    if rows is None:
        rows = "machines" if taillard else known_rows(matrix)
    if rows is None:
        raise source.undecided_rows(height, width)
    shop = oriented(matrix, rows)
    if labels and not counts_up(labels):
        setattr(shop, "job_names" if rows == "jobs" else "machine_names", labels)
    return shop


def known_rows(matrix: np.ndarray) -> str | None:
    """What the rows are, if the matrix is one of the catalog's either way round."""
    for rows, times in ("jobs", matrix), ("machines", matrix.T):
        if times.shape[1] <= MAX_MACHINES and catalog.find(catalog.digest(times)):
            return rows
    return None
