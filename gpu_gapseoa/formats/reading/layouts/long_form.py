"""A row for each operation: job, machine, time, and perhaps its step in the job."""

import re
from dataclasses import replace
from itertools import compress, permutations

from ....problem.checks import check_size
from ..cells import vocabulary
from ..cells.cell_grid import Grid
from ..cells.numbers import is_number, parse_numbers
from ..details import by_job, neighbours
from ..request import Draft, Refusal, Sighting, quoted
from . import columns
from .operations import Keys, follows, keys_in
from .page import Page

# For each job, the row of each machine.
Visits = dict[str, dict[str, int]]


def recognise(page: Page) -> Sighting | None:
    """Sees a table with a row for each operation."""
    source, table = page.source, page.table
    if source.layout not in (None, "long"):
        return None
    grid, headings = table.body, table.headings
    totals = [
        at for at, row in enumerate(grid.cells[-3:], max(grid.shape[0] - 3, 0)) if _is_total(row)
    ]
    keys = keys_in(grid.with_rows(range(min(totals, default=grid.shape[0]))), headings)
    if keys is None and source.layout == "long":
        if grid.shape[1] != 3:
            raise source.error("no two columns give each pair of a job and a machine once.")
        keys = Keys(0, 1)
    if keys is None or (keys.unsure and source.rows and not source.layout):
        return None
    job, machine = (grid.column_name(at) for at in keys[:2])
    saw = f"a row for each operation, with its job in {job} and its machine in {machine}"
    rivals = [{"layout": "long"}, {"layout": "matrix"}] if keys.unsure and not source.layout else []
    return Sighting(saw, lambda: table.completed(_read(grid, headings, keys)), rivals)


def _is_total(row: list[str]) -> bool:
    return "" in row and any(vocabulary.is_other(cell, vocabulary.TOTAL) for cell in row[:3])


def _read(grid: Grid, headings: list[str], keys: Keys) -> Draft:
    source, kept = grid.source, []
    for at, row in enumerate(grid.cells):
        if not row[keys.machine] and _is_total(row):
            source.note(f"left out {grid.row_name(at)}: it is a total.")
        else:
            kept.append(at)
    grid = grid.with_rows(kept)
    _check_one_machine_a_stage(grid, headings, keys)
    time = _time_column(grid, headings, keys)
    visits = _visits(grid, keys)
    route = _route(grid, keys, visits)
    cells = [[own[machine] for machine in route] for own in visits.values()]
    columns.check_units([headings[time]], source)
    times = parse_numbers(grid.with_columns([time]))[cells, 0]
    shop = Draft(times, "rows are operations", job_names=list(visits), machine_names=route)
    roles = {
        "job name": keys.job,
        "machine": keys.machine,
        "step": keys.step,
        "processing time": time,
    }
    for role, own in roles.items():
        by_job.give_roles(grid, [own], headings, role)
    if keys.assumed:
        shop.assumed_rows = "jobs" if keys.job < keys.machine else "machines"
    if keys.assumed and keys.job > keys.machine:
        source.note(f"{grid.column_name(keys.job)} is read as the job. If not, give --rows jobs.")
    spare, jobs = {}, grid.column(keys.job)
    asked = by_job.asked_for(headings, grid)
    for at in (at for at in range(grid.shape[1]) if at not in (*keys[:3], time)):
        column, detail = grid.column(at), asked.get(at) or vocabulary.detail_named(headings[at])
        if _holds_setups(at, headings, grid) and "setups" not in shop.details:
            by_job.check_unit(headings[at], source)
            shop.details["setups"] = parse_numbers(grid.with_columns([at]), "setup")[cells, 0]
        elif follows(list(filter(None, column)), list(compress(jobs, column))):
            spare[at] = "it is not a time"
        elif at in asked:
            raise source.error("a job has two different values here.", grid.column_name(at))
        else:
            if detail:
                shop.unusable[detail] = (
                    f"In {source.name}, {grid.column_name(at)} differs within a job."
                )
            by_job.leave_out(grid, at, headings[at], "it is not the processing time")
    # What belongs to a job may stand in only one of its rows.
    merged = [
        [
            max((grid.cells[row][at] for row in own.values()), key=len) if at in spare else ""
            for at in range(grid.shape[1])
        ]
        for own in visits.values()
    ]
    by_job.take_columns(
        replace(grid.with_rows([row[0] for row in cells]), cells=merged), headings, spare, shop
    )
    return shop


