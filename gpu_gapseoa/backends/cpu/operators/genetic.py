"""Crossover and mutation. A chance is a probability multiplied by 2^32."""

from typing import Any

from ...constants import MARGIN_PARTS, MOST_MARGINS, NO_COST
from ..jit import kernel
from .populations import Rows, copy, copy_row, partner
from .random import Random, below, distinct_pair, stream_of

FROM_MOTHER, FROM_FATHER = 1, 2
Pair = tuple[Rows, Rows]


@kernel
def crossover(
    first: int, last: int, traded: Any, children: Pair, parents: Pair, random: Random, chance: int
) -> None:
    """The children trade a segment, and then trade their duplicates outside it, left to right."""
    (daughters, _, _), (sons, _, _) = children
    (mothers, _, size), (fathers, _, father_size) = parents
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
def mutate(first: int, last: int, penguins: Rows, random: Random, chance: int) -> None:
    orders, _, size = penguins
    for penguin in range(first, last):
        order, stream = orders[penguin], stream_of(random, penguin, size)
        if len(order) > 1 and below(stream, 0, 1 << 32) < chance:
            low, high = distinct_pair(stream, 1, len(order))
            order[low], order[high] = order[high], order[low]


@kernel
def cross_ends(
    first: int,
    last: int,
    in_middle: Any,
    children: Rows,
    parents: Pair,
    random: Random,
    chance: int,
) -> None:
    (orders, _, size), ((mothers, _, pairs), (fathers, _, _)) = children, parents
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
    first: int, last: int, places: Any, children: Rows, family: Any, tries: int, margin: int
) -> None:
    """places: 2 x jobs, where the mother and the father have each job"""
    (brood, costs, _), (mothers, mother_costs, _), (fathers, _, _) = family
    hers, his = places[0], places[1]
    for pair in range(first, last):
        for position in range(len(hers)):
            hers[mothers[pair, position]] = position
            his[fathers[pair, position]] = position
        chosen, least = 0, NO_COST
        for tried in range(pair * tries, (pair + 1) * tries):
            from_her = from_him = 0
            for position in range(len(hers)):
                from_her += abs(hers[brood[tried, position]] - position)
                from_him += abs(his[brood[tried, position]] - position)
            loss = min(max(costs[tried] - mother_costs[pair] + margin, 0), MOST_MARGINS * margin)
            loss = loss * MARGIN_PARTS // margin
            price = loss * loss // (1 + min(from_her, from_him))
            if price < least:
                chosen, least = tried, price
        copy_row(children, pair, family[0], chosen)
