"""Picks a beam's best children, and makes nodes of them."""

import numpy as np

from ...constants import FRONT, PRUNED
from ...protocol.beams import Nodes
from ..jit import helper, kernel
from ..lanes import Scalar
from .populations import copy

# Children are taken in by the batch, so that the loop over them needs no branch.
BATCH = 256


@helper
def keep_lowest(keys: np.ndarray, work: np.ndarray, count: Scalar, width: int) -> np.uint64:
    """Keeps the `width` lowest keys, in their order, and returns the highest of those."""
    copy(work, keys[:count])
    low, high = 0, count
    while True:  # Quickselect. The keys are distinct.
        middle = low + np.int64(work[high - 1] * np.uint64(0x9E3779B97F4A7C15) >> np.uint64(33)) % (
            high - low
        )
        pivot, work[middle] = work[middle], work[high - 1]
        split = np.uint64(low)
        for index in range(low, high - 1):
            key = work[np.uint64(index)]
            work[np.uint64(index)], work[split] = work[split], key
            split += np.uint64(key < pivot)
        work[high - 1], work[split] = work[split], pivot
        at = np.int64(split)
        if at == width - 1:
            break
        low, high = (int(at) + 1, high) if at < width else (low, int(at))
    kept = np.uint64(0)
    for index in range(count):
        keys[kept] = keys[index]
        kept += np.uint64(keys[kept] <= pivot)
    return pivot


@kernel
def shortlist(ranks: np.ndarray, keys: np.ndarray, work: np.ndarray, width: int) -> int:
    """Leaves the best children in `keys`, as rank << 32 | index, and counts all survivors.

    keys, work: at least 2 x width + BATCH
    """
    survivors, count, bar = 0, np.uint64(0), np.uint32(PRUNED)
    for start in range(0, len(ranks), BATCH):
        batch = ranks[start : start + BATCH]
        alive = np.uint32(0)
        for child in range(len(batch)):
            alive = np.uint32(alive + (batch[child] != np.uint32(PRUNED)))
        survivors += int(alive)
        for child in range(len(batch)):
            keys[count] = np.uint64(batch[child]) << np.uint64(32) | np.uint64(start + child)
            count += np.uint64(batch[child] < bar)
        if np.int64(count) > (2 * width if start + BATCH < len(ranks) else width):
            bar = np.uint32(keep_lowest(keys, work, np.int64(count), width) >> np.uint64(32))
            count = np.uint64(width)
    return survivors


@kernel
def branch(
    first: int,
    last: int,
    table: np.ndarray,
    prices: np.ndarray,
    nodes: Nodes,
    new_nodes: Nodes,
    keys: np.ndarray,
    unplaced: int,
    ends: np.ndarray,
) -> None:
    """The unplaced jobs keep their order."""
    orders, prefixes, fronts, paid = nodes
    new_orders, new_prefixes, new_fronts, new_paid = new_nodes
    machines = fronts.shape[3]
    for node in range(first, last):
        index = np.uint32(keys[node])
        parent = index // np.uint32(unplaced)
        old, order, prefix, end = orders[parent], new_orders[node], prefixes[parent], ends[parent]
        position = prefix + np.int64(index - parent * np.uint32(unplaced))
        job = old[position]
        copy(order, old)
        if end == FRONT:
            copy(order[prefix + 1 :], old[prefix:position])
            order[prefix] = job
        else:
            copy(order[position:], old[position + 1 : prefix + unplaced])
            order[prefix + unplaced - 1] = job
        new_prefixes[node], new_paid[node] = prefix + (end == FRONT), paid[parent] + prices[job]
        for kind in range(2):
            copy(new_fronts[node, 1 - end, kind], fronts[parent, 1 - end, kind])
        before, after, times = fronts[parent, end], new_fronts[node, end], table[job]
        finish = np.float32(0)
        for machine in range(machines):
            free = before[0, machine]
            start = finish if finish > free else free
            finish = start + times[np.uint64(machines - 1 - machine if end else machine)]
            after[0, machine], after[1, machine] = finish, before[1, machine] + (start - free)
