"""The long form, with a row for each operation: job, machine, time, and perhaps its step.

Where headings do not tell, job and machine are the two columns that give each pairing once.
"""

import re
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from itertools import accumulate, combinations, pairwise
from typing import NamedTuple

from ....problem.checks import check_size
from .. import neighbours
from ..cells.cell import Kind, counts_up, is_blank, quoted, roughly
from ..headings import kind_of_labels, meaning_of
from ..request import Refusal, Source
from ..tables.table import Column, Table
from ..vocabulary import TIMES

# A wider table has machines as columns, or too much else to search through.
MOST_COLUMNS = 40
# With fewer rows, two columns of small times may give every pairing by chance.
FEW_OPERATIONS, SURELY_OPERATIONS = 6, 12
# For each job, the row of each machine.
Visits = dict[str, dict[str, int]]


class Keys(NamedTuple):
    """The columns that say which operation a row is."""

    job: Column
    machine: Column
    step: Column | None = None
    is_assumed: bool = False  # Only their sizes tell which is the job.


def by_job(table: Table, source: Source) -> Table | None:
    """With a column for each machine. None for a table that is not in the long form."""
    if source.layout not in (None, "long") or not 3 <= len(table.columns) <= MOST_COLUMNS:
        return None
    firsts = zip(*(column.texts for column in table.columns[:3]), strict=True)
    kept = [
        at
        for at, row in enumerate(firsts)
        if not ("" in row and any(meaning_of(text).role == "total" for text in row))
    ]
    if not kept or (keys := keys_in(table := table.taken(kept), source)) is None:
        return None
    _check_one_machine_a_stage(table, keys, source)
    rest = [column for column in table.columns if column not in keys[:3]]
    time, visits = _time_column(rest, keys, source), _visits(keys, source)
    for role, column in zip(("job name", "machine", "step"), keys[:3], strict=True):
        source.roles |= {column.place: role} if isinstance(column, Column) else {}
    columns = [
        replace(
            keys.job.taken([min(own.values()) for own in visits.values()]), role="job", is_told=True
        )
    ]
    by_machine = {
        role: next((one for one in rest if one.role == role and one.has_values), None)
        for role in ("setups", "parallel")
    }
    for machine in _route(keys, visits, source):
        rows = [own.get(machine) for own in visits.values()]
        if None in rows and source.zeros != "skip":
            job = quoted(list(visits)[rows.index(None)])
            problem = (
                f"job {job} has no row for machine {quoted(machine)}. Add one, with 0 for no time."
            )
            raise source.error(problem, table.sheet.place, [{"zeros": "skip"}])
        extras = {role: one.taken(rows) for role, one in by_machine.items() if one}
        columns.append(
            replace(time.taken(rows), heading=machine, role=TIMES, is_told=True, extras=extras)
        )
    columns += [_of_the_job(one, visits) for one in rest if one not in (time, *by_machine.values())]
    assumed = (
        ("jobs" if keys.job.number < keys.machine.number else "machines")
        if keys.is_assumed
        else None
    )
    if assumed == "machines":
        source.note(f"{keys.job.place} is read as the job. If not, give --rows jobs.")
    return replace(table, columns=columns, layout="rows are operations", assumed_rows=assumed)


def keys_in(table: Table, source: Source) -> Keys | None:
    """By their headings, or else by their values."""
    job = table.first("job", "lot", "product", "name")
    machines, step = table.having("machine"), table.first("step")
    machine = max(machines, key=lambda one: len(set(one.cells)), default=step)
    has_one_time = len(table.having("time")) == 1
    if (
        job
        and machine
        and (
            len(set(job.cells)) < table.height
            or (machines and not table.having(TIMES)[1:])
            or has_one_time
        )
    ):
        steps = [
            one
            for one in table.having("step", TIMES)
            if one is not machine and _is_a_step(one, job)
        ]
        return Keys(
            job, machine, steps[0] if steps and (has_one_time or steps[0] is step) else None
        )
    likely = [column for column in table.columns if _may_be_key(column)]
    crossing = [pair for pair in combinations(likely, 2) if _cross(*pair)]
    is_wide = (
        kind_of_labels([one.heading for one in table.columns])
        or sum(one.meaning.is_work for one in table.columns) > 1
    )
    if not crossing or is_wide:
        if source.layout == "long" and len(table.columns) != 3:
            raise source.error("no two columns give each pair of a job and a machine once.")
        return Keys(*table.columns[:2]) if source.layout else None
    keys = _job_first(
        *max(crossing, key=lambda pair: sum(one.kind is Kind.TEXT for one in pair)), source
    )
    numeric = [one for one in table.columns if one not in keys[:2] and one.kind is Kind.NUMBER]
    steps = [one for one in numeric if {one, keys.job} in map(set, crossing)]
    if steps and len(numeric) > 1:  # Of two keys in numbers, the step is the one that counts up.
        own = [
            cell
            for job, cell in zip(keys.job.cells, keys.machine.cells, strict=True)
            if job == keys.job.cells[0]
        ]
        keys = (
            keys._replace(machine=steps[0], step=keys.machine)
            if counts_up(own)
            else keys._replace(step=steps[0])
        )
    return keys if source.layout or _is_convincing(keys, table, source) else None


