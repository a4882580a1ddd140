"""2-opt, one penguin per lane."""

import numpy as np

from ..jit import helper, kernel
from .evaluate import Sweep, sweep_any
from .populations import Rows
from .random import Random, distinct_pair, stream_of


@helper
def reverse(values: np.ndarray, low: int, high: int) -> None:
    """The values from `low` to `high`, both included, in place."""
    for step in range((high - low + 1) // 2):
        left, right = np.uint64(low + step), np.uint64(high - step)
        values[left], values[right] = values[right], values[left]


@kernel
def two_opt(
    first: int,
    last: int,
    scratch: tuple[Sweep, np.ndarray],
    penguins: Rows,
    random: Random,
    tries: int,
) -> None:
    """cuts: lanes x (stream, low, high)"""
    own, cuts, (size, orders, costs) = Sweep(*scratch[0]), scratch[1], penguins
    offsets, fronts = own.offsets, own.fronts
    jobs, lanes = offsets.shape
    if jobs < 4:  # No two inner positions.
        return
    for block in range(first, last):
        count = min(lanes, len(orders) - block * lanes)
        for lane in range(count):
            penguin = block * lanes + lane
            cuts[lane, 0] = stream_of(random, penguin, size)
            for position in range(jobs):
                offsets[position, lane] = orders[penguin, position] * own.pitch
        for attempt in range(tries):
            for lane in range(count):
                low, high = distinct_pair(np.uint64(cuts[lane, 0]), 2 * attempt, jobs - 2)
                cuts[lane, 1], cuts[lane, 2] = low + 1, high + 1
                reverse(offsets[:, lane], low + 1, high + 1)
            sweep_any(own)
            for lane in range(count):
                penguin = block * lanes + lane
                if np.int64(fronts[-1, lane]) < costs[penguin]:
                    costs[penguin] = fronts[-1, lane]
                    reverse(orders[penguin], cuts[lane, 1], cuts[lane, 2])
                else:
                    reverse(offsets[:, lane], cuts[lane, 1], cuts[lane, 2])
