"""Downtime, from rows of machine, from and to."""

from ....dynamic import Unchecked
from ..cells import dates, vocabulary
from ..cells.cell_grid import Grid, Row
from ..cells.numbers import is_number, parse_numbers, whole_number
from ..request import Draft, Source


def take(rows: list[Row], shop: Draft, source: Source) -> None:
    """Headings may put the three in any order. Else they come so, and other columns are remarks."""
    first = next((at for at, row in enumerate(rows) if any(map(_is_moment, row.cells[1:]))), None)
    shop.details["down"] = down = dict[Unchecked, Unchecked]()
    if first is None:
        return
    grid, headings = Grid.of(rows[first:], source), rows[first - 1].cells if first else []
    machine = _headed(headings, vocabulary.MACHINE, [*map(bool, grid.cells[0])].index(True))
    no_ends = machine, _headed(headings, vocabulary.LENGTH)
    timed = [at for at, cell in enumerate(grid.cells[0]) if at not in no_ends and _is_moment(cell)]
    ends = [
        _headed(headings, words, *timed[at : at + 1]) for at, words in enumerate(vocabulary.ENDS)
    ]
    if None in ends or ends[0] == ends[1]:
        raise source.error("downtime needs three columns: machine, from and to.", grid.row_name(0))
    starts, stops = (_moments(grid.with_columns([at])) for at in ends)
    names = grid.column(machine)
    for name, span in zip(names, zip(starts, stops, strict=True), strict=True):
        down.setdefault(_machine(name, "0" not in names, shop, source), []).append(span)


def _is_moment(cell: str) -> bool:
    return is_number(cell) or dates.is_date(cell)


def _headed(headings: list[str], words: set[str], otherwise: int | None = None) -> Unchecked:
    found = (at for at, heading in enumerate(headings) if set(vocabulary.tokens(heading)) & words)
    return next(found, otherwise)


def _moments(column: Grid) -> Unchecked:
    if any(map(dates.is_date, column.column(0))):
        return dates.parse_dates(column, "stop")
    return parse_numbers(column, "time of downtime")[:, 0].tolist()


def _machine(name: str, first: int, shop: Draft, source: Source) -> str | int:
    if name in (shop.machine_names or ()) or (number := whole_number(name)) is None:
        return name
    source.note(f"the numbers of the machines that are down are taken to count from {first:d}.")
    return number - first
