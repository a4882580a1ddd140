"""Finds the job and the machine in the long form.

Where headings do not tell, they are the two columns that give nearly every pairing once.
"""

from itertools import combinations, pairwise
from typing import NamedTuple

from ..cells.cell import Kind, counts_up, roughly
from ..headings import KEYS, kind_of_labels
from ..request import Source
from ..tables.table import Column, Table
from ..vocabulary import TIMES

# With fewer rows, two columns of small times may give every pairing by chance.
FEW_OPERATIONS, SURELY_OPERATIONS = 6, 12


class Keys(NamedTuple):
    """The columns that say which operation a row is."""

    job: Column
    machine: Column
    step: Column | None = None
    is_assumed: bool = False  # Only their sizes tell which is the job.


def keys_in(table: Table, source: Source) -> Keys | None:
    """None for a table with a row for each job."""
    if keys := _by_headings(table):
        return keys
    likely = [one for one in table.having(TIMES, "step", *KEYS) if _may_be_key(one)]
    crossing = [pair for pair in combinations(likely, 2) if _cross(*pair)]
    is_wide = sum(one.meaning.is_work for one in table.columns) > 1
    if not crossing or is_wide or kind_of_labels([one.heading for one in table.columns]):
        if source.layout and len(table.columns) != 3:
            raise source.error("no two columns give each pair of a job and a machine once.")
        return Keys(table.columns[0], table.columns[1]) if source.layout else None
    left, right = max(crossing, key=lambda pair: sum(one.kind is Kind.TEXT for one in pair))
    keys = _job_first(left, right, source.rows)
    numeric = [one for one in table.without(keys[:2]).columns if one.kind is Kind.NUMBER]
    steps = [one for one in numeric if one in likely and _cross(one, keys.job)]
    if steps and numeric[1:]:  # Of two keys in numbers, the step is the one that counts up.
        pairs = zip(keys.job.cells, keys.machine.cells, strict=True)
        is_turned = counts_up([cell for job, cell in pairs if job == keys.job.cells[0]])
        machine, step = (steps[0], keys.machine) if is_turned else (keys.machine, steps[0])
        keys = keys._replace(machine=machine, step=step)
    return keys if source.layout or _is_convincing(keys, table, source) else None


def follows(column: Column, key: Column) -> bool:
    """Whether the column has one value for each of the key's."""
    return len(set(zip(key.cells, column.cells, strict=True))) == len(set(key.cells))


def _by_headings(table: Table) -> Keys | None:
    job, machines = table.first("job", "lot", "product", "name"), table.having("machine")
    machine = max(machines, key=lambda one: len(set(one.cells)), default=table.first("step"))
    if not (job and machine):
        return None
    has_one_time = len(table.having("time")) == 1
    is_narrow = machines and not table.having(TIMES)[1:]
    if not (has_one_time or is_narrow or len(set(job.cells)) < table.height):
        return None
    plain = [one for one in table.having(TIMES) if has_one_time and _cross(one, job)]
    steps = (one for one in table.having("step") + plain if one.kind is Kind.NUMBER)
    return Keys(job, machine, next((one for one in steps if one is not machine), None))


def _is_convincing(keys: Keys, table: Table, source: Source) -> bool:
    """A few rows of a table with a row for each job may give every pairing by chance."""
    numeric = [one for one in table.without(keys[:3]).columns if one.kind is Kind.NUMBER]
    texts = [one for one in table.columns if one.kind is Kind.TEXT]
    names_each_row = any(len(set(one.cells)) == table.height for one in texts)
    several = sum(not follows(one, keys.job) for one in numeric) > 1
    if not numeric or (several and (names_each_row or table.height < FEW_OPERATIONS)):
        return False
    is_named = keys.machine in texts or (keys.job in texts and table.has_header)
    if is_named or table.height >= SURELY_OPERATIONS:
        return True
    in_runs = table.height >= FEW_OPERATIONS and any(map(_is_in_runs, keys[:2]))
    if (len(table.columns) == 3 or keys.job in texts or in_runs) and not source.rows:
        problem = "it may have a row for each job, or for each operation."
        raise source.error(problem, options=[{"layout": "long"}, {"layout": "matrix"}])
    return False


def _is_in_runs(column: Column) -> bool:
    return sum(one != other for one, other in pairwise(column.cells)) == len(set(column.cells)) - 1


def _may_be_key(column: Column) -> bool:
    """Names, numbers in even steps, or codes such as 4711 that each come in one run of rows."""
    values = set(column.cells)
    if not 2 <= len(values) <= len(column.cells) * 0.67:
        return False
    if column.kinds[Kind.NUMBER] < len(column.cells):
        return not column.has_values
    steps = {after - before for before, after in pairwise(sorted(map(roughly, values)))}
    return len(steps) == 1 or _is_in_runs(column)


def _cross(one: Column, other: Column) -> bool:
    """A few rows may be missing, or doubled, and then get an error of their own."""
    full, rows = len(set(one.cells)) * len(set(other.cells)), len(one.cells)
    pairings = len(set(zip(one.cells, other.cells, strict=True)))
    share = 0.8 if Kind.TEXT in (one.kind, other.kind) else 0.9
    return pairings >= max(share * full, rows * (0.9 if rows >= SURELY_OPERATIONS else 1))


def _job_first(left: Column, right: Column, rows: str | None) -> Keys:
    """--rows tells what the left one is. Failing all else, there are more jobs than machines."""
    votes = {"jobs": 1, "machines": -1}.get(rows or "", _vote(left) - _vote(right))
    more = len(set(right.cells)) / len(set(left.cells))
    is_turned = votes < 0 if votes else more >= 1.5 or (more > 1 and _is_in_runs(right))
    return Keys(*((right, left) if is_turned else (left, right)), is_assumed=not votes)


def _vote(column: Column) -> int:
    labels = kind_of_labels(list(dict.fromkeys(column.texts)))
    is_a_job = labels == "jobs" or column.role in ("job", "product")
    return is_a_job - (labels == "machines" or column.role in ("machine", "step"))
