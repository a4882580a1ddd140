"""Ranks the children of a beam's nodes, one child per lane."""

from typing import NamedTuple

import numpy as np

from ...constants import EITHER, PRUNED
from ...protocol.beams import Guide, Nodes
from ..jit import helper, kernel
from ..lanes import Scalar, chunk_size, float_bits, look_up, maximum, skip, splat, vectors


class BeamShop(NamedTuple):
    """The times, as a two-ended beam reads them."""

    table: np.ndarray  # jobs x padded machines, float32
    totals: np.ndarray  # 2 ends x machines, the work on each


class Children(NamedTuple):
    """What `expand` finds."""

    ends: np.ndarray  # nodes: the end at which each grows
    ranks: np.ndarray  # nodes x unplaced, flat; they sort as unsigned integers


class ExpandScratch(NamedTuple):
    """A worker's memory."""

    offsets: np.ndarray  # where each unplaced job starts in the table
    times: np.ndarray  # blocks x padded machines x lanes, of the unplaced jobs
    terms: np.ndarray  # 2 ends x (bound so far, weight of idling, of work, waste) x machines
    scores: np.ndarray  # 2 ends x (bound, added waste) x children


@helper
def score(
    times: np.ndarray,
    front: np.ndarray,
    terms: np.ndarray,
    bounds: np.ndarray,
    wastes: np.ndarray,
    end: int,
    blocks: int,
    with_waste: bool,
) -> None:
    """Two blocks at a time, since each machine has to wait for the one before."""
    machines, stride = len(front), times.shape[1]
    step = -1 if end else 1
    for block in range(0, blocks, 2):
        own = skip(vectors(times[block]), machines - 1 if end else 0)
        zero = splat(own, 0)
        finish = bound = waste = other_finish = other_bound = other_waste = zero
        for machine in range(machines):
            free = splat(own, front[machine])
            start, other_start = maximum(finish, free), maximum(other_finish, free)
            time, other_time = own[0], own[stride]
            finish, other_finish = start + time, other_start + other_time
            bound = maximum(bound, start + terms[0, machine])
            other_bound = maximum(other_bound, other_start + terms[0, machine])
            if with_waste:
                idling, working = terms[1, machine], terms[2, machine]
                waste = waste + ((start - free) * idling - time * working)
                other_waste = other_waste + ((other_start - free) * idling - other_time * working)
            own = skip(own, step)
        vectors(bounds)[block], vectors(bounds)[block + 1] = bound, other_bound
        vectors(wastes)[block], vectors(wastes)[block + 1] = waste, other_waste


@helper
def constraint(bounds: np.ndarray, unplaced: Scalar, ceiling: np.float32) -> int:
    """Smaller for an end with fewer survivors, or as many with a larger sum of bounds."""
    total = 0
    for child in range(unplaced):
        total += ((1 << 40) - np.int32(bounds[child])) * (bounds[child] < ceiling)
    return total


@kernel
def expand(
    first: int,
    last: int,
    scratch: ExpandScratch,
    shop: BeamShop,
    guide: Guide,
    nodes: Nodes,
    children: Children,
    levels: np.ndarray,
    at: int,
) -> None:
    """Picks each node's end, and ranks its children there. `Guide` has the formula."""
    offsets, times, terms, scores = scratch
    (table, totals), (ends, ranks) = shop, children
    weights, allowances, prices, cushion, credit = guide
    orders, prefixes, fronts, paid = nodes
    level = levels[at]
    unplaced, wanted_end, ceiling = np.int64(level.unplaced), np.int64(level.end), level.ceiling
    certain, waste_weight, refund = level.certain, level.waste_weight, level.refund
    machines, lanes = totals.shape[1], times.shape[2]
    blocks = (unplaced + lanes - 1) // lanes
    for node in range(first, last):
        jobs, front = orders[node, prefixes[node] :], fronts[node]
        for child in range(unplaced):
            offsets[child] = jobs[child] * table.shape[1]
        for block in range(blocks):
            machine = 0
            while machine < machines:
                target = skip(vectors(times[block]), machine)
                look_up(target, table, offsets[block * lanes :], machine)
                machine += chunk_size(table)

        for end in range(2):
            for machine in range(machines):
                finish, idle = front[end, 0, machine], front[end, 1, machine]
                opposite = front[1 - end, 1, np.uint64(machines - 1 - machine)]
                terms[end, 0, machine] = totals[end, machine] + idle + opposite - finish
            for machine in range(machines):
                scale = np.float32(1) / (front[end, 0, machine] + cushion)
                weight = weights[end, machine] * scale
                waste = weight * (front[end, 1, machine] + allowances[machine])
                working = waste * scale * credit
                terms[end, 1, machine], terms[end, 2, machine] = weight - working, working
                terms[end, 3, machine] = waste
        waste = np.float32(0)
        for machine in range(machines):
            waste += terms[0, 3, machine] + terms[1, 3, machine]

        end = int(wanted_end)
        if wanted_end == EITHER:
            for side in range(2):
                bounds, wastes = scores[side, 0], scores[side, 1]
                score(times, front[side, 0], terms[side], bounds, wastes, side, blocks, False)
            at_back = constraint(scores[1, 0], unplaced, ceiling)
            end = int(at_back < constraint(scores[0, 0], unplaced, ceiling))
        bounds, wastes = scores[end, 0], scores[end, 1]
        score(times, front[end, 0], terms[end], bounds, wastes, end, blocks, True)

        ends[node] = end
        own_ranks, refunds, so_far = ranks[node * unplaced :], scores[1 - end, 1], paid[node]
        for child in range(unplaced):
            refunds[child] = prices[jobs[child]]
        for child in range(unplaced):
            rank = bounds[child] * (certain + waste_weight * (waste + wastes[child]))
            bits = float_bits(rank - (so_far + refunds[child]) * refund)
            sortable = np.uint32(bits ^ (np.int32(bits) >> 31 | 0x80000000))
            own_ranks[child] = sortable if bounds[child] < ceiling else np.uint32(PRUNED)