def _is_a_step(column: Column, job: Column) -> bool:
    return column.kind is Kind.NUMBER and (column.role == "step" or _cross(column, job))


def _is_convincing(keys: Keys, table: Table, source: Source) -> bool:
    """A few rows of a table with a row for each job may give every pairing by chance."""
    numeric = [one for one in table.columns if one not in keys[:3] and one.kind is Kind.NUMBER]
    names_each_row = any(
        one.kind is Kind.TEXT and len(set(one.cells)) == table.height for one in table.columns
    )
    several = sum(not _follows(one, keys.job) for one in numeric) > 1
    if not numeric or (several and (names_each_row or table.height < FEW_OPERATIONS)):
        return False
    is_named = keys.job.kind is Kind.TEXT
    if (
        keys.machine.kind is Kind.TEXT
        or table.height >= SURELY_OPERATIONS
        or (is_named and table.has_header)
    ):
        return True
    in_runs = table.height >= FEW_OPERATIONS and any(map(_is_in_runs, keys[:2]))
    if (len(table.columns) == 3 or is_named or in_runs) and not source.rows:
        problem = "it may have a row for each job, or for each operation."
        raise source.error(problem, options=[{"layout": "long"}, {"layout": "matrix"}])
    return False


def _follows(column: Column, key: Column) -> bool:
    """Whether the column has one value for each of the key's."""
    return len(set(zip(key.cells, column.cells, strict=True))) == len(set(key.cells))


def _is_in_runs(column: Column) -> bool:
    return sum(one != other for one, other in pairwise(column.cells)) == len(set(column.cells)) - 1


def _may_be_key(column: Column) -> bool:
    """Names, numbers in even steps, or codes such as 4711 that each come in one run of rows."""
    values = set(column.cells)
    if not 2 <= len(values) <= len(column.cells) * 0.67 or column.role not in (
        TIMES,
        "job",
        "lot",
        "product",
        "name",
        "machine",
        "step",
        "remark",
        "unlikely",
    ):
        return False
    if column.kinds[Kind.NUMBER] < len(column.cells):
        return not column.has_values
    return len({b - a for a, b in pairwise(sorted(map(roughly, values)))}) == 1 or _is_in_runs(
        column
    )


def _cross(one: Column, other: Column) -> bool:
    """A few rows may be missing, or doubled, and then get an error of their own."""
    full, rows = len(set(one.cells)) * len(set(other.cells)), len(one.cells)
    pairings = len(set(zip(one.cells, other.cells, strict=True)))
    share = 0.8 if Kind.TEXT in (one.kind, other.kind) else 0.9
    return pairings >= max(share * full, rows * (0.9 if rows >= SURELY_OPERATIONS else 1))


def _job_first(left: Column, right: Column, source: Source) -> Keys:
    """--rows tells what the left one is. Failing all else, there are more jobs than machines."""

    def vote(column: Column) -> int:
        labels = kind_of_labels(list(dict.fromkeys(column.texts)))
        return (labels == "jobs" or column.role in ("job", "product")) - (
            labels == "machines" or column.role in ("machine", "step")
        )

    votes = {"jobs": 1, "machines": -1}.get(source.rows or "", vote(left) - vote(right))
    more = len(set(right.cells)) / len(set(left.cells))
    is_turned = votes < 0 if votes else more >= 1.5 or (more > 1 and _is_in_runs(right))
    return Keys(*((right, left) if is_turned else (left, right)), is_assumed=not votes)


