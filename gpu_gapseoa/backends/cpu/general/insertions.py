"""Insertions for NEH and iterated greedy, a place to a lane."""

import numpy as np

from ...constants import NO_COST, TRIALS
from ...protocol.state import Chains
from ..jit import helper, kernel
from ..lanes import Scalar
from ..operators.iterated_greedy import TRIAL, Rules, move, put_back, take_out
from ..operators.random import Random, fork, stream_of
from .trials import TRIED, TrialScratch, pass_over, try_moves


@helper
def try_places(scratch: TrialScratch, order: np.ndarray, length: int, start: int) -> None:
    """order[length] at the TRIALS places from `start` on. Those before were tried just now."""
    pass_over(scratch, order, max(start - TRIALS, 0), start)
    for lane in range(TRIALS):
        scratch.cuts[0, lane], scratch.cuts[1, lane] = min(start + lane, length), length
    try_moves(scratch, order[: length + 1], start, 0, 1)


@helper
def best_place(scratch: TrialScratch, order: np.ndarray, length: int) -> tuple[Scalar, int]:
    """The least cost with order[length] among the jobs before it, and its place."""
    fronts, costs, cuts = scratch.fronts, scratch.costs, scratch.cuts
    completion = scratch.line.completion + 1  # Behind the spare slot.
    best, best_end, found = np.int64(NO_COST), np.int64(0), 0
    for start in range(0, length + 1, TRIALS):
        try_places(scratch, order, length, start)
        for lane in range(TRIALS):
            cost, end = np.int64(costs[TRIED, lane]), np.int64(fronts[TRIED, completion, lane])
            if cost < best or (cost == best and end < best_end):
                best, best_end, found = cost, end, cuts[0, lane]
    return best, found


@kernel
def neh(scratch: TrialScratch, order: np.ndarray, placed: int, until: int) -> None:
    """Inserts order[placed:until], one by one."""
    for length in range(placed, until):
        move(order, length, best_place(scratch, order, length)[1])


@kernel
def iterated_greedy(
    first: int,
    last: int,
    scratch: TrialScratch,
    chains: Chains,
    random: Random,
    rules: Rules,
    count: int,
) -> None:
    """Items are runs, each of which makes `count` insertions."""
    for run in range(first, last):
        orders, numbers, stream = chains.orders[run], chains.numbers[run], stream_of(random, run, 1)
        for insertion in range(count):
            draws = fork(stream, insertion)
            taken = take_out(orders, numbers, rules.removed, draws)
            best = best_place(scratch, orders[TRIAL], taken[0])
            put_back(orders, numbers, rules, draws, taken, best)
