"""Operators that fill populations or move whole orders between them.

Orders are penguins x jobs, uint16, with the runs one after another.
"""

import numpy as np

from ..jit import helper, kernel
from .random import below, stream_of


@helper
def copy(target: np.ndarray, source: np.ndarray) -> None:
    for position in range(len(source)):
        target[position] = source[position]


@helper
def partner(penguin: int, size: int, other_size: int) -> int:
    """The order that `penguin` meets in a population of another size."""
    return penguin * other_size // size


@helper
def first_member(group: int, groups: int, size: int) -> int:
    return (group * size + groups - 1) // groups


@kernel
def initialise(
    first: int, last: int, orders: np.ndarray, size: int, seeds: np.ndarray, tick: int
) -> None:
    for penguin in range(first, last):
        order, stream = orders[penguin], stream_of(seeds, tick, penguin, size)
        for job in range(len(order)):
            place = below(stream, job, job + 1)
            order[job] = order[place]
            order[place] = job


@kernel
def select(
    first: int,
    last: int,
    parents: np.ndarray,
    parent_makespans: np.ndarray,
    orders: np.ndarray,
    makespans: np.ndarray,
    size: int,
    seeds: np.ndarray,
    tick: int,
    tournament: int,
) -> None:
    for penguin in range(first, last):
        stream, base = stream_of(seeds, tick, penguin, size), penguin - penguin % size
        winner = base + below(stream, 0, size)
        for draw in range(1, tournament):
            rival = base + below(stream, draw, size)
            if makespans[rival] < makespans[winner]:
                winner = rival
        copy(parents[penguin], orders[winner])
        parent_makespans[penguin] = makespans[winner]


@kernel
def adopt(
    first: int,
    last: int,
    orders: np.ndarray,
    makespans: np.ndarray,
    size: int,
    challengers: np.ndarray,
    challenger_makespans: np.ndarray,
    challenger_size: int,
    rival_makespans: np.ndarray,
    rival_size: int,
) -> None:
    for penguin in range(first, last):
        challenger = partner(penguin, size, challenger_size)
        if challenger_makespans[challenger] < rival_makespans[partner(penguin, size, rival_size)]:
            copy(orders[penguin], challengers[challenger])
            makespans[penguin] = challenger_makespans[challenger]


@kernel
def elect(
    first: int,
    last: int,
    leaders: np.ndarray,
    leader_makespans: np.ndarray,
    groups: int,
    orders: np.ndarray,
    makespans: np.ndarray,
    size: int,
) -> None:
    """Items are the groups of all runs."""
    for group in range(first, last):
        best = first_member(group, groups, size)
        for penguin in range(best + 1, first_member(group + 1, groups, size)):
            if makespans[penguin] < makespans[best]:
                best = penguin
        if makespans[best] < leader_makespans[group]:
            copy(leaders[group], orders[best])
            leader_makespans[group] = makespans[best]


@kernel
def migrate(
    first: int,
    last: int,
    orders: np.ndarray,
    makespans: np.ndarray,
    size: int,
    leaders: np.ndarray,
    leader_makespans: np.ndarray,
    groups: int,
) -> None:
    """Items are runs."""
    for run in range(first, last):
        best = worst = run * groups
        for group in range(run * groups + 1, (run + 1) * groups):
            if leader_makespans[group] < leader_makespans[best]:
                best = group
            if leader_makespans[group] >= leader_makespans[worst]:
                worst = group
        if leader_makespans[worst] > leader_makespans[best]:
            start, stop = first_member(worst, groups, size), first_member(worst + 1, groups, size)
            for penguin in range(start, stop):
                copy(orders[penguin], leaders[best])
                makespans[penguin] = leader_makespans[best]
            copy(leaders[worst], leaders[best])
            leader_makespans[worst] = leader_makespans[best]
