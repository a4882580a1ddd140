"""Heat-bath exchanges of segments, where only the gap between neighbours matters.

The arrays of a tour count from the job that stands before all, so cut c lies behind tour[c].
"""

from typing import NamedTuple

import numpy as np

from ...constants import DRAWS, LATEST, NEARBY, TRIALS
from ...protocol.annealing import Exchanges
from ..charge import charged
from ..jit import helper, kernel, routine
from ..lanes import Scalar, maximum
from ..line import DUE, WEIGHT
from ..operators.anneal import Annealed, heat_of, is_resting
from ..operators.populations import copy
from ..operators.random import Random, below, fork, stream_of, window_start
from ..target import own_array
from .trials import exchange, key_of


class TourShop(NamedTuple):
    """What the cost of a tour follows from."""

    gaps: np.ndarray
    earliest: np.ndarray
    terms: np.ndarray  # jobs x (RELEASE, DUE, WEIGHT)
    charge: int


class Tour(NamedTuple):
    """A worker's order, and what is known of each of its prefixes."""

    jobs: np.ndarray
    cuts: np.ndarray  # for each job, the cut before it
    ends: np.ndarray
    costs: np.ndarray  # of the jobs so far
    weights: np.ndarray  # of the jobs so far

    @classmethod
    def of(cls, jobs: int) -> "Tour":
        """For an order of so many jobs."""
        kinds = np.uint16, np.uint16, np.int64, np.int64, np.int64
        return cls(*(own_array(jobs + 2, dtype=kind) for kind in kinds))


@routine
def settle(tour: Tour, shop: TourShop, start: Scalar) -> int:
    """Brings all that follows cut `start` up to date, and gives the cost."""
    (jobs, cuts, ends, costs, weights), (gaps, earliest, terms, charge) = tour, shop
    count, end, cost, weight = len(jobs) - 2, ends[start], costs[start], weights[start]
    for at in range(np.uint64(start + 1), np.uint64(count + 1)):
        before, job = jobs[at - np.uint64(1)], jobs[at]
        end = max(end + gaps[before, job], earliest[job])
        cost, weight = (
            charged(charge, cost, end, terms[job, DUE], terms[job, WEIGHT]),
            weight + terms[job, WEIGHT],
        )
        cuts[job], ends[at], costs[at], weights[at] = at - np.uint64(1), end, cost, weight
    ends[count + 1] = end
    return cost


@helper
def linear_change(tour: Tour, shop: TourShop, low: Scalar, middle: Scalar, high: Scalar) -> int:
    """What exchanging two segments adds to the cost, from how far each part shifts."""
    (jobs, _, ends, _, weights), (gaps, _, _, charge), one = tour, shop, np.uint64(1)
    later = ends[low] + gaps[jobs[low], jobs[middle + one]] - ends[middle + one]
    earlier = ends[high] + later + gaps[jobs[high], jobs[low + one]] - ends[low + one]
    rest = ends[middle] + earlier + gaps[jobs[middle], jobs[high + one]] - ends[high + one]
    if charge == LATEST:
        return rest
    moved = later * (weights[high] - weights[middle]) + earlier * (weights[middle] - weights[low])
    return moved + rest * (weights[len(jobs) - 2] - weights[high])


@routine
def walked_cost(tour: Tour, shop: TourShop, low: Scalar, middle: Scalar, high: Scalar) -> int:
    """The cost after exchanging two segments, worked out job by job."""
    (jobs, _, ends, costs, _), (gaps, earliest, terms, charge) = tour, shop
    before, end, cost = jobs[low], ends[low], costs[low]
    for start, stop in (middle, high), (low, middle), (high, np.uint64(len(jobs) - 2)):
        for at in range(start, stop):
            job = jobs[at + np.uint64(1)]
            end = maximum(end + gaps[before, job], earliest[job])
            before, cost = job, charged(charge, cost, end, terms[job, DUE], terms[job, WEIGHT])
    return cost


@helper
def next_cut(tour: Tour, successors: np.ndarray, cut: Scalar, near: bool, bits: Scalar) -> Scalar:
    """From 8 random bits. The better a successor fits, the likelier it is."""
    jobs, cuts, byte = tour.jobs, tour.cuts, np.int64(bits & np.uint64(255))
    if near:
        offset = byte % (2 * NEARBY) - NEARBY
        moved: Scalar = np.int64(cut) + offset + (offset >= 0)
        return np.uint64(min(max(moved, 0), len(jobs) - 2))
    return np.uint64(
        cuts[successors[jobs[cut], np.uint64(byte * byte * successors.shape[1] >> 16)]]
    )


@kernel
def anneal_no_wait(
    first: int,
    last: int,
    tour: Tour,
    shop: TourShop,
    noise: np.ndarray,
    colony: Annealed,
    random: Random,
    plan: Exchanges,
) -> None:
    """Items are penguins."""
    (size, orders, costs), (_, records, record_costs), heats = colony
    rounds, window, near, linear, _, successors, _, shares = plan
    jobs = orders.shape[1]
    order = tour.jobs[1 : jobs + 1]
    tour.jobs[0] = tour.jobs[jobs + 1] = tour.cuts[jobs] = jobs
    for penguin in range(first, last):
        run = penguin // size
        if is_resting(heats, run):
            continue
        copy(order, orders[penguin])
        now = settle(tour, shop, 0)
        start = window_start(random, run, jobs, window)
        for this_round in range(rounds):
            heat = heat_of(heats, run, this_round)
            draws = fork(stream_of(random, penguin, size), this_round)
            for position in range(start, start + window):
                step, cut = fork(draws, position), np.uint64(position)
                draw, share = below(step, TRIALS, DRAWS), shares[position]
                lowest, chosen, bits = (
                    key_of(heat, 0, noise[draw + TRIALS], share),
                    (cut, cut, cut),
                    step,
                )
                for trial in range(TRIALS):
                    bits = bits >> np.uint64(16) if trial % 4 else fork(step, trial // 4)
                    second = next_cut(tour, successors, cut, trial % 4 < near, bits)
                    third = next_cut(
                        tour, successors, second, trial // 4 % 4 < near, bits >> np.uint64(8)
                    )
                    low, high = min(cut, second, third), max(cut, second, third)
                    middle = cut + second + third - low - high
                    if low == middle or middle == high:
                        continue
                    if linear:
                        change = linear_change(tour, shop, low, middle, high)
                    else:
                        change = walked_cost(tour, shop, low, middle, high) - now
                    key = key_of(heat, change, noise[np.uint64(draw + trial)], share)
                    if key < lowest:
                        lowest, chosen = key, (low, middle, high)
                one, two, three = np.int64(chosen[0]), np.int64(chosen[1]), np.int64(chosen[2])
                if one < two:
                    exchange(order, one, two, two - one, three - two)
                    now = settle(tour, shop, one)
                if now < record_costs[penguin]:
                    copy(records[penguin], order)
                    record_costs[penguin] = now
        copy(orders[penguin], order)
        costs[penguin] = now
