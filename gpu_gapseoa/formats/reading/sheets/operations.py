"""The long form, with a row for each operation: job, machine, time, and perhaps its step."""

import re
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from ....problem.checks import check_size
from .. import neighbours
from ..cells.cell import is_blank, quoted, roughly
from ..headings import meaning_of
from ..request import Refusal, Source
from ..tables.table import Column, Table, filled_in
from ..vocabulary import TIMES
from .operation_keys import Keys, follows, keys_in

# A wider table has machines as columns, or too much else to search through.
MOST_COLUMNS = 40
# For each job, the row of each machine.
Visits = dict[str, dict[str, int]]


def by_job(table: Table, source: Source) -> Table | None:
    """With a column for each machine. None for a table that is not in the long form."""
    if source.layout not in (None, "long") or not 3 <= len(table.columns) <= MOST_COLUMNS:
        return None
    firsts = zip(*(column.texts for column in table.columns[:3]), strict=True)
    table = table.taken([at for at, row in enumerate(firsts) if not _is_a_total(row)])
    if not table.height or (keys := keys_in(table, source)) is None:
        return None
    _check_one_machine_a_stage(table, keys, source)
    rest = table.without(keys[:3])
    time, visits = _time_column(rest, keys, source), _visits(keys, source)
    source.roles |= {keys.machine.place: "machine"} | (
        {keys.step.place: "step"} if keys.step else {}
    )
    extras = {one.role: one for one in rest.having("setups", "parallel") if one.has_values}
    label = keys.job.taken([min(own.values()) for own in visits.values()])
    columns = [replace(label, role="job", is_told=True)]
    for machine in _route(keys, visits, source):
        rows = [own.get(machine) for own in visits.values()]
        if None in rows and source.zeros != "skip":
            job = quoted(label.texts[rows.index(None)])
            problem = (
                f"job {job} has no row for machine {quoted(machine)}. Add one, with a time of 0."
            )
            raise source.error(problem, table.sheet.place, [{"zeros": "skip"}])
        column = replace(time, heading=machine, role=TIMES, is_told=True, extras=extras)
        columns.append(column.taken(rows))
    columns += [_of_the_job(one, visits) for one in rest.without([time, *extras.values()]).columns]
    left = "jobs" if keys.job.number < keys.machine.number else "machines"
    if keys.is_assumed and left == "machines":
        source.note(f"{keys.job.place} is read as the job. If not, give --rows jobs.")
    assumed = left if keys.is_assumed else None
    return replace(table, columns=columns, layout="rows are operations", assumed_rows=assumed)


def _is_a_total(texts: tuple[str, ...]) -> bool:
    return "" in texts and any(meaning_of(text).role == "total" for text in texts)


def _check_one_machine_a_stage(table: Table, keys: Keys, source: Source) -> None:
    for stage in (*table.having("machine"), *filter(None, [keys.step])):
        if follows(stage, keys.machine) and 1 < len(set(stage.cells)) < len(
            set(keys.machine.cells)
        ):
            pairs = sorted(set(zip(stage.texts, keys.machine.texts, strict=True)), reverse=True)
            one, other = next((a[1], b[1]) for a, b in pairwise(pairs) if a[0] == b[0])
            advice = f"If {quoted(one)} and {quoted(other)} are one machine, spell them alike."
            raise Refusal(f"{neighbours.hybrid(source, keys.machine.place)} {advice}")


def _time_column(rest: Table, keys: Keys, source: Source) -> Column:
    plain = [one for one in rest.having(TIMES) if one.has_values]
    varying = [one for one in plain if not follows(one, keys.job)]
    own = [one for one in varying if not follows(one, keys.machine)]
    headed = [one for one in rest.columns if one.role == "time" or one.meaning.is_work]
    found = [one for one in plain if one.is_told] or headed or own or varying or plain
    if not found and rest.having("from") and rest.having("to"):
        problem = "it is a timetable, and has no column of processing times."
        raise source.error(problem, rest.sheet.place)
    if len(found) != 1:
        problem = f"{len(found) or 'no'} columns may hold the processing times."
        raise source.error(problem, rest.sheet.place, [{"times": one.name} for one in found])
    return found[0]


def _visits(keys: Keys, source: Source) -> Visits:
    visits: Visits = {}
    rows = zip(filled_in(keys.job.texts), keys.machine.texts, strict=True)
    for at, (job, machine) in enumerate(rows):
        if not (job and machine):
            lacking, kind = (keys.machine, "machine") if job else (keys.job, "job")
            raise source.error(f"the {kind} is missing.", lacking.place_of(at))
        if visits.setdefault(job, {}).setdefault(machine, at) != at:
            problem = f"job {quoted(job)} visits {quoted(machine)} twice."
            raise source.error(problem, keys.machine.place_of(at))
    with source.named_in_errors("", [{"rows": "machines"}] * keys.is_assumed):
        check_size(len(visits), len(set(keys.machine.cells)))
    return visits


def _route(keys: Keys, visits: Visits, source: Source) -> list[str]:
    """An order of the machines that agrees with the steps of every job."""
    steps = list(map(roughly, keys.step.cells)) if keys.step else range(len(keys.job.cells))
    routes = [sorted(own, key=lambda name: steps[own[name]]) for own in visits.values()]
    names = list(dict.fromkeys(keys.machine.texts))
    graph = TopologicalSorter(dict.fromkeys(names, ()))
    for before, after in dict.fromkeys(pair for route in routes for pair in pairwise(route)):
        graph.add(after, before)
    try:
        return list(graph.static_order())
    except CycleError:
        refusal = neighbours.job_shop(source)
    if keys.step:
        raise refusal
    if source.machines:
        return names
    if all(re.search(r"\d", name) for name in names):
        names.sort(key=lambda name: (len(name), name))
    advice = "If the rows are only shuffled, give the route."
    raise Refusal(f"{refusal} {advice}", [{"machines": tuple(names)}])


def _of_the_job(column: Column, visits: Visits) -> Column:
    """What belongs to a job may stand in only one of its rows. A status must stand in all."""
    is_a_status = column.role in ("status", "done")
    counted = [is_a_status or not is_blank(cell) for cell in column.cells]
    filled = [[at for at in own.values() if counted[at]] for own in visits.values()]
    own = column.taken([rows[0] if rows else None for rows in filled])
    if all(len({column.cells[at] for at in rows}) < 2 for rows in filled):
        roles = {TIMES: "unknown", "time": "unknown", "machine": "remark"}
        return replace(own, role=roles.get(own.role, own.role))
    may_matter = is_a_status or column.has_values or column.role == "unit"
    is_harmless = column.role in ("remark", "name", "index", "total") or not may_matter
    return replace(own, role="remark" if is_harmless else "varying", is_told=False)
