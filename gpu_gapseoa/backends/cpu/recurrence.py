"""Appends jobs to fronts, under any rule. line.py has the tables."""

from collections.abc import Callable
from functools import wraps
from importlib import import_module
from types import ModuleType
from typing import NamedTuple, cast

import numpy as np
from numba import types
from numba.extending import overload

from ...problem.problem import Problem
from ..constants import GROUP
from .charge import charged
from .jit import OPTIONS, Function, helper
from .lanes import (
    Pointer,
    Scalar,
    chunk_size,
    converted,
    groups,
    largest_lane,
    look_up,
    maximum,
    scalars,
    skip,
    splat,
)
from .line import (
    COST_STEP,
    DUE,
    FRONT_EXTRAS,
    WEIGHT,
    Line,
    Loads,
    RuleShop,
    usual_line,
    with_fixed_jobs,
)
from .target import own_array


class LineSweep(NamedTuple):
    """A line, and the memory in which a worker evaluates whole orders on it."""

    line: Line
    loads: Loads
    front: np.ndarray
    nobody: np.ndarray  # lanes: the job before the first
    energies: np.ndarray  # lanes

    @classmethod
    def of(cls, line: Line, jobs: int) -> "LineSweep":
        """For one worker."""
        nobody, energies = np.full(GROUP, jobs, np.uint32), own_array(GROUP, dtype=np.uint64)
        return cls(line, line.loads(), line.fronts(), nobody, energies)


def line_of(problem: Problem) -> Line:
    """As the file of its rule wants it."""
    line = getattr(_file(problem.rule.file), "line_for", usual_line)(problem.whole)
    return with_fixed_jobs(line, problem.fixed) if problem.fixed else line


def _file(name: str) -> ModuleType:
    return import_module(f".rules.{name}", __package__)


def _file_of(line: types.NamedTuple) -> ModuleType:
    """From numba's type of a Line."""
    return _file(_marks_of(line)[0])


def _marks_of(line: types.NamedTuple) -> list[str]:
    return list(line.types[Line._fields.index("rule")].dtype.fields)


def by_the_line(usual: Function, inline: bool = True, fixed: Function | None = None) -> Function:
    """A helper that takes a Line first: the rule's own if it has one, or else the `usual` one.

    Where jobs keep their places it is the `fixed` one. Only the one that a line needs is compiled.
    """

    def pick(line: types.NamedTuple) -> Function:
        if fixed and "fixed" in _marks_of(line):
            return fixed
        return getattr(_file_of(line), usual.__name__.lstrip("_"), usual)

    return _picked(usual, pick, inline)


def by_rows(usual: Function, other: Function) -> Function:
    """The `usual` helper where any job is appended by its row of the table, and else the other."""

    def pick(line: types.NamedTuple) -> Function:
        return (
            other if "fixed" in _marks_of(line) or hasattr(_file_of(line), "append_each") else usual
        )

    return _picked(usual, pick, inline=True)


def _picked(
    usual: Function, pick: Callable[[types.NamedTuple], Function], inline: bool
) -> Function:
    @wraps(usual)
    def either(line: Line, *args: object) -> None:
        raise TypeError(f"{usual.__name__} works inside a kernel")

    overload(either, {"forceinline": inline, **OPTIONS}, strict=False)(lambda line, *_: pick(line))
    return cast(Function, either)


def advance(
    line: Line, old: Pointer, new: Pointer, row: Pointer, setups: Pointer, step: int
) -> None:
    """The rule's own, as rules/__init__.py describes it."""
    raise TypeError("advance works inside a kernel")


@overload(advance, {"forceinline": True, **OPTIONS}, strict=False)
def _advance_by_the_rule(line: types.NamedTuple, *args: types.Type) -> Callable[..., None]:
    own = _file_of(line).advance

    def call(
        line: Line, old: Pointer, new: Pointer, row: Pointer, setups: Pointer, step: int
    ) -> None:
        shop = RuleShop(line.machines, line.number, line.has_setups, scalars(line.data))
        own(shop, old, new, row, setups, np.int64(step))

    return call


