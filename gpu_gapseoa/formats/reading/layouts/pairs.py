"""A line of `machine time` pairs for each job, as in OR-Library and VRF."""

from ....errors import InputError
from ..cells.cell_grid import Grid
from ..cells.numbers import parse_times, whole_number
from ..request import Shop, Source


def route_in(cells: list[str]) -> list[int] | None:
    """The machines, if the cells name each one once, counted from 0 or from 1."""
    route = [number for number in map(whole_number, cells) if number is not None]
    first = min(route, default=2)
    return route if first <= 1 and sorted(route) == list(range(first, first + len(cells))) else None


def resembles(grid: Grid) -> bool:
    """Most rows, so that one mistyped machine gets an error and not another reading."""
    routes = sum(route_in(row[::2]) is not None for row in grid.cells)
    return grid.shape[1] % 2 == 0 and 2 * routes > grid.shape[0]


def job_shop(source: Source, where: str = "") -> InputError:
    return source.error(
        "the jobs visit the machines in different orders. That is a job shop; "
        "a flow shop has one route for all jobs.",
        where,
    )


def check_routes(routes: Grid) -> None:
    for index, cells in enumerate(routes.cells):
        if (route := route_in(cells)) is None:
            problem = f"expected the numbers of {len(cells)} machines, each once, from 0 or 1."
            raise routes.source.error(problem, routes.row_name(index))
        if route != route_in(routes.cells[0]):
            raise job_shop(routes.source, routes.row_name(index))


def parse(grid: Grid) -> Shop:
    width = grid.shape[1]
    if width % 2:
        raise grid.source.error(f"{width} numbers on a line are not pairs of machine and time.")
    if grid.source.rows == "machines":
        raise grid.source.error("each line of pairs is a job, so --rows machines cannot be right.")
    check_routes(grid.with_columns(range(0, width, 2)))
    times = parse_times(grid.with_columns(range(1, width, 2)))
    route = route_in(grid.cells[0][::2]) or []
    names = [f"M{machine - min(route) + 1}" for machine in route]
    return Shop(times, "rows are jobs, as pairs of machine and time", machine_names=names)
