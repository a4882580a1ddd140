"""A problem as the general path's kernels read it.

A front is a rule's state, seen from the start of an order (heads) or from its end (tails). It has
a spare slot on each side, and then the slot LATEST_START.
Job number `jobs` stands before the first job and after the last, and needs no setup.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from ...problem.problem import Fixed, Problem
from ..constants import GROUP
from .lanes import Pointer
from .target import lookup_table, narrowest, own_array

# In a row, after the job's times. The rule's columns start at COLUMNS.
RELEASE, DUE, WEIGHT, COLUMNS = range(4)
# In tails, after the state: the longest path from a later job's release to the end.
LATEST_START, FRONT_EXTRAS = 1, 3


# Where a line has further objectives, their costs follow the first one's, so many vectors apart.
COST_STEP = 3


class Loads(NamedTuple):
    """Room for a job in each lane."""

    offsets: np.ndarray  # lanes: where its row or its setups start in their table
    row: np.ndarray  # row length x lanes
    setups: np.ndarray  # padded machines x lanes
    pair: np.ndarray  # 2 x lanes: neighbours, where some jobs keep their places


class Line(NamedTuple):
    """A shop, its rule and its objective."""

    table: np.ndarray  # (jobs + 1) x row length
    setups: np.ndarray  # (before * stride + after) x padded machines
    stride: int
    has_setups: int
    machines: int
    columns: int  # of a row, without its padding
    charge: int
    has_small_costs: bool
    number: int  # the rule's, in its file
    data: np.ndarray  # the rule's table
    start: np.ndarray  # the front before the first job
    completion: int  # the slot of a front that has the last job's completion
    others: np.ndarray  # further objectives x (charge, the column of its due dates)
    rule: np.ndarray  # empty; its first field has the name of the rule's file

    @property
    def cost_type(self) -> type:
        """Of the lanes in which trials are charged."""
        return np.uint32 if self.has_small_costs and self.table.itemsize == 2 else np.uint64

    def lanes(self, *shape: int) -> np.ndarray:
        """Zeros, with a further axis for the lanes."""
        return own_array(*shape, GROUP, dtype=self.table.dtype.type)

    def fronts(self, *shape: int) -> np.ndarray:
        """So many, in lanes."""
        return self.lanes(*shape, len(self.start) + FRONT_EXTRAS)

    def loads(self) -> Loads:
        """For one worker."""
        row, setups = self.lanes(self.table.shape[1]), self.lanes(self.setups.shape[1])
        offsets, pair = own_array(GROUP, dtype=np.uint32), own_array(2, GROUP, dtype=np.uint32)
        return Loads(offsets, row, setups, pair)


class RuleShop(NamedTuple):
    """What a rule's `advance` gets of a `Line`. So few fields fit into a call's registers."""

    machines: int
    number: int
    has_setups: int
    data: Pointer


def usual_line(problem: Problem) -> Line:
    """With a row for each job."""
    (jobs, machines), given, dtype = (
        problem.shape,
        problem.setups,
        narrowest(max(problem.largest, 3 * len(problem.times) + len(problem.rule.table))),
    )
    rows = np.column_stack([problem.times, *problem.terms, *problem.columns])
    table = lookup_table(np.pad(rows, ((0, 1), (0, 0))), dtype)
    setups = lookup_table(np.zeros((1, machines)), dtype)
    if given is not None:
        setups = np.zeros((*[jobs + 1] * (given.ndim - 1), setups.shape[1]), dtype)
        setups[tuple(map(slice, given.shape))] = given
    setups = setups.reshape(-1, setups.shape[-1])
    return line_with(problem, table, setups, problem.start, machines - 1)


def line_with(
    problem: Problem, table: np.ndarray, setups: np.ndarray, start: np.ndarray, completion: int
) -> Line:
    """For a rule that lays these out in its own way."""
    (jobs, machines), rule, given = problem.shape, problem.rule, problem.setups
    return Line(
        table,
        setups,
        stride=0 if given is None else (jobs + 1) * (given.ndim - 2),
        has_setups=int(given is not None),
        machines=machines,
        columns=machines + COLUMNS + len(problem.columns),
        charge=problem.objective.charge,
        has_small_costs=max(one.ceiling for one in (problem, *problem.others)) < 2**32,
        number=rule.number,
        data=rule.table.astype(table.dtype),
        start=start.astype(table.dtype),
        completion=completion,
        others=np.zeros((0, 2), np.int64),
        rule=_marker(rule.file),
    )


def with_others(line: Line, joint: Problem) -> Line:
    """So that a job is charged under every objective. Each column of weights follows its dates."""
    first = line.machines + COLUMNS + len(joint.rule.columns)
    others = [(one.objective.charge, first + 2 * at) for at, one in enumerate(joint.others)]
    return line._replace(others=np.array(others))


def with_fixed_jobs(line: Line, fixed: Fixed) -> Line:
    """Their table follows the rule's, and then where it starts. A front counts the free jobs."""
    data = np.concatenate([line.data, fixed.table, [len(line.data)]]).astype(line.data.dtype)
    marker = _marker(fixed.whole.rule.file, "fixed")
    return line._replace(data=data, start=np.pad(line.start, (0, 2)), rule=marker)


@cache
def _marker(*names: str) -> np.ndarray:
    """numba compiles a kernel for each type of its arguments, and so for each file of rules."""
    return np.zeros(0, [(name, np.uint8) for name in names])
