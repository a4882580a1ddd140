"""Insertions for NEH and iterated greedy, with Taillard's acceleration.

An insertion leaves the heads before it and the tails after it as they were.
"""

from typing import NamedTuple

import numpy as np

from ...protocol.state import Chains
from ..jit import helper, kernel
from ..lanes import later
from .iterated_greedy import STEP, TRIAL, Rules, move, put_back, take_out
from .random import Random, fork, stream_of


class Fronts(NamedTuple):
    """A worker's memory."""

    times: np.ndarray
    heads: np.ndarray  # [i, k]: when machine k has finished the first i jobs
    tails: np.ndarray  # [i, k]: from the start of the last i jobs on machine k to the end

    @classmethod
    def of(cls, times: np.ndarray) -> "Fronts":
        """For no job yet."""
        fronts = np.zeros((2, len(times) + 1, times.shape[1]), np.int32)
        return cls(times.astype(np.int32, order="C"), *fronts)


@helper
def best_place(
    shop: Fronts, order: np.ndarray, length: int, good_heads: int, good_tails: int
) -> tuple[int, int]:
    """The least makespan with order[length] among the jobs before it, and its first place.

    The first rows of the heads and the tails, up to the two counts, are still right.
    """
    times, heads, tails = shop
    machines = times.shape[1]
    for row in range(good_heads, length):
        own, above, here, end = times[order[row]], heads[row], heads[row + 1], 0
        for machine in range(machines):
            end = later(end, above[machine]) + own[machine]
            here[machine] = end
    for row in range(good_tails, length):
        own, above, here, end = times[order[length - 1 - row]], tails[row], tails[row + 1], 0
        for step in range(machines):
            back = np.uint64(machines - 1 - step)
            end = later(end, above[back]) + own[back]
            here[back] = end
    own, best, found = times[order[length]], 1 << 62, 0
    for place in range(length + 1):
        head, tail, end, makespan = heads[place], tails[length - place], 0, 0
        for machine in range(machines):
            end = later(end, head[machine]) + own[machine]
            makespan = later(makespan, end + tail[machine])
            if makespan >= best:
                break
        if makespan < best:
            best, found = makespan, place
    return best, found


@kernel
def neh(shop: Fronts, order: np.ndarray, placed: int, until: int) -> None:
    """Inserts order[placed:until], one by one."""
    good_heads = good_tails = 0
    for length in range(placed, until):
        _, place = best_place(shop, order, length, good_heads, good_tails)
        move(order, length, place)
        good_heads, good_tails = place, length - place


@kernel
def iterated_greedy(
    first: int, last: int, shop: Fronts, chains: Chains, random: Random, rules: Rules, count: int
) -> None:
    """Items are runs."""
    for run in range(first, last):
        orders, numbers, stream = chains.orders[run], chains.numbers[run], stream_of(random, run, 1)
        good_heads = good_tails = 0
        for insertion in range(count):
            draws = fork(stream, insertion)
            if numbers[STEP] == 0:
                good_heads = good_tails = 0
            length, origin = take_out(orders, numbers, rules.removed, draws)
            if numbers[STEP] >= rules.removed:
                good_heads, good_tails = min(good_heads, origin), min(good_tails, length - origin)
            best = best_place(shop, orders[TRIAL], length, good_heads, good_tails)
            good_heads = put_back(orders, numbers, rules, draws, (length, origin), best)
            good_tails = length - good_heads
