"""Stages of several machines. Lanes differ in the job that each stage has, so times are gathered.

A key is a time with a job's number, from 1, in its low bits. So keys sort by time, and 0 is no job.
The front has a key for each machine: when it is free, and the job that it had last. Behind those,
each stage has the jobs that it holds, in order. Sorted ALIKE machines are that list.

table:  (stages and terms) x a power of two, the key of each job's time, and its terms
setups: stages x (before * stride + after)
"""

from typing import Any

import numpy as np

from ...constants import ALIKE, LATEST, SKIPS, SPREAD
from ..charge import charged
from ..jit import helper, routine
from ..lanes import converted, gathered, lowest_bit, maximum, minimum, scalars, skip, splat, where
from . import CHARGE, DUE, RELEASE, SHOP, TABLE, WEIGHT
from .pauses import worked

LAST_END, ARRIVING, MACHINES = range(3)


@helper
def for_jobs(table: np.ndarray, row: int, keys: Any) -> Any:
    return gathered(skip(scalars(table), row * table.shape[1]), keys & table.shape[1] - 1)


@helper
def held_in(shop: Any, front: Any) -> Any:
    stages, flags, _, layout = shop
    return skip(front, MACHINES + (0 if flags & ALIKE else np.int64(layout[stages])))


@routine
def start_on_the_best(line: Any, front: Any, stage: int) -> None:
    """Gives the ARRIVING key the time at which the job ends here."""
    table, setups, stride, _, (stages, flags, with_setups, layout), _, _ = line
    first, last, width = np.int64(layout[stage]), np.int64(layout[stage + 1]), table.shape[1]
    key, bits = front[ARRIVING], lowest_bit(width)
    job, time = key & width - 1, for_jobs(table, stage, key) >> bits
    soonest, chosen = splat(front, -1), splat(front, 0)
    for machine in range(first, last):
        state, at = front[MACHINES + machine], stages + 1 + machine
        ready = state >> bits
        if with_setups:
            setup = gathered(scalars(setups[stage]), (state & width - 1) * stride + job)
            ready = worked(scalars(layout), at, ready, setup)
        end = worked(scalars(layout), at, maximum(ready, key >> bits), time)
        soonest, chosen = minimum(end, soonest), where(end < soonest, machine, chosen)
    done = soonest * width + job
    if flags & SKIPS:
        done, chosen = where(time < 1, key, done), where(time < 1, last, chosen)
    for machine in range(first, last):
        front[MACHINES + machine] = where(chosen - machine < 1, done, front[MACHINES + machine])
    front[ARRIVING] = done


@routine
def pass_on(line: Any, front: Any, cost: Any, first_stage: int) -> None:
    """Each stage takes the ARRIVING job, and hands on the first to end of those that it holds."""
    table, _, _, charge, shop, _, _ = line
    (stages, flags, _, layout), width = shop, table.shape[1]
    held, key = held_in(shop, front), front[ARRIVING]
    done = key
    for stage in range(first_stage, stages):
        first = np.int64(layout[stage])
        if flags & ALIKE:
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
    end = done >> lowest_bit(width)
    front[LAST_END] = maximum(end, front[LAST_END])
    if charge != LATEST:
        due = converted(for_jobs(table, stages + DUE, done), np.uint64)
        weight = converted(for_jobs(table, stages + WEIGHT, done), np.uint64)
        cost[0] = charged(charge, cost[0], converted(end, np.uint64), due, weight)


@helper
def append(line: Any, front: Any, cost: Any, jobs: Any) -> None:
    """`jobs` are lanes, or one for all."""
    table, (stages, flags, _, _) = line[TABLE], line[SHOP]
    key = splat(front, 1) + jobs
    if not flags & ALIKE:
        key = key + for_jobs(table, stages + RELEASE, key) * table.shape[1]
    front[ARRIVING] = key
    pass_on(line, front, cost, 0)


@routine
def finish(line: Any, front: Any, cost: Any, energy: Any) -> None:
    (stages, _, _, layout), held = line[SHOP], held_in(line[SHOP], front)
    for stage in range(stages - 1):
        for place in range(np.int64(layout[stage]) + 1, np.int64(layout[stage + 1])):
            front[ARRIVING] = held[place]
            pass_on(line, front, cost, stage + 1)
    if line[CHARGE] != LATEST:
        energy[0] = cost[0]
        return
    cost[0], energy[0] = converted(front[LAST_END], np.uint64), splat(energy, 0)
    for machine in range(np.int64(layout[stages - 1]), np.int64(layout[stages])):
        free = converted(front[MACHINES + machine] >> lowest_bit(line[TABLE].shape[1]), np.uint64)
        energy[0] = energy[0] + cost[0] + free * SPREAD
