"""Anneals timetables on parallel machines, one stage at a time.

With all other stages fixed, a job has a head (when it arrives) and a tail (what it needs once it
leaves), and the makespan is the longest path through any one machine. So a move costs a few sums.
Sweeps go down the line and back up, where time runs backwards and heads change places with tails.
"""

from collections.abc import Callable
from typing import NamedTuple, cast

import numpy as np

from ...problem.problem import Problem
from ...problem.rules.stages import SKIPS, UNLIKE, Stages
from ..constants import THRESHOLDS
from ..protocol.timetables import THRESHOLD_PARTS, VISIT_EFFORT, Timetables
from .jit import helper, kernel, routine
from .lanes import Scalar
from .operators.random import Random, fork, stream_of
from .target import own_array
from .workers import LONGEST_PIECE, Workers, per_worker

# A job's neighbours on its machine, its times, and the longest paths that leave the machine by
# it or an earlier job, and that enter by it or a later one.
BEFORE, AFTER, MACHINE, END, TAIL, PATH_UP_TO, PATH_FROM, COLUMNS = range(8)
# The time of a job on a machine that cannot do it.
NEVER = 2**40
# Four jobs in a row on one machine. The middle two are new there, or nobody.
Quartet = tuple[int, int, int, int]


class Stage(NamedTuple):
    """For each job. The last is nobody: it has no times, and stands at both ends of a machine."""

    heads: np.ndarray
    times: np.ndarray  # machines x jobs; a single row if they are identical
    tails: np.ndarray
    jobs: np.ndarray  # jobs x COLUMNS


class StageShop(NamedTuple):
    """For each stage."""

    times: np.ndarray  # rows x jobs: one for each stage, or for each of its unlike machines
    rows: np.ndarray  # where the stage has its first, and then one more
    counts: np.ndarray  # of machines
    visitors: np.ndarray  # how many jobs do not pass it by


