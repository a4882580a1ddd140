"""Operators that fill populations or move whole orders between them.

Orders are penguins x jobs, uint16, with the runs one after another.
"""

from typing import NamedTuple

import numpy as np

from ..jit import helper, kernel
from ..lanes import Scalar
from .random import Random, below, stream_of


class Rows(NamedTuple):
    """A `Batch`, as kernels take it."""

    size: int  # in each run
    orders: np.ndarray
    costs: np.ndarray


@helper
def copy(target: np.ndarray, source: np.ndarray) -> None:
    """By a loop, since numba's assignment to a slice may allocate."""
    for position in range(len(source)):
        target[position] = source[position]


@helper
def copy_row(target: Rows, to: Scalar, source: Rows, row: Scalar) -> None:
    """An order and its cost."""
    copy(target.orders[to], source.orders[row])
    target.costs[to] = source.costs[row]


@helper
def partner(penguin: int, size: int, other_size: int) -> int:
    """The order that `penguin` meets in a population of another size."""
    return penguin * other_size // size


@helper
def first_member(group: int, groups: int, size: int) -> int:
    """The first penguin whose `partner` is this group."""
    return (group * size + groups - 1) // groups


@kernel
def initialise(first: int, last: int, penguins: Rows, random: Random) -> None:
    """Shuffles as Fisher and Yates do."""
    penguins = Rows(*penguins)
    for penguin in range(first, last):
        order, stream = penguins.orders[penguin], stream_of(random, penguin, penguins.size)
        for job in range(len(order)):
            place = below(stream, job, job + 1)
            order[job] = order[place]
            order[place] = job


@kernel
def select(
    first: int, last: int, parents: Rows, penguins: Rows, random: Random, tournament: int
) -> None:
    """Items are parents."""
    parents, penguins = Rows(*parents), Rows(*penguins)
    for parent in range(first, last):
        stream, base = (
            stream_of(random, parent, parents.size),
            parent // parents.size * penguins.size,
        )
        winner = base + below(stream, 0, penguins.size)
        for draw in range(1, tournament):
            rival = base + below(stream, draw, penguins.size)
            if penguins.costs[rival] < penguins.costs[winner]:
                winner = rival
        copy_row(parents, parent, penguins, winner)


@kernel
def adopt(first: int, last: int, penguins: Rows, challengers: Rows, rivals: Rows) -> None:
    """Items are penguins."""
    penguins, challengers, rivals = Rows(*penguins), Rows(*challengers), Rows(*rivals)
    for penguin in range(first, last):
        challenger = partner(penguin, penguins.size, challengers.size)
        if (
            challengers.costs[challenger]
            < rivals.costs[partner(penguin, penguins.size, rivals.size)]
        ):
            copy_row(penguins, penguin, challengers, challenger)


@kernel
def elect(first: int, last: int, leaders: Rows, penguins: Rows) -> None:
    """Items are the groups of all runs."""
    leaders, penguins = Rows(*leaders), Rows(*penguins)
    for group in range(first, last):
        best = first_member(group, leaders.size, penguins.size)
        for penguin in range(best + 1, first_member(group + 1, leaders.size, penguins.size)):
            if penguins.costs[penguin] < penguins.costs[best]:
                best = penguin
        if penguins.costs[best] < leaders.costs[group]:
            copy_row(leaders, group, penguins, best)


@kernel
def migrate(first: int, last: int, penguins: Rows, leaders: Rows) -> None:
    """Items are runs."""
    penguins, leaders = Rows(*penguins), Rows(*leaders)
    groups, size = leaders.size, penguins.size
    for run in range(first, last):
        best = worst = run * groups
        for group in range(run * groups + 1, (run + 1) * groups):
            if leaders.costs[group] < leaders.costs[best]:
                best = group
            if leaders.costs[group] >= leaders.costs[worst]:
                worst = group
        if leaders.costs[worst] > leaders.costs[best]:
            start, stop = first_member(worst, groups, size), first_member(worst + 1, groups, size)
            for penguin in range(start, stop):
                copy_row(penguins, penguin, leaders, best)
            copy_row(leaders, worst, leaders, best)
