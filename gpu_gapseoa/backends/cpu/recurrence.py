"""Fronts under any rule, and the tables from which jobs are appended to them.

A front is when each machine is free, seen from the start of an order (heads) or from its end
(tails). It has a spare slot on each side, and then the slot LATEST_START.
Job number `jobs` stands before the first job and after the last, and needs no setup.
"""

from functools import cache, wraps
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np
from numba.extending import overload

from ...problem.problem import Problem
from ...problem.rules.stages import Stages
from ..constants import ALIKE, GROUP
from .charge import charged
from .jit import OPTIONS, helper, routine
from .lanes import chunk_size, converted, groups, look_up, scalars, skip, splat
from .rules import CHARGE, DUE, FRONT, RULE, SHOP, TABLE, WEIGHT, stages
from .target import lookup_table, narrowest, own_array

# In tails, after the machines: the longest path from a later job's release to the end.
LATEST_START, FRONT_EXTRAS = 1, 3
OFFSETS, ROW, SETUP_ROW = range(3)  # Of `Line.loads`.


class Line(NamedTuple):
    table: np.ndarray  # (jobs + 1) x row length
    setups: np.ndarray  # (before * stride + after) x padded machines
    stride: int
    charge: int
    shop: tuple[int, int, int, np.ndarray]  # as rules/__init__.py has it
    front: tuple[int, int]  # its slots, and the one that has the last job's completion
    rule: np.ndarray  # empty; its one field has the name of the rule's file

    @classmethod
    def of(cls, problem: Problem) -> "Line":
        rule, machines = problem.rule, problem.shape[1]
        dtype = narrowest(max(problem.largest, 2**16 * rule.holds_jobs))
        tables = _by_stage(problem, dtype) if rule.holds_jobs else _by_job(problem, dtype)
        shop: Any = machines, rule.number, int(problem.setups is not None), rule.table.astype(dtype)
        front = machines, machines - 1
        if isinstance(rule, Stages):
            keys = stages.MACHINES + sum(rule.counts) * (1 if rule.flags & ALIKE else 2)
            front = (keys, stages.LAST_END) if rule.holds_jobs else (machines, machines)
        return cls(*tables, problem.objective.charge, shop, front, _marker(rule.file))

    def lanes(self, *shape: int) -> np.ndarray:
        return own_array(*shape, GROUP, dtype=self.table.dtype.type)

    def fronts(self, *shape: int) -> np.ndarray:
        return self.lanes(*shape, self.front[0] + FRONT_EXTRAS)

    def loads(self) -> tuple[np.ndarray, ...]:
        """Room for `append_each`: offsets, a row, and setups."""
        row, setups = self.lanes(self.table.shape[1]), self.lanes(self.setups.shape[1])
        return own_array(GROUP, dtype=np.uint32), row, setups


def _by_job(problem: Problem, dtype: type) -> tuple[np.ndarray, np.ndarray, int]:
    (jobs, machines), given = problem.shape, problem.setups
    rows = np.column_stack([problem.times, *problem.terms])
    table = lookup_table(np.pad(rows, ((0, 1), (0, 0))), dtype)
    setups = lookup_table(np.zeros((1, machines)), dtype)
    if given is None:
        return table, setups, 0
    setups = np.zeros((*[jobs + 1] * (given.ndim - 1), setups.shape[1]), dtype)
    setups[tuple(map(slice, given.shape))] = given
    return table, setups.reshape(-1, setups.shape[-1]), (jobs + 1) * (given.ndim - 2)


def _by_stage(problem: Problem, dtype: type) -> tuple[np.ndarray, np.ndarray, int]:
    """As rules/stages.py has them."""
    (jobs, machines), given, width = problem.shape, problem.setups, 2**problem.job_bits
    keys = problem.times.T * width + np.arange(1, jobs + 1)
    table = np.pad(np.vstack([keys, *problem.terms]), ((0, 0), (1, width - jobs - 1)))
    given = np.zeros((0, machines)) if given is None else given
    setups = np.pad(given, [*[(1, 0)] * (given.ndim - 1), (0, 0)]).reshape(-1, machines).T
    stride = (jobs + 1) * (given.ndim - 2)
    return np.ascontiguousarray(table, dtype), np.ascontiguousarray(setups, dtype), stride


@cache
def _marker(file: str) -> np.ndarray:
    """numba compiles a kernel for each type of its arguments, and so for each file of rules."""
    return np.zeros(0, [(file, np.uint8)])


@helper
def machines_of(line: Any) -> int:
    return line[SHOP][0]


@helper
def slots_of(line: Any) -> int:
    return line[FRONT][0]


@helper
def completion_slot(line: Any) -> int:
    return line[FRONT][1]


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


def _file_of(line: Any) -> Any:
    """The module of the rule, from numba's type of a Line."""
    (file,) = line[RULE].dtype.fields
    return import_module(f".rules.{file}", __package__)