@helper
def front_in(array: np.ndarray) -> Pointer:
    """Behind its first spare slot."""
    return skip(groups(array), 1)


@helper
def begin(line: Line, front: Pointer) -> None:
    """The front before any job."""
    for at in range(len(line.start)):
        front[at] = splat(front, line.start[at])
    for at in range(len(line.start), len(line.start) + FRONT_EXTRAS - 1):
        front[at] = splat(front, 0)


@helper
def fill(jobs: np.ndarray, job: Scalar) -> None:
    """The same job in each lane."""
    for lane in range(GROUP):
        jobs[lane] = job


@helper
def load_rows(out: Pointer, table: np.ndarray, offsets: np.ndarray) -> None:
    """Those that start at each lane's offset."""
    for machine in range(0, table.shape[1], chunk_size(table)):
        look_up(skip(out, machine), table, offsets, machine)


@helper
def load_row(line: Line, out: Pointer, jobs: np.ndarray, offsets: np.ndarray) -> None:
    """Of each lane's job."""
    for lane in range(GROUP):
        offsets[lane] = jobs[lane] * np.uint32(line.table.shape[1])
    load_rows(out, line.table, offsets)


@helper
def load_setups(
    line: Line, out: Pointer, before: np.ndarray, after: np.ndarray, offsets: np.ndarray
) -> None:
    """Between each lane's two jobs."""
    if line.has_setups:
        for lane in range(GROUP):
            pair = np.uint32(before[lane] * np.uint32(line.stride) + after[lane])
            offsets[lane] = pair * np.uint32(line.setups.shape[1])
        load_rows(out, line.setups, offsets)


@helper
def charge_job(line: Line, front: Pointer, cost: Pointer, row: Pointer) -> None:
    """Adds the front's last job, which has this row, to the cost."""
    end, due, weight = front[line.completion], row[line.machines + DUE], row[line.machines + WEIGHT]
    cost[0] = charged(line.charge, cost[0], end, due, weight)
    for other in range(len(line.others)):
        charge, column, at = line.others[other, 0], line.others[other, 1], COST_STEP * (other + 1)
        cost[at] = charged(charge, cost[at], end, row[column], row[column + 1])


@by_the_line
def finish(line: Line, front: Pointer, cost: Pointer, energy: Pointer) -> None:
    """Completes the cost of a whole order. Annealing follows the energy, which may say more."""
    energy[0] = cost[0]


def _append_each(
    line: Line, loads: Loads, front: Pointer, cost: Pointer, before: np.ndarray, jobs: np.ndarray
) -> None:
    """Each lane gets a job of its own."""
    row, setups = groups(loads.row), groups(loads.setups)
    load_row(line, row, jobs, loads.offsets)
    load_setups(line, setups, before, jobs, loads.offsets)
    advance(line, front, front, row, setups, 1)
    charge_job(line, front, cost, row)


def _append_all(
    line: Line, front: Pointer, cost: Pointer, before: Scalar, jobs: np.ndarray
) -> None:
    """All lanes get the same `jobs`."""
    table, setups = line.table, line.setups
    for position in range(len(jobs)):
        job = np.int64(jobs[position])
        row = skip(scalars(table), job * table.shape[1])
        own = skip(
            scalars(setups), (before * line.stride + job) * setups.shape[1] * line.has_setups
        )
        advance(line, front, front, row, own, 1)
        charge_job(line, front, cost, row)
        before = job


