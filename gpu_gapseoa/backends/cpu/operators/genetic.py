"""Crossover and mutation. A chance is a probability multiplied by 2^32."""

import numpy as np

from ...constants import MARGIN_PARTS, MOST_MARGINS, NO_COST, ORDER_CROSSOVER, REVERSE, SWAP
from ..jit import kernel
from .iterated_greedy import move
from .populations import Rows, copy, copy_row, partner
from .random import Random, below, distinct_pair, stream_of
from .two_opt import reverse

FROM_MOTHER, FROM_FATHER = 1, 2
Pair = tuple[Rows, Rows]


@kernel
def cross_two_point(
    first: int,
    last: int,
    traded: np.ndarray,
    children: Pair,
    parents: Pair,
    random: Random,
    chance: int,
) -> None:
    """The children trade a segment, and then trade their duplicates outside it, left to right."""
    (_, daughters, _), (_, sons, _) = children
    (size, mothers, _), (father_size, fathers, _) = parents
    jobs = mothers.shape[1]
    for penguin in range(first, last):
        daughter, son = daughters[penguin], sons[penguin]
        copy(daughter, mothers[penguin])
        copy(son, fathers[partner(penguin, size, father_size)])
        stream = stream_of(random, penguin, size)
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
def mutate(first: int, last: int, penguins: Rows, random: Random, chance: int, kind: int) -> None:
    """Items are penguins."""
    size, orders, _ = penguins
    for penguin in range(first, last):
        order, stream = orders[penguin], stream_of(random, penguin, size)
        if len(order) > 1 and below(stream, 0, 1 << 32) < chance:
            low, high = distinct_pair(stream, 1, len(order))
            if kind == SWAP:
                order[low], order[high] = order[high], order[low]
            elif kind == REVERSE:
                reverse(order, low, high)
            else:
                source = low if below(stream, 3, 2) else high
                move(order, source, low + high - source)


@kernel
def cross_stretch(
    first: int,
    last: int,
    hers: np.ndarray,
    children: Rows,
    parents: Pair,
    random: Random,
    chance: int,
    kind: int,
) -> None:
    """hers: jobs, where the mother has each"""
    (size, orders, _), ((_, mothers, _), (_, fathers, _)), jobs = children, parents, len(hers)
    for penguin in range(first, last):
        child, father, stream = orders[penguin], fathers[penguin], stream_of(random, penguin, size)
        copy(child, mothers[penguin])
        if below(stream, 0, 1 << 32) >= chance:
            continue
        low, high = distinct_pair(stream, 1, jobs + 1)
        for position in range(jobs):
            hers[child[position]] = position
        filled = high
        for step in range(high - jobs, high):  # A negative index counts from the end.
            job = father[step]
            if kind == ORDER_CROSSOVER:
                if not low <= hers[job] < high:
                    child[filled - jobs] = job
                    filled += 1
            elif step < low:
                while low <= hers[job] < high:
                    job = father[hers[job]]
                child[step] = job


@kernel
def cross_ends(
    first: int,
    last: int,
    in_middle: np.ndarray,
    children: Rows,
    parents: Pair,
    random: Random,
    chance: int,
) -> None:
    """Items are children."""
    (size, orders, _), ((pairs, mothers, _), (_, fathers, _)) = children, parents
    for penguin in range(first, last):
        child, pair = orders[penguin], partner(penguin, size, pairs)
        stream = stream_of(random, penguin, size)
        copy(child, mothers[pair])
        if below(stream, 0, 1 << 32) >= chance:
            continue
        filled, high = distinct_pair(stream, 1, len(child) + 1)
        for position in range(len(child)):
            in_middle[child[position]] = filled <= position < high
        for position in range(len(child)):
            if filled < high:  # Written in any case, to spare a branch that would often miss.
                child[filled] = job = fathers[pair, position]
                filled += in_middle[job]


@kernel
def select_brood(
    first: int,
    last: int,
    places: np.ndarray,
    children: Rows,
    tried: Rows,
    parents: Pair,
    tries: int,
    margin: int,
) -> None:
    """places: 2 x jobs, where the mother and the father have each job"""
    (_, brood, costs), ((_, mothers, mother_costs), (_, fathers, _)) = tried, parents
    hers, his = places[0], places[1]
    for pair in range(first, last):
        for position in range(len(hers)):
            hers[mothers[pair, position]] = position
            his[fathers[pair, position]] = position
        chosen, least = 0, NO_COST
        for child in range(pair * tries, (pair + 1) * tries):
            from_her = from_him = 0
            for position in range(len(hers)):
                from_her += abs(hers[brood[child, position]] - position)
                from_him += abs(his[brood[child, position]] - position)
            loss = min(max(costs[child] - mother_costs[pair] + margin, 0), MOST_MARGINS * margin)
            loss = loss * MARGIN_PARTS // margin
            price = loss * loss // (1 + min(from_her, from_him))
            if price < least:
                chosen, least = child, price
        copy_row(Rows(*children), pair, Rows(*tried), chosen)
