"""Costs of many orders, one order per lane."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numba import types
from numba.extending import overload

from ....dynamic import Handle
from ..jit import OPTIONS, helper, kernel
from ..lanes import chunk_size, look_up, maximum, registers, splat, vectors
from ..line import Line, Loads
from ..recurrence import LineSweep
from ..recurrence import sweep as sweep_line


class Sweep(NamedTuple):
    """A worker's memory. On the general path an offset is a job's number, and a front one row."""

    table: np.ndarray  # jobs x padded machines (see `lookup_table`)
    offsets: np.ndarray  # positions x lanes, where each lane's job starts in the table
    fronts: np.ndarray  # padded machines x lanes; the last row ends as the costs
    pitch: int  # the offset of job 1
    general: tuple[Handle, ...] | None  # A LineSweep as plain tuples, which numba types faster.


@helper
def sweep(table: np.ndarray, offsets: np.ndarray, fronts: np.ndarray) -> None:
    """Leaves a block's makespans in the last row of `fronts`."""
    front = vectors(fronts)
    times = registers(front, 8)
    for machine in range(table.shape[1]):
        front[machine] = splat(front, 0)
    for position in range(offsets.shape[0]):
        end = splat(front, 0)
        machine = 0
        while machine < table.shape[1]:
            look_up(times, table, offsets[position], machine)
            for step in range(chunk_size(table)):
                end = maximum(end, front[machine + step]) + times[step]
                front[machine + step] = end
            machine += chunk_size(table)


def sweep_any(own: Sweep) -> None:
    """The costs of the orders in `own.offsets`, by whichever path serves the problem."""
    raise TypeError("sweep_any works inside a kernel")


@overload(sweep_any, {"forceinline": True, **OPTIONS}, strict=False)
def _one_sweep(own: types.NamedTuple) -> Callable[[Sweep], None]:
    """The other is not even compiled."""
    if isinstance(own.types[-1], types.NoneType):
        return lambda own: sweep(own.table, own.offsets, own.fronts)

    def general(own: Handle) -> None:
        line, loads, front, nobody, energies = own.general
        named = LineSweep(Line(*line), Loads(*loads), front, nobody, energies)
        sweep_line(named, own.offsets, own.fronts)

    return general


@kernel
def evaluate(first: int, last: int, own: Sweep, orders: np.ndarray, costs: np.ndarray) -> None:
    """Items are blocks. The spare lanes of a ragged block redo whatever they held before."""
    own = Sweep(*own)
    offsets, fronts = own.offsets, own.fronts
    lanes = offsets.shape[1]
    for block in range(first, last):
        count = min(lanes, len(orders) - block * lanes)
        for lane in range(count):
            order = orders[block * lanes + lane]
            for position in range(len(order)):
                offsets[position, lane] = order[position] * own.pitch
        sweep_any(own)
        for lane in range(count):
            costs[block * lanes + lane] = fronts[-1, lane]


@kernel
def evaluate_checked(
    first: int, last: int, scratch: tuple[Sweep, np.ndarray], orders: np.ndarray, costs: np.ndarray
) -> None:
    """`evaluate` for a user's array: a row that is no permutation gets the cost -1.

    seen: jobs, the last row in which each job was met, counted from 1
    """
    own, seen = Sweep(*scratch[0]), scratch[1]
    for job_index in range(len(seen)):
        seen[job_index] = 0
    offsets, fronts = own.offsets, own.fronts
    lanes = offsets.shape[1]
    jobs, row_length = np.uint64(len(offsets)), np.uint64(own.pitch)
    for block in range(first, last):
        count = min(lanes, len(orders) - block * lanes)
        for lane in range(count):
            row = block * lanes + lane
            order, stamp = orders[row], np.uint32(row + 1)
            valid = True
            for position in range(len(offsets)):
                job = np.uint64(np.int64(order[position]))
                if job >= jobs:
                    valid = False
                    break
                seen[job] = stamp
                offsets[position, lane] = job * row_length
            stale = np.uint32(0)
            for job_index in range(len(offsets)):
                stale = np.uint32(stale | (seen[job_index] ^ stamp))
            costs[row] = 0 if valid and stale == 0 else -1
        sweep_any(own)
        for lane in range(count):
            if costs[block * lanes + lane] == 0:
                costs[block * lanes + lane] = fronts[-1, lane]
