"""Problems and formats that look like ours. Those that are not read are refused by name."""

import re
from collections.abc import Iterable
from typing import NoReturn

from ...dynamic import Cell
from .cells.cell import roughly, whole_number
from .request import Refusal, Source

# A count of factories, or of the machines in a stage, is not above this.
SMALL_COUNT = 12
ONLY_TIMES = ({"layout": "matrix"},)
FORMATS = {
    "a LEKIN file": r"\A\s*(?:Shop:.*\s+Job:|(?:Flexible|Ordinary|Single):\s+Workcenter:)",
    "XML or HTML": r"\A\s*<[?!a-zA-Z][^\n,;]*>|\A\s*<\?xml",
    "YAML": r"(?m)^[ \t]*- (?:\[|- |\w+: )|^\w+:\n[ \t]*- ",
    "a GAMS model": r"(?im)^[ \t]*table[ \t]+\w+\(\w+,[ \t]*\w+\)",
}


def format_of(text: str) -> str | None:
    """Which of FORMATS it has, if any."""
    return next((name for name, sign in FORMATS.items() if re.search(sign, text[:4096])), None)


def refuse_format(name: str, source: Source) -> NoReturn:
    """Stands in for the reader of such a text."""
    raise source.error(f"it looks like {name}, which is not read. Save the times as CSV or JSON.")


def job_shop(source: Source, where: str = "") -> Refusal:
    """The refusal for jobs with different routes."""
    return source.error(
        "the jobs visit the machines in different orders. That is a job shop; "
        "a flow shop has one route for all jobs.",
        where,
    )


def hybrid(source: Source, where: str = "") -> Refusal:
    """The refusal for machines that differ within a stage, in a layout that is not read."""
    return source.error(
        "a stage has several parallel machines, each with times of its own. Such a hybrid flow "
        "shop is read from a table with a column for each machine, under a row of their stages, "
        "or from JSON with machine_times and parallel.",
        where,
    )


def take_factories(count: Cell, source: Source, where: str, is_sure: bool = False) -> None:
    """A small number may count them. The user's own count wins."""
    number = whole_number(count) or 0
    if source.factories is not None or source.layout == "matrix" or number < 2:
        return
    if is_sure:
        source.settle("factories", number)
    elif number <= SMALL_COUNT:
        problem = f"this seems to be for {count} factories, as in a distributed flow shop."
        raise source.error(problem, where, ({"factories": str(number)}, *ONLY_TIMES))


def are_machine_counts(cells: list[Cell]) -> bool:
    """Whether the cells could say how many machines each stage has."""
    counts = [whole_number(cell) or 0 for cell in cells]
    return len(counts) > 1 and min(counts) >= 1 and 1 < max(counts) <= SMALL_COUNT


def has_unlike_machines(rows: list[list[Cell]], jobs: int, stages: int) -> bool:
    """A row counts each stage's machines, and each job then has a time for every machine."""
    counts, *times = rows or [[]]
    if len(counts) != stages or not are_machine_counts(counts):
        return False
    return len(times) == jobs and {*map(len, times)} == {sum(map(roughly, counts))}


def route_in(cells: list[Cell]) -> list[int] | None:
    """The numbers in the cells, if they have each one once, counted from 0 or from 1."""
    route = [number for number in map(whole_number, cells) if number is not None]
    first = min(route, default=2)
    return route if first <= 1 and sorted(route) == list(range(first, first + len(cells))) else None


def are_routes(rows: Iterable[list[Cell]], source: Source, where: str) -> bool:
    """Whether each row lists the machines in turn. All must then list them as the times do."""
    routes = set()
    for row in rows:
        if not (row[1:] and (route := route_in(row))):
            return False
        routes.add(tuple(route))
    if len(routes) > 1:
        raise job_shop(source, where)
    return all(list(route) == sorted(route) for route in routes)