def _check_one_machine_a_stage(table: Table, keys: Keys, source: Source) -> None:
    for stage in [*table.having("machine"), *filter(None, [keys.step])]:
        first_of: dict[str, str] = {}
        for key, name in zip(stage.texts, keys.machine.texts, strict=True):
            if (
                first_of.setdefault(key, name) != name
                and _follows(stage, keys.machine)
                and len(set(stage.cells)) > 1
            ):
                refusal = neighbours.hybrid(source, keys.machine.place)
                advice = f"If {quoted(first_of[key])} and {quoted(name)} are one machine, spell them alike."
                raise Refusal(f"{refusal} {advice}")


def _time_column(rest: list[Column], keys: Keys, source: Source) -> Column:
    plain = [one for one in rest if one.role == TIMES and one.has_values]
    varying = [one for one in plain if not _follows(one, keys.job)]
    own = [one for one in varying if not _follows(one, keys.machine)]
    headed = [one for one in rest if one.role == "time" or one.meaning.is_work]
    found = [one for one in plain if one.is_told] or headed or own or varying or plain
    if not found and {"from", "to"} <= {one.role for one in rest}:
        raise source.error(
            "it is a timetable, and has no column of processing times.", keys.job.sheet.place
        )
    if len(found) != 1:
        problem = f"{len(found) or 'no'} columns may hold the processing times."
        raise source.error(problem, keys.job.sheet.place, [{"times": one.name} for one in found])
    return found[0]


def _visits(keys: Keys, source: Source) -> Visits:
    visits: Visits = {}
    # A merged cell has the job's name in its first row only.
    jobs = accumulate(keys.job.texts, lambda above, own: own or above)
    for at, (job, machine) in enumerate(zip(jobs, keys.machine.texts, strict=True)):
        if not (job and machine):
            lacking, kind = (keys.machine, "machine") if job else (keys.job, "job")
            raise source.error(f"the {kind} is missing.", lacking.place_of(at))
        if visits.setdefault(job, {}).setdefault(machine, at) != at:
            raise source.error(
                f"job {quoted(job)} visits {quoted(machine)} twice.", keys.machine.place_of(at)
            )
    with source.named_in_errors("", [{"rows": "machines"}] * keys.is_assumed):
        check_size(len(visits), len(set(keys.machine.cells)))
    return visits


def _route(keys: Keys, visits: Visits, source: Source) -> list[str]:
    """The one order of the machines that agrees with the steps of every job."""
    steps = list(map(roughly, keys.step.cells)) if keys.step else range(len(keys.job.cells))
    routes = dict.fromkeys(
        tuple(sorted(own, key=lambda name: steps[own[name]])) for own in visits.values()
    )
    graph = TopologicalSorter({name: () for route in routes for name in route})
    for before, after in {pair for route in routes for pair in pairwise(route)}:
        graph.add(after, before)
    try:
        return list(graph.static_order())
    except CycleError:
        route, refusal = list(dict.fromkeys(keys.machine.texts)), neighbours.job_shop(source)
    if keys.step:
        raise refusal
    if source.machines:
        return route
    if all(re.search(r"\d", name) for name in route):
        route.sort(key=lambda name: (len(name), name))
    raise Refusal(
        f"{refusal} If the rows are only shuffled, give the route.", [{"machines": tuple(route)}]
    )


def _of_the_job(column: Column, visits: Visits) -> Column:
    """What belongs to a job may stand in only one of its rows."""
    filled = [
        [at for at in own.values() if not is_blank(column.cells[at])] for own in visits.values()
    ]
    own = column.taken([rows[0] if rows else None for rows in filled])
    is_marked = column.role in ("status", "done") and any(
        0 < len(rows) < len(all_rows)
        for rows, all_rows in zip(filled, visits.values(), strict=True)
    )
    if is_marked or any(len({column.cells[at] for at in rows}) > 1 for rows in filled):
        is_harmless = column.role in ("remark", "name", "index", "total") or not (
            column.has_values or column.role in ("status", "done")
        )
        return replace(own, role="remark" if is_harmless else "varying", is_told=False)
    return replace(
        own, role={TIMES: "unknown", "time": "unknown", "machine": "remark"}.get(own.role, own.role)
    )
