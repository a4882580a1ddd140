"""NEH insertions with Taillard's acceleration.

heads[i, k]: when machine k has finished the first i jobs
tails[i, k]: from the start of the last i jobs on machine k to the end
An insertion leaves the heads before it and the tails after it as they were.
"""

from typing import Any

import numpy as np

from ..jit import helper, kernel
from ..lanes import later


@helper
def best_place(
    shop: Any, order: np.ndarray, length: int, good_heads: int, good_tails: int
) -> tuple[int, int]:
    """The least makespan with order[length] among the jobs before it, and its first place.

    `shop` is (times, heads, tails), whose first rows up to the two counts are still right.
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


@helper
def move(order: np.ndarray, source: int, target: int) -> None:
    job = order[source]
    # Unsigned indices spare the test for negative ones.
    for position in range(source, target):
        order[np.uint64(position)] = order[np.uint64(position + 1)]
    for position in range(source, target, -1):
        order[np.uint64(position)] = order[np.uint64(position - 1)]
    order[target] = job


@kernel
def neh(shop: Any, order: np.ndarray, placed: int, until: int) -> None:
    good_heads = good_tails = 0
    for length in range(placed, until):
        _, place = best_place(shop, order, length, good_heads, good_tails)
        move(order, length, place)
        good_heads, good_tails = place, length - place
