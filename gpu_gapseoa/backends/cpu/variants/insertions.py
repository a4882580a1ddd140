"""Insertions for NEH and iterated greedy, a place to a lane."""

from typing import Any

import numpy as np

from ...constants import NO_COST, TRIALS
from ..jit import helper, kernel
from ..operators.iterated_greedy import TRIAL, move, put_back, take_out
from ..operators.random import Random, fork, stream_of
from ..recurrence import completion_slot
from .trials import TRIED, pass_over, try_moves


@helper
def best_place(line: Any, scratch: Any, order: np.ndarray, length: int) -> tuple[Any, int]:
    """The least cost with order[length] among the jobs before it, and its place."""
    _, fronts, costs, cuts, _ = scratch
    completion = completion_slot(line) + 1  # Behind the spare slot.
    best, best_end, found = np.int64(NO_COST), np.int64(0), 0
    for start in range(0, length + 1, TRIALS):
        pass_over(line, scratch, order, max(start - TRIALS, 0), start)
        for lane in range(TRIALS):
            cuts[0, lane], cuts[1, lane] = min(start + lane, length), length
        try_moves(line, scratch, order[: length + 1], start, 0, 1)
        for lane in range(TRIALS):
            cost, end = np.int64(costs[TRIED, lane]), np.int64(fronts[TRIED, completion, lane])
            if cost < best or (cost == best and end < best_end):
                best, best_end, found = cost, end, cuts[0, lane]
    return best, found


@kernel
def neh(scratch: Any, order: np.ndarray, placed: int, until: int) -> None:
    line, trials = scratch
    for length in range(placed, until):
        move(order, length, best_place(line, trials, order, length)[1])


@kernel
def iterated_greedy(
    first: int, last: int, scratch: Any, chains: Any, random: Random, rules: Any, count: int
) -> None:
    line, trials = scratch
    for run in range(first, last):
        orders, numbers, stream = chains[0][run], chains[1][run], stream_of(random, run, 1)
        for insertion in range(count):
            draws = fork(stream, insertion)
            taken = take_out(orders, numbers, rules[0], draws)
            best = best_place(line, trials, orders[TRIAL], taken[0])
            put_back(orders, numbers, rules, draws, taken, best)
