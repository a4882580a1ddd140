"""The timetable of a shop with parallel machines, downtime or skipped operations.

`serve` is plain Python that numba can compile too, which a large shop needs.
"""

import sys
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from ..dynamic import Array
from .order import Solution
from .problem import Problem
from .rules.base import NOBODY, Timetable
from .rules.stages import SKIPS, THRIFT, THRIFTY, UNLIKE, Stages

Time = TypeVar("Time", int, float)
# From so many operations on, the compiled code is faster: if numba is loaded, and if it is not.
LEAST_COMPILED, LEAST_WORTH_LOADING = 1500, 200_000
START, END, SETUP_START, SETUP_END, SETUP, MACHINE, BEFORE, COLUMNS = range(8)
FREE, LAST, HELD = range(3)


class Stage(NamedTuple):
    """One stage's data. Each but `setups` is a list for Python, and an array for numba."""

    times: Array  # of each job; 0 if it may skip the stage
    lengths: Array  # for each job its time on each unlike machine, in a row; else `times`
    given: Array  # each job's machine; empty if it may choose
    setups: Array  # before x after; a single row if they are by job, and none if there are none
    spans: Array  # of downtime, for all machines
    firsts: Array  # where each machine of this stage has its spans, and then one more
    flags: int


def dispatched(problem: Problem, rule: Stages, solution: Solution) -> Timetable:
    """A job with no machine given takes the first of those on which it would end soonest."""
    jobs, stages = problem.shape
    table = np.empty((stages, COLUMNS, jobs), np.int64)
    for stage, columns in enumerate(_served(problem, rule, solution)):
        table[stage] = np.reshape(columns, (COLUMNS, jobs))
    return Timetable(*(table[:, column].T for column in (START, END, *range(END, COLUMNS))))


def completions(problem: Problem, rule: Stages, solution: Solution) -> np.ndarray:
    """When each job ends, without the memory of a whole timetable."""
    *_, last = _served(problem, rule, solution)
    return np.reshape(last, (COLUMNS, -1))[END]


def _served(problem: Problem, rule: Stages, solution: Solution) -> Iterator[Array]:
    """The columns of each stage in turn, in the same memory."""
    (jobs, stages), setups = problem.shape, problem.setups
    function, own = _server_for(problem.times.size)
    given = np.array(solution.machines, np.int64).reshape(-1, stages)
    spans, firsts = own(rule.data["down"].reshape(-1, 2)), np.cumsum([0, *rule.spans_by_machine])
    setups = np.zeros((0, jobs, stages), np.int64) if setups is None else setups
    orders, arrivals = [solution.order, *solution.later_stages], own(problem.terms.release)
    columns = own(np.zeros(COLUMNS * jobs))
    for at, machines in enumerate(rule.machines):
        if at < len(orders):
            queue = own(np.array(orders[at]))
        times = own(problem.times[:, at])
        stage = Stage(
            times,
            own(rule.times_on(problem.times, at).ravel()) if rule.flags & UNLIKE else times,
            own(given[:, at]),
            np.array(setups.reshape(-1, jobs, stages)[..., at], np.int64),
            spans,
            own(firsts[machines.start : machines.stop + 1]),
            rule.flags,
        )
        function(stage, queue, arrivals, own(np.zeros((3, len(machines)))), columns)
        yield columns


def _server_for(operations: int) -> tuple[Callable[..., None], Callable[[np.ndarray], Array]]:
    """`serve`, and what copies an array into the form that it works fastest on."""
    if operations < (LEAST_COMPILED if "numba" in sys.modules else LEAST_WORTH_LOADING):
        return serve, lambda array: array.astype(np.int64).tolist()
    from ..backends.cpu.dispatch import compiled_serve

    return compiled_serve, lambda array: array.astype(np.int64, order="C")


def serve(stage: Stage, queue: Array, arrivals: Array, machines: Array, columns: Array) -> None:
    """One stage does the jobs of `queue`. That and `arrivals` are then those of the next stage."""
    times, lengths, given, setups, spans, firsts, flags = stage
    jobs, free, last, count = len(times), machines[FREE], machines[LAST], len(firsts) - 1
    for machine in range(count):
        last[machine] = NOBODY
    for job in queue:
        arrival, least = arrivals[job], -1
        row = arrival, arrival, arrival, arrival, 0, 0, NOBODY
        for machine in range(count if times[job] or not flags & SKIPS else 0):
            time = lengths[job * count + machine] if flags & UNLIKE else times[job]
            if time < 0 or (len(given) and given[job] != machine):
                continue
            setup, before = 0, last[machine]
            if len(setups) == 1 or (len(setups) and before != NOBODY):
                setup = int(setups[before if len(setups) > 1 else 0, job])
            down = spans[firsts[machine] : firsts[machine + 1]]
            setup_start, setup_end = worked(down, free[machine], setup)
            start, end = worked(down, max(setup_end, arrival), time)
            score = end + THRIFT * time if flags & THRIFTY else end
            if least < 0 or score < least:
                least, row = score, (start, end, setup_start, setup_end, setup, machine, before)
        if least >= 0:
            free[row[MACHINE]], last[row[MACHINE]], arrivals[job] = row[END], job, row[END]
        for column in range(COLUMNS):
            columns[column * jobs + job] = row[column]
    hand_on(queue, arrivals, machines[HELD])


def hand_on(queue: Array, ends: Array, held: Array) -> None:
    """A stage holds as many jobs as it has machines, and hands on the one that ends first."""
    count = handed = 0
    for position in range(len(queue)):
        job, place = queue[position], count
        while place and (ends[held[place - 1]], held[place - 1]) < (ends[job], job):
            held[place], place = held[place - 1], place - 1
        held[place], count = job, count + 1
        while count == len(held) or (count and position == len(queue) - 1):
            queue[handed], handed, count = held[count - 1], handed + 1, count - 1


def worked(down: Sequence[Sequence[Time]], ready: Time, length: Time) -> tuple[Time, Time]:
    """The start and the end of work that pauses in these spans, which are in the order of time."""
    start, end, at, later = ready, ready + length, 0, len(down)
    while later - at > 1:
        middle = (at + later) // 2
        at, later = (middle, later) if down[middle][0] <= ready else (at, middle)
    while at < len(down) and end > down[at][0]:
        stop, restart, at = down[at][0], down[at][1], at + 1
        if ready < restart:
            end += restart - max(stop, ready)
            start = restart if start >= stop else start
    return start, end
