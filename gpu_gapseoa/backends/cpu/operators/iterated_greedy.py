"""Iterated greedy around an insertion. `Chains` in the protocol explains the state."""

from typing import NamedTuple

import numpy as np

from ..jit import helper
from .random import below

CURRENT, TRIAL, BEST, STEP, IMPROVED = range(5)
TURNS = 3


class Rules(NamedTuple):
    """How many jobs an iteration takes out, and by how much its result may be worse."""

    removed: int
    thresholds: np.ndarray


@helper
def move(order: np.ndarray, source: int, target: int) -> None:
    """Takes the job at `source` out, and puts it in at `target`."""
    job = order[source]
    # Unsigned indices spare the test for negative ones.
    for position in range(source, target):
        order[np.uint64(position)] = order[np.uint64(position + 1)]
    for position in range(source, target, -1):
        order[np.uint64(position)] = order[np.uint64(position - 1)]
    order[target] = job


@helper
def copy(orders: np.ndarray, numbers: np.ndarray, target: int, source: int) -> None:
    """One of a chain's orders, with its cost."""
    numbers[target] = numbers[source]
    for position in range(orders.shape[1]):
        orders[target, position] = orders[source, position]


@helper
def take_out(
    orders: np.ndarray, numbers: np.ndarray, removed: int, draws: np.uint64
) -> tuple[int, int]:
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
def put_back(
    orders: np.ndarray,
    numbers: np.ndarray,
    rules: Rules,
    draws: np.uint64,
    taken: tuple[int, int],
    best: tuple[int, int],
) -> int:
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
