"""The paper's dive: x = x + r * (leader - x), once per unit of oxygen."""

import numpy as np

from ..jit import helper, kernel
from .populations import Rows, copy, partner
from .random import Random, below, stream_of


@helper
def approach(order: np.ndarray, leader: np.ndarray, places: np.ndarray, limit: int) -> int:
    """Applies the first `limit` swaps of leader - order, and returns how many there were."""
    for position in range(len(order)):
        places[order[position]] = position
    swaps = 0
    for position in range(len(order)):
        held, wanted = order[position], leader[position]
        if held != wanted:
            if swaps == limit:
                break
            order[position], order[places[wanted]] = wanted, held
            places[held] = places[wanted]
            swaps += 1
    return swaps


@kernel
def dive(
    first: int,
    last: int,
    places: np.ndarray,
    dived: Rows,
    penguins: Rows,
    leaders: Rows,
    random: Random,
    oxygen: int,
) -> None:
    """What a dive leaves of a swap list is the next dive's list, so all dives are one prefix."""
    (size, orders, _), dived, leaders = penguins, Rows(*dived), Rows(*leaders)
    for penguin in range(first, last):
        order, leader = dived.orders[penguin], leaders.orders[partner(penguin, size, leaders.size)]
        stream = stream_of(random, penguin, size)
        copy(order, orders[penguin])
        distance = approach(order, leader, places, len(order))
        travelled = 0
        for breath in range(oxygen):
            travelled += below(stream, breath, distance - travelled)
        copy(order, orders[penguin])
        approach(order, leader, places, travelled)
