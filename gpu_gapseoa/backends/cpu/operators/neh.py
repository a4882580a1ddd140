"""NEH insertions with Taillard's acceleration.

heads[i, k]: when machine k has finished the first i jobs
tails[i, k]: from the start of the last i jobs on machine k to the end
An insertion leaves the heads before it and the tails after it as they were.
"""

import numpy as np

from ..jit import kernel
from ..lanes import later


@kernel
def neh(
    times: np.ndarray,
    heads: np.ndarray,
    tails: np.ndarray,
    order: np.ndarray,
    placed: int,
    until: int,
) -> None:
    machines = times.shape[1]
    good_heads = good_tails = 0
    for length in range(placed, until):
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
        job = order[length]
        own, best, best_place = times[job], 1 << 62, 0
        for place in range(length + 1):
            head, tail, end, makespan = heads[place], tails[length - place], 0, 0
            for machine in range(machines):
                end = later(end, head[machine]) + own[machine]
                makespan = later(makespan, end + tail[machine])
                if makespan >= best:
                    break
            if makespan < best:
                best, best_place = makespan, place
        for position in range(length, best_place, -1):
            order[position] = order[position - 1]
        order[best_place] = job
        good_heads, good_tails = best_place, length - best_place
