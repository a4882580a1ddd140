"""Iterated greedy, an insertion at a time. `Chains` in the protocol explains the state."""

from typing import Any

import numpy as np

from ..jit import helper, kernel
from .neh import best_place, move
from .random import below, fork, stream_of

CURRENT, TRIAL, BEST, STEP, IMPROVED = range(5)
TURNS = 3


@helper
def copy(orders: np.ndarray, numbers: np.ndarray, target: int, source: int) -> None:
    numbers[target] = numbers[source]
    for position in range(orders.shape[1]):
        orders[target, position] = orders[source, position]


@helper
def take_out(orders: Any, numbers: Any, removed: int, draws: Any) -> tuple[int, int]:
    """Brings a job behind all that it is to go among. Returns where it is, and where it was."""
    trial, turns, jobs, step = orders[TRIAL], orders[TURNS], orders.shape[1], numbers[STEP]
    if step == 0:
        copy(orders, numbers, TRIAL, CURRENT)
        for taken in range(removed):
            move(trial, below(draws, 2 + taken, jobs - taken), jobs - 1)
    if step < removed:
        return jobs - removed + step, jobs - removed + step
    turn = step - removed
    drawn = turn + below(draws, 0, jobs - turn)
    turns[turn], turns[drawn] = turns[drawn], turns[turn]
    origin = 0
    while trial[origin] != turns[turn]:
        origin += 1
    move(trial, origin, jobs - 1)
    return jobs - 1, origin


@helper
def put_back(orders: Any, numbers: Any, rules: Any, draws: Any, taken: Any, best: Any) -> int:
    """`taken` is from `take_out`, and `best` a cost and its place. Returns the job's new place."""
    (removed, thresholds), (length, place), step = rules, taken, numbers[STEP]
    if step < removed or best[0] < numbers[TRIAL]:
        numbers[TRIAL], place = best
        numbers[IMPROVED] = step >= removed
    move(orders[TRIAL], length, place)
    if length == orders.shape[1] - 1 and numbers[TRIAL] < numbers[BEST]:
        copy(orders, numbers, BEST, TRIAL)
    numbers[STEP] = step + 1
    if numbers[STEP] == removed + orders.shape[1]:
        numbers[STEP] = removed * numbers[IMPROVED]
        allowed = thresholds[below(draws, 1, len(thresholds))]
        if not numbers[IMPROVED] and numbers[TRIAL] - numbers[CURRENT] <= allowed:
            copy(orders, numbers, CURRENT, TRIAL)
        numbers[IMPROVED] = 0
    return place


@kernel
def iterated_greedy(
    first: int, last: int, shop: Any, chains: Any, seeds: Any, tick: int, rules: Any, count: int
) -> None:
    """`rules` is (removed, thresholds)."""
    for run in range(first, last):
        orders, numbers, stream = chains[0][run], chains[1][run], stream_of(seeds, tick, run, 1)
        good_heads = good_tails = 0
        for insertion in range(count):
            draws = fork(stream, insertion)
            if numbers[STEP] == 0:
                good_heads = good_tails = 0
            length, origin = take_out(orders, numbers, rules[0], draws)
            if numbers[STEP] >= rules[0]:
                good_heads, good_tails = min(good_heads, origin), min(good_tails, length - origin)
            best = best_place(shop, orders[TRIAL], length, good_heads, good_tails)
            good_heads = put_back(orders, numbers, rules, draws, (length, origin), best)
            good_tails = length - good_heads