def _check_one_machine_a_stage(grid: Grid, headings: list[str], keys: Keys) -> None:
    named = [
        at for at, name in enumerate(headings) if vocabulary.names_kind(name, vocabulary.MACHINE)
    ]
    for stage, machine in permutations({*named, *(at for at in keys[1:3] if at is not None)}, 2):
        stages, machines = grid.column(stage), grid.column(machine)
        if follows(stages, machines) and 1 < len(set(stages)) < len(set(machines)):
            first_of: dict[str, str] = {}
            one, other = next(
                (first_of[key], name)
                for key, name in zip(stages, machines, strict=True)
                if first_of.setdefault(key, name) != name
            )
            refusal = neighbours.hybrid(grid.source, grid.column_name(machine))
            advice = f"If {quoted(one)} and {quoted(other)} are one machine, spell them alike."
            raise Refusal(f"{refusal} {advice}")


def _holds_setups(at: int, headings: list[str], grid: Grid) -> bool:
    if wanted := grid.source.setups:
        return by_job.named_column(wanted[0], headings, grid) == at
    return vocabulary.detail_named(headings[at]) == "setups"


def _time_column(grid: Grid, headings: list[str], keys: Keys) -> int:
    source, jobs = grid.source, grid.column(keys.job)
    if source.times is not None:
        if (named := by_job.named_column(source.times, headings, grid)) is None:
            raise source.error(f"--times names {source.times!r}, which is not one of its columns.")
        return named
    others = [
        at
        for at in range(grid.shape[1])
        if at not in keys[:3] and not _holds_setups(at, headings, grid)
    ]
    others = [at for at in others if at not in by_job.asked_for(headings, grid)]
    numeric = [
        at for at in others if 2 * sum(map(is_number, grid.column(at)[:99])) > len(jobs[:99])
    ]
    plain = [at for at in numeric if not vocabulary.is_other(headings[at])]
    varying = [at for at in plain if not follows(grid.column(at), jobs)]
    own = [at for at in varying if not follows(grid.column(at), grid.column(keys.machine))]
    headed = [at for at in others if vocabulary.names_time(headings[at])]
    found = headed or own or varying or plain or others
    if len(found) != 1:
        options = [{"times": by_job.flag_value(headings, grid, at)} for at in found]
        ends = {"start", "end"} <= {
            word for at in found for word in vocabulary.tokens(headings[at])
        }
        problem = (
            "it is a timetable, and has no column of processing times"
            if ends
            else f"{len(found) or 'no'} columns may hold the processing times"
        )
        raise source.error(f"{problem}.", options=[] if ends else options)
    return found[0]


def _visits(grid: Grid, keys: Keys) -> Visits:
    source, machines = grid.source, dict.fromkeys(grid.column(keys.machine))
    visits: Visits = {}
    for at, row in enumerate(grid.cells):
        for field, kind in (keys.job, "job"), (keys.machine, "machine"):
            if not row[field]:
                raise grid.error(at, field, f"the {kind} is missing.")
        job, machine = row[keys.job], row[keys.machine]
        if visits.setdefault(job, {}).setdefault(machine, at) != at:
            raise grid.error(at, keys.machine, f"job {quoted(job)} visits {quoted(machine)} twice.")
    with source.named_in_errors([{"rows": "machines"}] * keys.assumed):
        check_size(len(visits), len(machines))
    routes = [
        [machine for machine in machines if machine in own] == list(own) for own in visits.values()
    ]
    for job, own in visits.items():
        for machine in (machine for machine in machines if machine not in own):
            doubt = "" if all(routes) else " But jobs with routes of their own make a job shop."
            raise source.error(
                f"job {quoted(job)} has no row for machine {quoted(machine)}. "
                f"Add one, with 0 for no time.{doubt}"
            )
    return visits


def _route(grid: Grid, keys: Keys, visits: Visits) -> list[str]:
    source, machines = grid.source, list(dict.fromkeys(grid.column(keys.machine)))
    if keys.step is not None and all(map(is_number, grid.column(keys.step))):
        steps = parse_numbers(grid.with_columns([keys.step]), "step")[:, 0]
        routes = {tuple(sorted(own, key=lambda m: steps[own[m]])) for own in visits.values()}
        if len(routes) > 1:
            raise neighbours.job_shop(source)
        if not source.machines:
            return list(routes.pop())
    if source.machines:
        route = [machines[at] for at in columns.chosen(machines, source)]
        for machine in (machine for machine in machines if machine not in route):
            source.note(f"left out machine {quoted(machine)}: --machines does not name it.")
        return route
    route = list(next(iter(visits.values())))
    if len({tuple(own) for own in visits.values()}) > 1:
        refusal = neighbours.job_shop(source)
        numbered = sorted(route, key=lambda name: (len(name), name))
        shuffled = f"{refusal} If the rows are only shuffled, give the route."
        raise Refusal(
            shuffled,
            [{"machines": tuple(numbered if all(re.search(r"\d", m) for m in route) else route)}],
        )
    columns.check_route(route, source)
    return route
