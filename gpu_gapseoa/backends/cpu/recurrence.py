"""How a job advances a front, under each constraint, and the tables that it reads.

A front is when each machine is free, seen from the start of an order (heads) or from its end
(tails). It has a spare slot on each side, and then the slot LATEST_START.
Job number `jobs` stands before the first job and after the last, and needs no setup.
"""

from typing import Any, NamedTuple

import numpy as np

from ...problem.objectives import BLOCKING, NO_WAIT
from ...problem.problem import Problem
from ..protocol import GROUP
from .charge import charged
from .jit import helper, routine
from .lanes import chunk_size, converted, groups, look_up, maximum, scalars, skip, splat
from .target import lookup_table, narrowest, own_array

# In a row, after the job's times.
RELEASE, DUE, WEIGHT = range(3)
# In tails, after the machines: the longest path from a later job's release to the end.
LATEST_START, FRONT_EXTRAS = 1, 3


class Line(NamedTuple):
    table: np.ndarray  # (jobs + 1) x row length
    setups: np.ndarray  # (before * stride + after) x padded machines
    stride: int
    charge: int
    rules: tuple[int, int, int]  # machines, constraint, whether there are setups

    @classmethod
    def of(cls, problem: Problem) -> "Line":
        (jobs, machines), given = problem.shape, problem.setups
        dtype = narrowest(max(problem.horizon, int(problem.terms.max())))
        table = lookup_table(
            np.pad(np.hstack([problem.times, problem.terms]), ((0, 1), (0, 0))), dtype
        )
        setups, stride = lookup_table(np.zeros((1, machines)), dtype), 0
        if given is not None:
            setups = np.zeros((*[jobs + 1] * (given.ndim - 1), setups.shape[1]), dtype)
            setups[tuple(map(slice, given.shape))] = given
            setups, stride = setups.reshape(-1, setups.shape[-1]), (jobs + 1) * (given.ndim - 2)
        rules = machines, problem.constraint, int(given is not None)
        return cls(table, setups, stride, problem.objective.charge, rules)

    def lanes(self, *shape: int) -> np.ndarray:
        return own_array(*shape, GROUP, dtype=self.table.dtype.type)

    def fronts(self, *shape: int) -> np.ndarray:
        return self.lanes(*shape, self.rules[0] + FRONT_EXTRAS)

    def loads(self) -> tuple[np.ndarray, ...]:
        """Room for `append_each`: offsets, a row, and setups."""
        row, setups = self.lanes(self.table.shape[1]), self.lanes(self.setups.shape[1])
        return own_array(GROUP, dtype=np.uint32), row, setups


@helper
def front_in(array: np.ndarray) -> Any:
    return skip(groups(array), 1)


@helper
def clear(front: Any, machines: int) -> None:
    for at in range(machines + FRONT_EXTRAS - 1):
        front[at] = splat(front, 0)


@helper
def fill(jobs: np.ndarray, job: int) -> None:
    for lane in range(GROUP):
        jobs[lane] = job


@routine
def advance(old: Any, new: Any, row: Any, setups: Any, rules: Any, step: int) -> None:
    """Appends a job to heads, or with a `step` of -1, prepends it to tails. `new` may be `old`.

    Each pointer holds lanes, or scalars that all lanes share.
    """
    machines, constraint, with_setups = rules
    zero = splat(new, 0)
    at, end = (0, zero + row[machines + RELEASE]) if step > 0 else (machines - 1, zero)
    if constraint == BLOCKING:
        for _ in range(machines):
            start = maximum(end, zero + old[at] + setups[at] if with_setups else zero + old[at])
            new[at - step], end = start, start + row[at]
            at += step
        new[at - step] = end
        return
    for _ in range(machines):
        start = maximum(end, zero + old[at] + setups[at] if with_setups else zero + old[at])
        end = new[at] = start + row[at]
        at += step
    if constraint == NO_WAIT:  # It ends just as soon, and starts as late as that allows.
        for _ in range(machines):
            at -= step
            new[at], end = end, end - row[at]


@routine
def load(out: Any, table: np.ndarray, offsets: np.ndarray) -> None:
    for machine in range(0, table.shape[1], chunk_size(table)):
        look_up(skip(out, machine), table, offsets, machine)


@helper
def load_row(line: Any, out: Any, jobs: np.ndarray, offsets: np.ndarray) -> None:
    table = line[0]
    for lane in range(GROUP):
        offsets[lane] = jobs[lane] * np.uint32(table.shape[1])
    load(out, table, offsets)


@helper
def load_setups(line: Any, out: Any, before: Any, after: Any, offsets: np.ndarray) -> None:
    _, setups, stride, _, rules = line
    if rules[2]:
        for lane in range(GROUP):
            pair = np.uint32(before[lane] * np.uint32(stride) + after[lane])
            offsets[lane] = pair * np.uint32(setups.shape[1])
        load(out, setups, offsets)


@helper
def charge_job(line: Any, front: Any, cost: Any, row: Any) -> None:
    machines = line[4][0]
    due, weight = row[machines + DUE], row[machines + WEIGHT]
    end = converted(front[machines - 1], np.uint64)
    cost[0] = charged(
        line[3], cost[0], end, converted(due, np.uint64), converted(weight, np.uint64)
    )


@helper
def append_each(line: Any, loads: Any, front: Any, cost: Any, before: Any, jobs: Any) -> None:
    """Each lane gets a job of its own."""
    offsets, row, setups = loads[0], groups(loads[1]), groups(loads[2])
    load_row(line, row, jobs, offsets)
    load_setups(line, setups, before, jobs, offsets)
    advance(front, front, row, setups, line[4], 1)
    charge_job(line, front, cost, row)


@routine
def append_all(line: Any, front: Any, cost: Any, before: Any, jobs: np.ndarray) -> None:
    """All lanes get the same `jobs`."""
    table, setups, stride, _, rules = line
    for position in range(len(jobs)):
        job = np.int64(jobs[position])
        row = skip(scalars(table), job * table.shape[1])
        own = skip(scalars(setups), (before * stride + job) * setups.shape[1] * rules[2])
        advance(front, front, row, own, rules, 1)
        charge_job(line, front, cost, row)
        before = job


@helper
def sweep(line: Any, scratch: Any, jobs: np.ndarray, costs: np.ndarray) -> None:
    """The costs of whole orders, which are positions x lanes."""
    (loads, fronts, nobody), cost = scratch, groups(costs)
    front = front_in(fronts)
    clear(front, line[4][0])
    cost[0] = splat(cost, 0)
    for position in range(len(jobs)):
        append_each(
            line, loads, front, cost, jobs[position - 1] if position else nobody, jobs[position]
        )
