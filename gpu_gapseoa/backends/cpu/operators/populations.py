"""Operators that fill populations or move whole orders between them.

Orders are penguins x jobs, uint16, with the runs one after another.
"""

import numpy as np

from ..jit import helper, kernel
from .random import Random, below, stream_of

# A population's orders, its costs, and its size in each run.
Rows = tuple[np.ndarray, np.ndarray, int]


@helper
def copy(target: np.ndarray, source: np.ndarray) -> None:
    for position in range(len(source)):
        target[position] = source[position]


@helper
def copy_row(target: Rows, to: int, source: Rows, row: int) -> None:
    copy(target[0][to], source[0][row])
    target[1][to] = source[1][row]


@helper
def partner(penguin: int, size: int, other_size: int) -> int:
    """The order that `penguin` meets in a population of another size."""
    return penguin * other_size // size


@helper
def first_member(group: int, groups: int, size: int) -> int:
    return (group * size + groups - 1) // groups


@kernel
def initialise(first: int, last: int, penguins: Rows, random: Random) -> None:
    orders, _, size = penguins
    for penguin in range(first, last):
        order, stream = orders[penguin], stream_of(random, penguin, size)
        for job in range(len(order)):
            place = below(stream, job, job + 1)
            order[job] = order[place]
            order[place] = job


@kernel
def select(
    first: int, last: int, parents: Rows, penguins: Rows, random: Random, tournament: int
) -> None:
    (_, _, count), (_, costs, size) = parents, penguins
    for penguin in range(first, last):
        stream, base = stream_of(random, penguin, count), penguin // count * size
        winner = base + below(stream, 0, size)
        for draw in range(1, tournament):
            rival = base + below(stream, draw, size)
            if costs[rival] < costs[winner]:
                winner = rival
        copy_row(parents, penguin, penguins, winner)


@kernel
def adopt(first: int, last: int, penguins: Rows, challengers: Rows, rivals: Rows) -> None:
    size, (_, rival_costs, rival_size) = penguins[2], rivals
    _, challenger_costs, challenger_size = challengers
    for penguin in range(first, last):
        challenger = partner(penguin, size, challenger_size)
        if challenger_costs[challenger] < rival_costs[partner(penguin, size, rival_size)]:
            copy_row(penguins, penguin, challengers, challenger)


@kernel
def elect(first: int, last: int, leaders: Rows, penguins: Rows) -> None:
    """Items are the groups of all runs."""
    (_, leader_costs, groups), (_, costs, size) = leaders, penguins
    for group in range(first, last):
        best = first_member(group, groups, size)
        for penguin in range(best + 1, first_member(group + 1, groups, size)):
            if costs[penguin] < costs[best]:
                best = penguin
        if costs[best] < leader_costs[group]:
            copy_row(leaders, group, penguins, best)


@kernel
def migrate(first: int, last: int, penguins: Rows, leaders: Rows) -> None:
    """Items are runs."""
    (_, leader_costs, groups), (_, _, size) = leaders, penguins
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
                copy_row(penguins, penguin, leaders, best)
            copy_row(leaders, worst, leaders, best)