def unless_jobs_are_held(otherwise: Any, inline: bool = True) -> Any:
    """Decorates a helper that takes a Line first. Only the one that a rule needs is compiled."""

    def decorate(usual: Any) -> Any:
        @wraps(usual)
        def either(line: Any, *args: Any) -> None:
            raise TypeError(f"{usual.__name__} works inside a kernel")

        @overload(either, {"forceinline": inline, **OPTIONS}, strict=False)
        def choose(line: Any, *args: Any) -> Any:
            return otherwise if _file_of(line) is stages else usual

        return either

    return decorate


def advance(line: Any, old: Any, new: Any, row: Any, setups: Any, step: int) -> None:
    raise TypeError("advance works inside a kernel")


@overload(advance, {"forceinline": True, **OPTIONS}, strict=False)
def _advance_by_the_rule(line: Any, old: Any, new: Any, row: Any, setups: Any, step: Any) -> Any:
    by_the_rule = _file_of(line).advance

    def call(line: Any, old: Any, new: Any, row: Any, setups: Any, step: Any) -> None:
        machines, number, with_setups, table = line[SHOP]
        shop = machines, number, with_setups, scalars(table)
        by_the_rule(old, new, row, setups, shop, np.int64(step))

    return call


@routine
def load(out: Any, table: np.ndarray, offsets: np.ndarray) -> None:
    for machine in range(0, table.shape[1], chunk_size(table)):
        look_up(skip(out, machine), table, offsets, machine)


@helper
def load_row(line: Any, out: Any, jobs: np.ndarray, offsets: np.ndarray) -> None:
    table = line[TABLE]
    for lane in range(GROUP):
        offsets[lane] = jobs[lane] * np.uint32(table.shape[1])
    load(out, table, offsets)


@helper
def load_setups(line: Any, out: Any, before: Any, after: Any, offsets: np.ndarray) -> None:
    _, setups, stride, _, (_, _, with_setups, _), _, _ = line
    if with_setups:
        for lane in range(GROUP):
            pair = np.uint32(before[lane] * np.uint32(stride) + after[lane])
            offsets[lane] = pair * np.uint32(setups.shape[1])
        load(out, setups, offsets)


@helper
def charge_job(line: Any, front: Any, cost: Any, row: Any) -> None:
    machines = machines_of(line)
    due, weight = row[machines + DUE], row[machines + WEIGHT]
    end = converted(front[completion_slot(line)], np.uint64)
    cost[0] = charged(
        line[CHARGE], cost[0], end, converted(due, np.uint64), converted(weight, np.uint64)
    )


def _hand_in_each(line: Any, loads: Any, front: Any, cost: Any, before: Any, jobs: Any) -> None:
    stages.append(line, front, cost, converted(groups(jobs)[0], line[TABLE].dtype.type))


def _hand_in_all(line: Any, front: Any, cost: Any, before: Any, jobs: np.ndarray) -> None:
    for position in range(len(jobs)):
        stages.append(line, front, cost, jobs[position])


def _hand_on_the_rest(line: Any, front: Any, cost: Any, energy: Any) -> None:
    stages.finish(line, front, cost, energy)


@unless_jobs_are_held(_hand_on_the_rest)
def finish(line: Any, front: Any, cost: Any, energy: Any) -> None:
    """Completes the cost of a whole order. Annealing follows the energy, which may say more."""
    energy[0] = cost[0]


@unless_jobs_are_held(_hand_in_each)
def append_each(line: Any, loads: Any, front: Any, cost: Any, before: Any, jobs: Any) -> None:
    """Each lane gets a job of its own."""
    offsets, row, setups = loads[OFFSETS], groups(loads[ROW]), groups(loads[SETUP_ROW])
    load_row(line, row, jobs, offsets)
    load_setups(line, setups, before, jobs, offsets)
    advance(line, front, front, row, setups, 1)
    charge_job(line, front, cost, row)


@unless_jobs_are_held(_hand_in_all, inline=False)
def append_all(line: Any, front: Any, cost: Any, before: Any, jobs: np.ndarray) -> None:
    """All lanes get the same `jobs`."""
    table, setups, stride, _, (_, _, with_setups, _), _, _ = line
    for position in range(len(jobs)):
        job = np.int64(jobs[position])
        row = skip(scalars(table), job * table.shape[1])
        own = skip(scalars(setups), (before * stride + job) * setups.shape[1] * with_setups)
        advance(line, front, front, row, own, 1)
        charge_job(line, front, cost, row)
        before = job


@helper
def sweep(line: Any, scratch: Any, jobs: np.ndarray, costs: np.ndarray) -> None:
    """The costs of whole orders, which are positions x lanes."""
    (loads, fronts, nobody, energies), cost = scratch, groups(costs)
    front = front_in(fronts)
    clear(front, slots_of(line))
    cost[0] = splat(cost, 0)
    for position in range(len(jobs)):
        append_each(
            line, loads, front, cost, jobs[position - 1] if position else nobody, jobs[position]
        )
    finish(line, front, cost, groups(energies))
