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
    parent_costs: np.ndarray,
    orders: np.ndarray,
    costs: np.ndarray,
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
            if costs[rival] < costs[winner]:
                winner = rival
        copy(parents[penguin], orders[winner])
        parent_costs[penguin] = costs[winner]


@kernel
def adopt(
    first: int,
    last: int,
    orders: np.ndarray,
    costs: np.ndarray,
    size: int,
    challengers: np.ndarray,
    challenger_costs: np.ndarray,
    challenger_size: int,
    rival_costs: np.ndarray,
    rival_size: int,
) -> None:
    for penguin in range(first, last):
        challenger = partner(penguin, size, challenger_size)
        if challenger_costs[challenger] < rival_costs[partner(penguin, size, rival_size)]:
            copy(orders[penguin], challengers[challenger])
            costs[penguin] = challenger_costs[challenger]


@kernel
def elect(
    first: int,
    last: int,
    leaders: np.ndarray,
    leader_costs: np.ndarray,
    groups: int,
    orders: np.ndarray,
    costs: np.ndarray,
    size: int,
) -> None:
    """Items are the groups of all runs."""
    for group in range(first, last):
        best = first_member(group, groups, size)
        for penguin in range(best + 1, first_member(group + 1, groups, size)):
            if costs[penguin] < costs[best]:
                best = penguin
        if costs[best] < leader_costs[group]:
            copy(leaders[group], orders[best])
            leader_costs[group] = costs[best]


@kernel
def migrate(
    first: int,
    last: int,
    orders: np.ndarray,
    costs: np.ndarray,
    size: int,
    leaders: np.ndarray,
    leader_costs: np.ndarray,
    groups: int,
) -> None:
    """Items are runs."""
    for run in range(first, last):
        best = worst = run * groups
        for group in range(run * groups + 1, (run + 1) * groups):
            if leader_costs[group] < leader_costs[best]:
                best = group
            if leader_costs[group] >= leader_costs[worst]:
                worst = group
        if leader_costs[worst] > leader_costs[best]:
            start, stop = first_member(worst, groups, size), first_member(worst + 1, groups, size)
            for penguin in range(start, stop):
                copy(orders[penguin], leaders[best])
                costs[penguin] = leader_costs[best]
            copy(leaders[worst], leaders[best])
            leader_costs[worst] = leader_costs[best]
