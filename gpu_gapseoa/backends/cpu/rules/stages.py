"""Stages of several machines. Lanes differ in the job that each stage has, so times are gathered.

A key is a time with a job's number, from 1, in its low bits. So keys sort by time, and 0 is no job.
The front has a key for each machine: when it is free, and the job that it had last. Behind those,
each stage has the jobs that it holds, in order. Sorted ALIKE machines are that list.

table:  (stages and terms) x a power of two, the key of each job's time, its terms, and any columns
setups: stages x (before * stride + after), and last whether the stage has any
"""

from typing import cast

import numpy as np

from ....problem.problem import Problem
from ....problem.rules.stages import Stages
from ...constants import ALIKE, GROUP, LATEST, SKIPS, SPREAD, THRIFT, THRIFTY, UNLIKE
from ..charge import charged
from ..jit import helper, routine
from ..lanes import (
    Pointer,
    Scalar,
    Vector,
    converted,
    first_lane,
    gathered,
    groups,
    lane_bits,
    lowest_bit,
    maximum,
    minimum,
    scalars,
    skip,
    splat,
    where,
)
from ..line import COLUMNS, COST_STEP, DUE, RELEASE, WEIGHT, Line, Loads, line_with
from ..recurrence import LineSweep, begin, front_in
from ..target import narrowest
from .pauses import spans_after, worked

LAST_END, ARRIVING, MACHINES = range(3)


def line_for(problem: Problem) -> Line:
    """With the tables above."""
    (jobs, machines), given, width = problem.shape, problem.setups, 2**problem.job_bits
    rule, dtype = cast(Stages, problem.rule), narrowest(max(problem.largest, 2**16))
    keys = problem.times.T * width + np.arange(1, jobs + 1)
    rows = np.vstack([keys, *problem.terms, *problem.columns])
    rows[machines + COLUMNS :][: len(rule.columns)] -= 1  # All bits are set where one cannot.
    table = np.pad(rows, ((0, 0), (1, width - jobs - 1)))
    given = np.zeros((0, machines)) if given is None else given
    setups = np.pad(given, [*[(1, 0)] * (given.ndim - 1), (0, 0)]).reshape(-1, machines).T
    setups = np.column_stack([setups, setups.any(axis=1)])
    start = np.zeros(MACHINES + sum(rule.counts) * (1 if rule.flags & ALIKE else 2))
    table, setups = (array.astype(dtype, order="C") for array in (table, setups))
    return line_with(problem, table, setups, start, LAST_END)


@helper
def picked(table: Pointer, indices: Vector) -> Vector:
    """Trials share most of their order, so the lanes often agree, and one load serves them all."""
    first = first_lane(indices)
    if lane_bits(indices - first >= 1):
        return gathered(table, indices)
    return (indices & 0) + table[first]


@helper
def for_jobs(table: np.ndarray, row: int, keys: Vector) -> Vector:
    """From one row of the table, for the job in each key."""
    return picked(skip(scalars(table), row * table.shape[1]), keys & table.shape[1] - 1)


@helper
def held_in(line: Line, front: Pointer) -> Pointer:
    """The keys of the jobs that the stages hold."""
    return skip(
        front, MACHINES + (0 if line.number & ALIKE else np.int64(line.data[line.machines]))
    )


@helper
def start_on_the_best(line: Line, front: Pointer, stage: int) -> None:
    """Gives the ARRIVING key the time at which the job ends here."""
    table, stages, layout = line.table, line.machines, line.data
    first, last, width = np.int64(layout[stage]), np.int64(layout[stage + 1]), table.shape[1]
    key, bits = front[ARRIVING], lowest_bit(width)
    job, time = key & width - 1, for_jobs(table, stage, key) >> bits
    least, soonest, chosen = splat(front, -1), splat(front, 0), splat(front, 0)
    for machine in range(first, last):
        state = front[MACHINES + machine]
        ready = state >> bits
        spans = spans_after(scalars(layout), stages + 1 + machine, ready)
        if line.setups[stage, -1]:
            setup = picked(scalars(line.setups[stage]), (state & width - 1) * line.stride + job)
            ready = worked(scalars(layout), spans, ready, setup)
        own = for_jobs(table, stages + COLUMNS + machine, key) if line.number & UNLIKE else time
        end = score = worked(scalars(layout), spans, maximum(ready, key >> bits), own)
        if last - first == 1 and not line.number & SKIPS:
            front[ARRIVING] = front[MACHINES + machine] = (end << bits) + job
            return
        if line.number & UNLIKE:
            score = where(own >= -1, -1, end + own * (THRIFT if line.number & THRIFTY else 0))
        wins, least = score < least, minimum(score, least)
        soonest, chosen = where(wins, end, soonest), where(wins, machine, chosen)
    done = (soonest << bits) + job
    if line.number & SKIPS:
        done, chosen = where(time < 1, key, done), where(time < 1, last, chosen)
    states = skip(front, MACHINES)  # Read so, LLVM makes no masked store, which is slow on AMD.
    for machine in range(first, last):
        front[MACHINES + machine] = where(chosen - machine < 1, done, states[machine])
    front[ARRIVING] = done


