"""A line of `machine time` pairs for each job, as in OR-Library and VRF."""

from ..cells.cell_grid import Grid
from ..cells.numbers import parse_times, whole_number
from ..details import neighbours
from ..request import Draft, Sighting
from .page import Page

SAW = "a line of `machine time` pairs for each job"
# With fewer numbers, times may form routes by chance.
SURELY_PAIRS = 18


def recognise(page: Page) -> Sighting | None:
    """Sees rows that are pairs of machine and time."""
    table, layout = page.table, page.source.layout
    grid = table.body
    seen = (
        layout is None and grid.shape[1] >= 4 and not any(table.headings) and resembles(grid.cells)
    )
    if not seen and layout != "pairs":
        return None
    unsure = seen and grid.shape[0] * grid.shape[1] < SURELY_PAIRS
    rivals = [{"layout": "pairs"}, {"layout": "matrix"}] if unsure else []
    return Sighting(SAW, lambda: table.completed(read(grid)), rivals)


def route_in(cells: list[str]) -> list[int] | None:
    """The machines, if the cells name each one once, counted from 0 or from 1."""
    route = [number for number in map(whole_number, cells) if number is not None]
    first = min(route, default=2)
    return route if first <= 1 and sorted(route) == list(range(first, first + len(cells))) else None


def resembles(rows: list[list[str]]) -> bool:
    """Most rows, so that one mistyped machine gets an error and not another reading."""
    return 2 * sum(len(row) % 2 == 0 and route_in(row[::2]) is not None for row in rows) > len(rows)


def read(grid: Grid) -> Draft:
    """All jobs must take one route."""
    source, width = grid.source, grid.shape[1]
    if width % 2:
        raise source.error(f"{width} numbers on a line are not pairs of machine and time.")
    if source.rows == "machines":
        raise source.error("each line of pairs is a job, so --rows machines cannot be right.")
    first = route_in(grid.cells[0][::2]) or []
    for index, cells in enumerate(grid.cells):
        if (route := route_in(cells[::2])) is None:
            problem = f"expected the numbers of {width // 2} machines, each once, from 0 or 1."
            raise source.error(problem, grid.row_name(index))
        if route != first:
            raise neighbours.job_shop(source, grid.row_name(index))
    times = parse_times(grid.with_columns(range(1, width, 2)))
    names = [f"M{machine - min(first) + 1}" for machine in first]
    return Draft(times, "rows are jobs, as pairs of machine and time", machine_names=names)
