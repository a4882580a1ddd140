"""Insertions for whole populations, a place to a lane. Items are penguins."""

import numpy as np

from ...constants import NO_COST, TRIALS
from ..jit import helper, kernel
from ..operators.iterated_greedy import move
from .insertions import try_places
from .trials import TRIED, TrialScratch


@helper
def take_out(order: np.ndarray, job: int) -> int:
    """Moves the job to the end, and gives where it was."""
    origin = 0
    while order[origin] != job:
        origin += 1
    move(order, origin, len(order) - 1)
    return origin


@kernel
def reinsert(
    first: int,
    last: int,
    scratch: TrialScratch,
    penguins: tuple[np.ndarray, np.ndarray],
    turns: np.ndarray,
    removed: int,
    steps: tuple[int, int],
) -> None:
    """As in operators/reinsertions.py."""
    orders, costs = penguins
    for penguin in range(first, last):
        order = orders[penguin]
        for turn in range(0 if steps[0] else removed):
            take_out(order, turns[penguin, turn])
        for turn in range(steps[0], steps[1]):
            length, place, cost = len(order) - removed + turn, 0, np.int64(NO_COST)
            if not removed:
                length, cost = len(order) - 1, costs[penguin]
                place = take_out(order, turns[penguin, turn])
            for start in range(0, length + 1, TRIALS):
                try_places(scratch, order, length, start)
                for lane in range(TRIALS):
                    tried = np.int64(scratch.costs[TRIED, lane])
                    if tried < cost:
                        place, cost = scratch.cuts[0, lane], tried
            move(order, length, place)
            costs[penguin] = cost


@kernel
def insertion_costs(
    first: int, last: int, scratch: TrialScratch, orders: np.ndarray, costs: np.ndarray
) -> None:
    """As in operators/reinsertions.py."""
    for penguin in range(first, last):
        for start in range(0, orders.shape[1], TRIALS):
            try_places(scratch, orders[penguin], orders.shape[1] - 1, start)
            for lane in range(TRIALS):
                costs[penguin, scratch.cuts[0, lane]] = scratch.costs[TRIED, lane]
