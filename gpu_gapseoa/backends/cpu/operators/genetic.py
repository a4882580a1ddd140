"""Crossover and mutation. A chance is a probability multiplied by 2^32."""

import numpy as np

from ..jit import kernel
from .populations import copy, partner
from .random import below, distinct_pair, stream_of

FROM_MOTHER, FROM_FATHER = 1, 2


@kernel
def crossover(
    first: int,
    last: int,
    traded: np.ndarray,
    daughters: np.ndarray,
    sons: np.ndarray,
    mothers: np.ndarray,
    size: int,
    fathers: np.ndarray,
    father_size: int,
    seeds: np.ndarray,
    tick: int,
    chance: int,
) -> None:
    """The children trade a segment, and then trade their duplicates outside it, left to right."""
    jobs = mothers.shape[1]
    for penguin in range(first, last):
        daughter, son = daughters[penguin], sons[penguin]
        copy(daughter, mothers[penguin])
        copy(son, fathers[partner(penguin, size, father_size)])
        stream = stream_of(seeds, tick, penguin, size)
        if below(stream, 0, 1 << 32) >= chance:
            continue
        low, high = distinct_pair(stream, 1, jobs + 1)
        for job in range(jobs):
            traded[job] = 0
        for position in range(low, high):
            traded[daughter[position]] |= FROM_MOTHER
            traded[son[position]] |= FROM_FATHER
            daughter[position], son[position] = son[position], daughter[position]
        twin = 0
        for position in range(jobs):
            if traded[daughter[position]] == FROM_FATHER and not low <= position < high:
                while traded[son[twin]] != FROM_MOTHER or low <= twin < high:
                    twin += 1
                daughter[position], son[twin] = son[twin], daughter[position]
                twin += 1


@kernel
def mutate(
    first: int,
    last: int,
    orders: np.ndarray,
    size: int,
    seeds: np.ndarray,
    tick: int,
    chance: int,
) -> None:
    for penguin in range(first, last):
        order, stream = orders[penguin], stream_of(seeds, tick, penguin, size)
        if len(order) > 1 and below(stream, 0, 1 << 32) < chance:
            low, high = distinct_pair(stream, 1, len(order))
            order[low], order[high] = order[high], order[low]
