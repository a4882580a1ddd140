"""Picks the best orders that are not too near each other."""

from typing import Any

import numpy as np

from ..jit import helper, kernel
from ..target import own_array
from .populations import Rows, copy_row

PICKED = -1


def memory_for(pool: int, jobs: int) -> tuple[np.ndarray, ...]:
    """Each job's position, the distances from the nearest survivor and the last, and the costs."""
    distances = (own_array(pool, dtype=np.int32) for _ in range(2))
    return own_array(jobs, pool, dtype=np.int16), *distances, own_array(pool, dtype=np.int64)


@helper
def measure_from(chosen: int, places: np.ndarray, distances: np.ndarray) -> None:
    for at in range(len(distances)):
        distances[at] = 0
    for job in range(len(places)):
        row, own = places[job], places[job, chosen]
        for at in range(len(distances)):
            distances[at] = np.int32(distances[at] + abs(np.int16(row[at] - own)))


@kernel
def survivors(first: int, last: int, scratch: Any, kept: Rows, pools: Any, aparts: Any) -> None:
    """Items are runs. `pools` are the children and the parents."""
    (places, nearest, distances, costs), size, children = scratch, kept[2], pools[0][2]
    for run in range(first, last):
        for at in range(len(costs)):
            orders, own_costs, own_size = pools[int(at >= children)]
            row = run * own_size + at - children * (at >= children)
            nearest[at], costs[at] = aparts[run], own_costs[row]
            for position in range(orders.shape[1] if aparts[run] else 0):
                places[orders[row, position], at] = position
        for pick in range(size):
            chosen = 0
            for at in range(len(costs)):
                further = nearest[at] - nearest[chosen]
                if further > 0 or (further == 0 and costs[at] < costs[chosen]):
                    chosen = at
            pool = pools[int(chosen >= children)]
            row = run * pool[2] + chosen - children * (chosen >= children)
            copy_row(kept, run * size + pick, pool, row)
            nearest[chosen] = PICKED
            if aparts[run]:
                measure_from(chosen, places, distances)
                for at in range(len(costs)):
                    nearest[at] = min(nearest[at], distances[at])