@helper
def pass_on(line: Line, front: Pointer, cost: Pointer, first_stage: int) -> None:
    """Each stage takes the ARRIVING job, and hands on the first to end of those that it holds.

    ARRIVING then has the key of the job that the last stage took.
    """
    table, stages, layout, width = line.table, line.machines, line.data, line.table.shape[1]
    held, key = held_in(line, front), front[ARRIVING]
    done = key
    for stage in range(first_stage, stages):
        first = np.int64(layout[stage])
        if line.number & ALIKE:
            done = (maximum(key, held[first]) & -width) + for_jobs(table, stage, key)
        else:
            front[ARRIVING] = key
            start_on_the_best(line, front, stage)
            done = front[ARRIVING]
        key = done
        for place in range(np.int64(layout[stage + 1]) - 1, first, -1):
            other = held[place]
            held[place], key = maximum(other, key), minimum(other, key)
        held[first] = key
    end, front[ARRIVING] = done >> lowest_bit(width), done
    front[LAST_END] = maximum(end, front[LAST_END])
    if line.charge != LATEST:
        due, weight = for_jobs(table, stages + DUE, done), for_jobs(table, stages + WEIGHT, done)
        cost[0] = charged(line.charge, cost[0], end, due, weight)
    for other in range(len(line.others)):
        charge, row, at = line.others[other, 0], line.others[other, 1], COST_STEP * (other + 1)
        due, weight = for_jobs(table, row, done), for_jobs(table, row + 1, done)
        cost[at] = charged(charge, cost[at], end, due, weight)


@helper
def _append(line: Line, front: Pointer, cost: Pointer, jobs: Vector) -> None:
    key = splat(front, 1) + jobs
    if not line.number & ALIKE:
        key = key + for_jobs(line.table, line.machines + RELEASE, key) * line.table.shape[1]
    front[ARRIVING] = key
    pass_on(line, front, cost, 0)


def append_each(
    line: Line, loads: Loads, front: Pointer, cost: Pointer, before: np.ndarray, jobs: np.ndarray
) -> None:
    """Each lane hands in a job of its own."""
    _append(line, front, cost, converted(groups(jobs)[0], line.table.dtype.type))


def append_all(line: Line, front: Pointer, cost: Pointer, before: Scalar, jobs: np.ndarray) -> None:
    """All lanes hand in the same `jobs`."""
    for position in range(len(jobs)):
        _append(line, front, cost, jobs[position])


def finish(line: Line, front: Pointer, cost: Pointer, energy: Pointer) -> None:
    """The jobs that the stages still hold go on to the end."""
    _drain(line, front, cost, energy)


@routine
def _drain(line: Line, front: Pointer, cost: Pointer, energy: Pointer) -> None:
    stages, layout, held = line.machines, line.data, held_in(line, front)
    for stage in range(stages - 1):
        for place in range(np.int64(layout[stage]) + 1, np.int64(layout[stage + 1])):
            front[ARRIVING] = held[place]
            pass_on(line, front, cost, stage + 1)
    if line.charge != LATEST:
        energy[0] = cost[0]
        return
    cost[0], energy[0] = converted(front[LAST_END], np.uint64), splat(energy, 0)
    for machine in range(np.int64(layout[stages - 1]), np.int64(layout[stages])):
        free = converted(front[MACHINES + machine] >> lowest_bit(line.table.shape[1]), np.uint64)
        energy[0] = energy[0] + cost[0] + free * SPREAD


@helper
def _note_the_end(line: Line, fronts: np.ndarray, times: np.ndarray) -> None:
    width = line.table.shape[1]
    for lane in range(GROUP):
        key = np.int64(fronts[1 + ARRIVING, lane])
        if key % width:
            times[key % width - 1, lane] = key >> lowest_bit(width)


def sweep_ends(line: Line, own: LineSweep, jobs: np.ndarray, times: np.ndarray) -> None:
    """Jobs end in another order than they came in."""
    front, cost, layout = front_in(own.front), groups(own.energies), line.data
    begin(line, front)
    for position in range(len(jobs)):
        _append(line, front, cost, converted(groups(jobs)[position], line.table.dtype.type))
        _note_the_end(line, own.front, times)
    for stage in range(line.machines):
        first, last = np.int64(layout[stage]), np.int64(layout[stage + 1])
        latest = front[MACHINES + first]
        for place in range(first + 1, last):
            latest = maximum(latest, front[MACHINES + place])
            if stage + 1 < line.machines:
                front[ARRIVING] = held_in(line, front)[place]
                pass_on(line, front, cost, stage + 1)
                _note_the_end(line, own.front, times)
        groups(times)[len(jobs) + stage] = latest >> lowest_bit(line.table.shape[1])
