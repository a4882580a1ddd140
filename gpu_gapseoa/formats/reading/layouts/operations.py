"""Finds the job and machine columns of a table that has a row for each operation.

They are the two that give nearly every pairing once, in any language. Headings only break ties.
"""

from itertools import combinations, pairwise
from typing import NamedTuple

from ..cells import vocabulary
from ..cells.cell_grid import Grid
from ..cells.numbers import counts_up, is_number, value_of

# A wider table has machines as columns, or too much else to search through.
MOST_COLUMNS = 24
# With fewer rows, two columns of small times may give every pairing by chance.
FEW_OPERATIONS, SURELY_OPERATIONS = 6, 12
# A key with this many times the values of the other is the job.
MORE_JOBS = 1.5


class Keys(NamedTuple):
    """The columns that say which operation a row is."""

    job: int
    machine: int
    step: int | None = None
    # Whether only their order tells which is the job, and whether they may be no keys at all.
    assumed: bool = False
    unsure: bool = False


def keys_in(grid: Grid, headings: list[str]) -> Keys | None:
    """Those columns, by their headings and their values."""
    if not 3 <= grid.shape[1] <= MOST_COLUMNS:
        return None
    headed, columns = _by_headings(headings), [grid.column(at) for at in range(grid.shape[1])]
    hinted = [vocabulary.names_kind(h, vocabulary.JOB | vocabulary.MACHINE) for h in headings]
    likely = [at for at, column in enumerate(columns) if hinted[at] or _may_be_key(column)]
    crossing = [pair for pair in combinations(likely, 2) if _cross(*(columns[at] for at in pair))]
    if headed and (not crossing or tuple(sorted(headed[:2])) in crossing):
        return headed if headed.step is not None else _with_step(headed, crossing, columns)
    if not crossing or vocabulary.kind_of_labels(headings):
        return None
    left, right = max(crossing, key=lambda pair: sum(_is_worded(columns[at]) for at in pair))
    keys = _with_step(
        _job_first(left, right, columns, headings, grid.source.rows), crossing, columns
    )
    job, machine = columns[keys.job], columns[keys.machine]
    if keys.step is not None and not _is_worded(machine) and _ascends(job, machine):
        keys = keys._replace(machine=keys.step, step=keys.machine)
    return _judged(keys, columns, any(headings))


def _with_step(keys: Keys, crossing: list[tuple[int, int]], columns: list[list[str]]) -> Keys:
    """A further key in numbers is the step, if that leaves a column of numbers for the times."""
    numeric = [
        at for at, column in enumerate(columns) if at not in keys[:2] and not _is_worded(column)
    ]
    steps = [at for at in numeric if tuple(sorted((at, keys.job))) in crossing]
    return keys._replace(step=steps[0]) if steps and len(numeric) > 1 else keys


def _judged(keys: Keys, columns: list[list[str]], headed: bool) -> Keys | None:
    """A few rows of a table with a row for each job may give every pairing by chance."""
    job, machine, rows = columns[keys.job], columns[keys.machine], len(columns[0])
    numeric = [c for at, c in enumerate(columns) if at not in keys[:3] and not _is_worded(c)]
    times = [column for column in numeric if not follows(column, job)]
    names_each_row = any(_is_worded(column) and len(set(column)) == rows for column in columns)
    if not numeric or (len(times) > 1 and (names_each_row or rows < FEW_OPERATIONS)):
        return None
    if _is_worded(machine) or rows >= SURELY_OPERATIONS or (_is_worded(job) and headed):
        return keys
    in_runs = any(_changes(column) == len(set(column)) - 1 for column in (job, machine))
    likely = len(columns) == 3 or _is_worded(job) or (in_runs and rows >= FEW_OPERATIONS)
    return keys._replace(unsure=True) if likely else None


def _is_worded(column: list[str]) -> bool:
    return not is_number(column[0])


def _changes(column: list[str]) -> int:
    return sum(one != other for one, other in pairwise(column))


def follows(column: list[str], key: list[str]) -> bool:
    """Whether the column has one value for each of the key's."""
    return len(set(zip(key, column, strict=True))) == len(set(key))


def _by_headings(headings: list[str]) -> Keys | None:
    def first(kind: set[str]) -> int | None:
        found = (at for at, heading in enumerate(headings) if vocabulary.names_kind(heading, kind))
        return next(found, None)

    job, machine, step = first(vocabulary.JOB), first(vocabulary.MACHINE), first(vocabulary.STEP)
    sure = job is not None and machine is not None
    if job is None and machine != 0:
        job = first(vocabulary.IDENTIFIER - vocabulary.MACHINE)
    if machine is None:
        machine, step = step, None
    timed = sum(map(vocabulary.names_time, headings)) == 1
    if job is None or machine is None or job == machine or not (sure or timed):
        return None
    return Keys(job, machine, step)


def _may_be_key(column: list[str]) -> bool:
    """Names, or numbers in even steps."""
    values = set(column) - {""}
    if not 2 <= len(values) <= len(column) * 0.67:
        return False
    if not all(map(is_number, values)):
        return not any(map(is_number, values))
    ranked = sorted(map(value_of, values))
    even = len({b - a for a, b in pairwise(ranked)}) == 1
    # Codes such as 4711 are keys too, where each comes in one run of rows.
    return even or _changes(column) == len(values) - 1


def _cross(one: list[str], other: list[str]) -> bool:
    """A few rows may be missing, or doubled, and then get an error of their own."""
    full, pairings = len(set(one)) * len(set(other)), len(set(zip(one, other, strict=True)))
    slack = 0.9 if len(one) >= SURELY_OPERATIONS else 1
    worded = not (is_number(one[0]) and is_number(other[0]))
    return (
        full >= 4 and pairings >= slack * len(one) and pairings >= (0.8 if worded else 0.9) * full
    )


def _ascends(jobs: list[str], column: list[str]) -> bool:
    return counts_up([cell for job, cell in zip(jobs, column, strict=True) if job == jobs[0]])


def _job_first(
    left: int, right: int, columns: list[list[str]], headings: list[str], rows: str | None
) -> Keys:
    """--rows tells what the left one is. Failing all else, a table is sorted by job."""
    if rows:
        return Keys(left, right) if rows == "jobs" else Keys(right, left)
    votes = 0
    for at, sign in (left, 1), (right, -1):
        labels = vocabulary.kind_of_labels(list(dict.fromkeys(columns[at])))
        is_job = labels == "jobs" or vocabulary.names_kind(headings[at], vocabulary.JOB)
        is_machine = labels == "machines" or vocabulary.names_kind(
            headings[at], vocabulary.MACHINE | vocabulary.STEP
        )
        votes += sign * (is_job - is_machine)
    if not votes:
        more = len(set(columns[right])) / len(set(columns[left]))
        is_sorted_by_right = _changes(columns[right]) < _changes(columns[left])
        turned = more >= MORE_JOBS or (more > 1 and is_sorted_by_right)
        return Keys(*((right, left) if turned else (left, right)), assumed=True)
    return Keys(left, right) if votes > 0 else Keys(right, left)