def anneal_timetables(
    problem: Problem,
    timetables: Timetables,
    random: Random,
    thresholds: np.ndarray,
    trips: int,
    workers: Workers,
    poll: Callable[[], None],
) -> None:
    """`Colony.anneal_timetables`, with a thread for each run."""
    jobs, rule = len(problem.times), cast(Stages, problem.rule)
    times, rows = problem.times, np.arange(len(rule.counts) + 1)
    if rule.flags & UNLIKE:
        times, rows = rule.data["machine_times"], np.cumsum([0, *rule.counts])
    times = np.ascontiguousarray(np.pad(np.where(times < 0, NEVER, times).T, ((0, 0), (0, 1))))
    skipped = (problem.times.T == 0) & bool(rule.flags & SKIPS)
    tails = timetables.reach[:, 1:-1, :-1]
    orders = np.lexsort((tails, np.broadcast_to(skipped, tails.shape)))
    line = StageShop(times, rows, np.array(rule.counts), jobs - skipped.sum(axis=1))
    shapes = (jobs + 1, COLUMNS), [max(rule.counts)], [max(rule.counts)]
    scratch = per_worker(lambda: tuple(own_array(*shape, dtype=np.int64) for shape in shapes))
    # A move that is made brings all later jobs of its machine up to date.
    cost, visits = jobs * (VISIT_EFFORT + 2 * jobs), 2 * trips * len(rule.counts)
    for start in range(0, visits, at_once := LONGEST_PIECE // cost + 1):
        stop = min(start + at_once, visits)
        args = line, timetables, orders, random, thresholds, (start, stop)
        workers.run(sweep, len(orders), (stop - start) * cost, poll, args, scratch)


@kernel
def sweep(
    first: int,
    last: int,
    scratch: tuple[np.ndarray, np.ndarray, np.ndarray],
    line: StageShop,
    timetables: Timetables,
    orders: np.ndarray,
    random: Random,
    thresholds: np.ndarray,
    visits: tuple[int, int],
) -> None:
    """Items are runs. Each makes these `visits` of stages, which count down the line and back."""
    (jobs, all_paths, lasts), (times, rows, counts, visitors) = scratch, line
    (reaches, all_starts, records, all_machines), stages = timetables, len(counts)
    for run in range(first, last):
        reach, starts, machines = reaches[run], all_starts[run], all_machines[run, 0]
        for visit in range(visits[0], visits[1]):
            step = 1 if visit // stages % 2 == 0 else -1
            at = visit % stages if step > 0 else stages - 1 - visit % stages
            own, heads = reach[at + 1], reach[at + 1 - step]
            stage = Stage(heads, times[rows[at] : rows[at + 1]], reach[at + 1 + step], jobs)
            order, paths = orders[run, at, : visitors[at]], all_paths[: counts[at]]
            sort_by_tail(order, own, stage.times, machines[at])
            assign(stage, order, lasts, paths, machines[at])
            stream = fork(stream_of(random, run, 1), visit)
            makespan = anneal(stage, order, paths, stream, thresholds, records[run])
            for job in order:
                own[job], machines[at, job] = jobs[job, END], jobs[job, MACHINE]
            for job in orders[run, at, visitors[at] :]:
                own[job] = heads[job]
                makespan = max(makespan, heads[job] + stage.tails[job])
            if makespan < records[run]:
                records[run] = makespan
                note_starts(starts, all_machines[run], reach, line, at + (step > 0))


@helper
def time_on(times: np.ndarray, machine: int, job: int) -> int:
    """From those of a stage."""
    return times[machine if len(times) > 1 else 0, job]


@routine
def sort_by_tail(
    order: np.ndarray, tails: np.ndarray, times: np.ndarray, machines: np.ndarray
) -> None:
    """Longest first. It comes sorted for the other direction, so few jobs move far."""
    for at in range(len(order) // 2):
        order[at], order[-1 - at] = order[-1 - at], order[at]
    for at in range(1, len(order)):
        job, place = order[at], at
        key = -tails[job], time_on(times, machines[job], job)
        while place:
            other = order[place - 1]
            if (-tails[other], time_on(times, machines[other], other)) <= key:
                break
            order[place] = other
            place -= 1
        order[place] = job


@routine
def assign(
    stage: Stage, order: np.ndarray, lasts: np.ndarray, paths: np.ndarray, machines: np.ndarray
) -> None:
    """Each job takes the machine that is free first. By longest tail, that costs no makespan.

    On unlike ones it keeps its machine.
    """
    jobs, are_unlike = stage.jobs, len(stage.times) > 1
    for machine in range(len(paths)):
        lasts[machine] = len(jobs) - 1
    for job in order:
        chosen = machines[job] if are_unlike else 0
        for machine in range(1, 0 if are_unlike else len(paths)):
            if jobs[lasts[machine], END] < jobs[lasts[chosen], END]:
                chosen = machine
        link(jobs, lasts[chosen], job)
        link(jobs, job, len(jobs) - 1)
        time_forwards(stage, job, chosen)
        lasts[chosen] = job
    for machine in range(len(paths)):
        time_backwards(stage, lasts[machine])
        paths[machine] = jobs[lasts[machine], PATH_UP_TO]


@routine
def anneal(
    stage: Stage,
    order: np.ndarray,
    paths: np.ndarray,
    stream: np.uint64,
    thresholds: np.ndarray,
    record: int,
) -> int:
    """A move for each job, or until the record falls. Gives the makespan.

    The energy is half the makespan and half the mean of the machines' longest paths. On unlike
    machines it also has a share of their work.
    """
    jobs, machines, makespan = stage.jobs, len(paths), longest(paths)
    for draw in range(len(order)):
        if makespan < record:
            break
        bits = np.int64(fork(stream, draw) >> np.uint64(1))
        at = (bits & 0xFFFFFF) * len(order) >> 24
        near = at + 1 + ((bits >> 24 & 255) * machines >> 7)
        job, two = order[at], (bits >> 52) * machines >> 11
        if len(stage.times) > 1 and bits >> 36 & 3 == 0 and is_unused(stage, order, paths, two):
            one, nobody = jobs[job, MACHINE], len(jobs) - 1
            rows = (
                (jobs[job, BEFORE], nobody, nobody, jobs[job, AFTER]),
                (nobody, job, nobody, nobody),
            )
        elif near < len(order):
            job, other = (job, order[near]) if bits >> 32 & 1 else (order[near], job)
            one, two = jobs[job, MACHINE], jobs[other, MACHINE]
            if one == two and jobs[job, AFTER] != other:
                continue
            rows = rows_after(jobs, job, other, bits >> 33 & 7)
        else:
            continue
        old = paths[one], paths[two]
        paths[one], paths[two] = (
            path_through(stage, rows[0], one),
            path_through(stage, rows[1], two),
        )
        change = paths[one] - old[0] + (one != two) * (paths[two] - old[1])
        change += machines * (longest(paths) - makespan)
        if len(stage.times) > 1 and one != two:
            change += (added_work(stage, rows[0], one) + added_work(stage, rows[1], two)) // 2
        if change * THRESHOLD_PARTS <= 2 * machines * thresholds[(bits >> 40) % THRESHOLDS]:
            put(stage, rows[0], one)
            put(stage, rows[1], two)
            makespan = longest(paths)
        else:
            paths[one], paths[two] = old
    return makespan


@helper
def is_unused(stage: Stage, order: np.ndarray, paths: np.ndarray, machine: Scalar) -> bool:
    """Whether it has no job, beside which another could go."""
    has_none = paths[machine] == 0
    for job in order[: len(order) * has_none]:
        has_none &= stage.jobs[job, MACHINE] != machine
    return has_none


@helper
def added_work(stage: Stage, row: Quartet, machine: Scalar) -> int:
    """By how much longer the row's middle jobs take on this machine than on theirs."""
    (_, times, _, jobs), added = stage, 0
    for job in row[1], row[2]:
        added += times[machine, job] - times[jobs[job, MACHINE], job]
    return added


@helper
def rows_after(jobs: np.ndarray, job: int, other: int, kind: Scalar) -> tuple[Quartet, Quartet]:
    """Of the two jobs' machines, once `job` has gone before or after `other`, or they swapped."""
    nobody, before, after = len(jobs) - 1, jobs[job, BEFORE], jobs[job, AFTER]
    left, right = jobs[other, BEFORE], jobs[other, AFTER]
    if after == other:
        return (before, other, job, right), (before, other, job, right)
    if kind < 2:
        return (before, nobody, nobody, after), (left, job, other, right)
    if kind < 3:
        return (before, nobody, nobody, after), (left, other, job, right)
    return (before, other, nobody, after), (left, job, nobody, right)


@helper
def longest(paths: np.ndarray) -> int:
    """Of the machines' paths."""
    found = 0
    for path in paths:
        found = max(found, path)
    return found


@helper
def path_through(stage: Stage, row: Quartet, machine: Scalar) -> int:
    """The longest path through a machine, if it had these four jobs in a row."""
    (heads, times, tails, jobs), (before, first, second, after) = stage, row
    one = max(jobs[before, END], heads[first]) + time_on(times, machine, first)
    two = max(one, heads[second]) + time_on(times, machine, second)
    own = max(one + tails[first], two + max(tails[second], jobs[after, TAIL]))
    return max(own, max(jobs[before, PATH_UP_TO], jobs[after, PATH_FROM]))


@routine
def put(stage: Stage, row: Quartet, machine: Scalar) -> None:
    """Gives the machine these jobs in a row, and brings its times up to date."""
    jobs, (last, first, second, after) = stage.jobs, row
    for job in first, second:
        if job != len(jobs) - 1:
            link(jobs, last, job)
            last = job
    link(jobs, last, after)
    time_forwards(stage, first if first != len(jobs) - 1 else after, machine)
    time_backwards(stage, last)


@helper
def link(jobs: np.ndarray, before: int, after: int) -> None:
    """Makes two jobs neighbours on a machine."""
    jobs[before, AFTER], jobs[after, BEFORE] = after, before


@routine
def time_forwards(stage: Stage, job: int, machine: int) -> None:
    """The ends and paths of `job` and of all later ones on its machine."""
    heads, times, tails, jobs = stage
    end, path = jobs[jobs[job, BEFORE], END], jobs[jobs[job, BEFORE], PATH_UP_TO]
    while job != len(jobs) - 1:
        end = max(end, heads[job]) + time_on(times, machine, job)
        path = max(path, end + tails[job])
        jobs[job, END], jobs[job, PATH_UP_TO], jobs[job, MACHINE] = end, path, machine
        job = jobs[job, AFTER]


@routine
def time_backwards(stage: Stage, job: int) -> None:
    """The tails and paths of `job` and of all earlier ones on its machine."""
    heads, times, tails, jobs = stage
    tail, path = jobs[jobs[job, AFTER], TAIL], jobs[jobs[job, AFTER], PATH_FROM]
    while job != len(jobs) - 1:
        tail = max(tail, tails[job]) + time_on(times, jobs[job, MACHINE], job)
        path = max(path, heads[job] + tail)
        jobs[job, TAIL], jobs[job, PATH_FROM] = tail, path
        job = jobs[job, BEFORE]


@routine
def note_starts(
    starts: np.ndarray, machines: np.ndarray, reach: np.ndarray, line: StageShop, passed: int
) -> None:
    """Numbers that sort each stage's jobs by their starts. The first `passed` have ends."""
    for at in range(len(starts)):
        times = line.times[line.rows[at] : line.rows[at + 1]]
        for job in range(starts.shape[1]):
            own, machine = reach[at + 1, job], machines[0, at, job]
            starts[at, job] = own - time_on(times, machine, job) if at < passed else -own
            machines[1, at, job] = machine
