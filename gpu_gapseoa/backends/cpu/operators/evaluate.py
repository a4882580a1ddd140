"""Makespans of many orders, one order per lane.

table:   jobs x padded machines (see `lookup_table`)
offsets: positions x lanes, where each lane's job starts in the table
fronts:  padded machines x lanes, when each machine is free
"""

import numpy as np

from ..jit import helper, kernel
from ..lanes import chunk_size, look_up, maximum, registers, splat, vectors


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


@kernel
def evaluate(
    first: int,
    last: int,
    table: np.ndarray,
    offsets: np.ndarray,
    fronts: np.ndarray,
    orders: np.ndarray,
    makespans: np.ndarray,
) -> None:
    """Items are blocks. The spare lanes of a ragged block redo whatever they held before."""
    lanes = offsets.shape[1]
    for block in range(first, last):
        count = min(lanes, len(orders) - block * lanes)
        for lane in range(count):
            order = orders[block * lanes + lane]
            for position in range(len(order)):
                offsets[position, lane] = order[position] * table.shape[1]
        sweep(table, offsets, fronts)
        for lane in range(count):
            makespans[block * lanes + lane] = fronts[-1, lane]


@kernel
def evaluate_checked(
    first: int,
    last: int,
    table: np.ndarray,
    offsets: np.ndarray,
    fronts: np.ndarray,
    seen: np.ndarray,
    orders: np.ndarray,
    makespans: np.ndarray,
) -> None:
    """`evaluate` for a user's array: a row that is no permutation gets makespan -1.

    seen: jobs, the last row in which each job was met, counted from 1
    """
    lanes = offsets.shape[1]
    jobs, row_length = np.uint64(len(table)), np.uint64(table.shape[1])
    for block in range(first, last):
        count = min(lanes, len(orders) - block * lanes)
        for lane in range(count):
            row = block * lanes + lane
            order, stamp = orders[row], np.uint32(row + 1)
            valid = True
            for position in range(len(table)):
                job = np.uint64(np.int64(order[position]))
                if job >= jobs:
                    valid = False
                    break
                seen[job] = stamp
                offsets[position, lane] = job * row_length
            stale = np.uint32(0)
            for job_index in range(len(table)):
                stale = np.uint32(stale | (seen[job_index] ^ stamp))
            makespans[row] = 0 if valid and stale == 0 else -1
        sweep(table, offsets, fronts)
        for lane in range(count):
            if makespans[block * lanes + lane] == 0:
                makespans[block * lanes + lane] = fronts[-1, lane]
