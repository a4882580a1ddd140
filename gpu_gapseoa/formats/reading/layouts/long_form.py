"""A row for each operation: job, machine, time, and perhaps its step in the job."""

from typing import NamedTuple

from ....problem.checks import check_size
from ..cells import vocabulary
from ..cells.cell_grid import Grid
from ..cells.numbers import is_number, parse_times
from ..request import Shop, quoted
from . import columns, pairs


class Fields(NamedTuple):
    job: int
    machine: int
    time: int
    step: int | None = None


def fields_in(headings: list[str]) -> Fields | None:
    def first(kind: set[str]) -> int | None:
        found = (at for at, heading in enumerate(headings) if vocabulary.names_kind(heading, kind))
        return next(found, None)

    job, machine, step = first(vocabulary.JOB), first(vocabulary.MACHINE), first(vocabulary.STEP)
    if job is None:
        job = first(vocabulary.IDENTIFIER - vocabulary.MACHINE) if machine != 0 else None
    if machine is None:
        machine, step = step, None
    durations = vocabulary.TIME | set(vocabulary.UNITS)
    times = [
        at
        for at, heading in enumerate(headings)
        if (said := set(vocabulary.tokens(heading)))
        and said <= durations | {"in"} | vocabulary.STEP
        and said & durations
    ]
    if job is None or machine is None or job == machine or len(times) != 1:
        return None
    return Fields(job, machine, times[0], step)


def resembles(grid: Grid) -> bool:
    """Three columns, of which the first two give nearly every pairing exactly once."""
    if grid.shape[1] != 3:
        return False
    keys = {(row[0], row[1]) for row in grid.cells}
    jobs, machines = (len(set(side)) for side in zip(*keys, strict=True))
    return min(jobs, machines) > 1 and 0.9 * jobs * machines <= len(keys) == grid.shape[0]


def parse(grid: Grid, fields: Fields) -> Shop:
    source = grid.source
    totals = [
        at
        for at, row in enumerate(grid.cells)
        if vocabulary.is_other(row[fields.job], vocabulary.TOTAL) and not row[fields.machine]
    ]
    for at in totals:
        source.note(f"left out {grid.row_name(at)}: it is a total.")
    grid = grid.with_rows(sorted(set(range(grid.shape[0])) - set(totals)))
    operations: dict[str, dict[str, int]] = {}
    for at, row in enumerate(grid.cells):
        for field, kind in (fields.job, "job"), (fields.machine, "machine"):
            if not row[field]:
                raise grid.error(at, field, f"the {kind} is missing.")
        job, machine = row[fields.job], row[fields.machine]
        if operations.setdefault(job, {}).setdefault(machine, at) != at:
            raise grid.error(
                at, fields.machine, f"job {quoted(job)} visits {quoted(machine)} twice."
            )
    machines = list(dict.fromkeys(grid.column(fields.machine)))
    check_size(len(operations), len(machines))
    for job, visits in operations.items():
        for machine in (machine for machine in machines if machine not in visits):
            raise source.error(
                f"job {quoted(job)} has no row for machine {quoted(machine)}. "
                "Add one, with 0 for no time."
            )
    route = _route(grid, fields, operations, machines)
    times = parse_times(grid.with_columns([fields.time]), check=False)[:, 0]
    matrix = times[[[visits[machine] for machine in route] for visits in operations.values()]]
    return Shop(matrix, "rows are operations", job_names=list(operations), machine_names=route)


def _route(
    grid: Grid, fields: Fields, operations: dict[str, dict[str, int]], machines: list[str]
) -> list[str]:
    source = grid.source
    if fields.step is not None and all(map(is_number, grid.column(fields.step))):
        steps = parse_times(grid.with_columns([fields.step]), check=False)[:, 0]
        routes = {tuple(sorted(v, key=lambda m: steps[v[m]])) for v in operations.values()}
        if len(routes) > 1:
            raise pairs.job_shop(source)
        if not source.machines:
            return list(routes.pop())
    if source.machines:
        return [machines[at] for at in columns.chosen(machines, source)]
    if len({tuple(visits) for visits in operations.values()}) > 1:
        error = pairs.job_shop(source)
        raise type(error)(f"{error} If the rows are only shuffled, give the route with --machines.")
    route = list(next(iter(operations.values())))
    columns.check_route(route, source)
    return route