@helper
def _count_one(line: Line, front: Pointer) -> tuple[Scalar, Scalar, Scalar, bool]:
    """For the free job that the front now gets, from the table of `Fixed`.

    Gives where in `line.data` the fixed jobs before it start and those after it start and end, and
    whether it is the first.
    """
    count = np.int64(largest_lane(converted(front[len(line.start) - 1], np.uint32)))
    front[len(line.start) - 1] = splat(front, count + 1)
    data, at = line.data, np.int64(line.data[-1])
    before, after = np.int64(data[at + count]), np.int64(data[at + count + 1])
    return at + before, at + after, at + np.int64(data[at + count + 2]), count == 0


@helper
def _number_at(line: Line, job: Scalar) -> Scalar:
    """Where `line.data` has the number of a free job in the whole problem."""
    free = np.int64(line.data[np.int64(line.data[-1])]) - 2
    return len(line.data) - 1 - free + np.int64(job)


def _each_between_fixed(
    line: Line, loads: Loads, front: Pointer, cost: Pointer, before: np.ndarray, jobs: np.ndarray
) -> None:
    (start, middle, end, is_first), data = _count_one(line, front), line.data
    others, own = loads.pair[0], loads.pair[1]
    if is_first:
        _all_in_turn(line, front, cost, len(line.table) - 1, data[start:middle])
    fill(others, np.int64(data[middle - 1]) if start < middle else len(line.table) - 1)
    for lane in range(GROUP):
        own[lane] = data[_number_at(line, jobs[lane])]
        if start == middle and not is_first:
            others[lane] = data[_number_at(line, before[lane])]
    _each_in_turn(line, loads, front, cost, others, own)
    if middle < end:
        fill(others, np.int64(data[middle]))
        _each_in_turn(line, loads, front, cost, own, others)
        _all_in_turn(line, front, cost, np.int64(data[middle]), data[middle + 1 : end])


def _all_between_fixed(
    line: Line, front: Pointer, cost: Pointer, before: Scalar, jobs: np.ndarray
) -> None:
    data, last = line.data, np.int64(len(line.table) - 1)
    for position in range(len(jobs)):
        start, middle, end, is_first = _count_one(line, front)
        if is_first:
            _all_in_turn(line, front, cost, last, data[start:middle])
        if start < middle:
            last = np.int64(data[middle - 1])
        elif not (is_first or position):
            last = np.int64(data[_number_at(line, before)])
        at = _number_at(line, jobs[position])
        _all_in_turn(line, front, cost, last, data[at : at + 1])
        last = np.int64(data[at])
        _all_in_turn(line, front, cost, last, data[middle:end])


_each_in_turn, _all_in_turn = by_the_line(_append_each), by_the_line(_append_all, inline=False)
append_each = by_the_line(_append_each, fixed=_each_between_fixed)
append_all = by_the_line(_append_all, inline=False, fixed=_all_between_fixed)


@helper
def sweep(own: LineSweep, jobs: np.ndarray, costs: np.ndarray) -> None:
    """The costs of whole orders, which are positions x lanes."""
    front, cost = front_in(own.front), groups(costs)
    begin(own.line, front)
    cost[0] = splat(cost, 0)
    for position in range(len(jobs)):
        before = jobs[position - 1] if position else own.nobody
        append_each(own.line, own.loads, front, cost, before, jobs[position])
    finish(own.line, front, cost, groups(own.energies))


@by_the_line
def sweep_ends(line: Line, own: LineSweep, jobs: np.ndarray, times: np.ndarray) -> None:
    """The same walk. `times` gets each job's end and then each machine's, in lanes."""
    front, cost = front_in(own.front), groups(own.energies)
    begin(line, front)
    machine_ends = skip(groups(times), len(jobs))
    for position in range(len(jobs)):
        before = jobs[position - 1] if position else own.nobody
        append_each(line, own.loads, front, cost, before, jobs[position])
        for lane in range(GROUP):
            times[jobs[position, lane], lane] = own.front[1 + line.completion, lane]
        for machine in range(line.machines):  # A factory may end later than the last.
            free = front[machine]
            machine_ends[machine] = maximum(machine_ends[machine], free) if position else free
