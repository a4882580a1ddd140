"""Heat-bath exchanges of jobs between factories, a trial to a lane.

All lanes pass through the same factory. Each leaves out a job of its own, by taking its times as 0,
and scores another at every place (Taillard, 1990).
"""

from typing import NamedTuple

import numpy as np

from ....problem.rules.base import longest_path
from ...constants import DRAWS, EXCESS_WEIGHT, FULL_HEAT, ONE_WAY, TRIALS, WITHIN_EVERY
from ...protocol.annealing import Transfers
from ..jit import helper, kernel, routine
from ..lanes import Scalar, groups, maximum, scalars, skip, splat, where
from ..operators.anneal import Annealed, heat_of, is_resting
from ..operators.insertions import move
from ..operators.populations import copy
from ..operators.random import Random, below, fork, stream_of
from ..recurrence import load_rows
from ..target import lookup_table, narrowest, own_array
from .trials import key_of

# What a lane has for each of a step's two factories: the position that it leaves out, the place
# that it finds for the other's job, and the makespan then.
LEFT_OUT, PLACE, MAKESPAN = range(3)


class FactoryScratch(NamedTuple):
    """A worker's memory."""

    table: np.ndarray  # jobs x padded machines
    offsets: np.ndarray  # lanes: where the row of each one's job starts
    row: np.ndarray  # padded machines x lanes
    heads: np.ndarray  # machines x lanes
    tails: np.ndarray  # (jobs + 1) x machines x lanes
    sides: np.ndarray  # 2 x (LEFT_OUT, PLACE, MAKESPAN) x lanes
    starts: np.ndarray  # of each factory in the order, and of one more
    makespans: np.ndarray

    @classmethod
    def of(cls, times: np.ndarray, factories: int) -> "FactoryScratch":
        """For `times` that end with those of the dividers."""
        (jobs, machines), dtype = (
            times.shape,
            narrowest(max(int(longest_path(times)), len(times) + 1)),
        )
        table = lookup_table(times, dtype)
        shapes = [table.shape[1]], [machines], [jobs + 1, machines], [2, 3]
        return cls(
            table,
            own_array(TRIALS, dtype=np.uint32),
            *(own_array(*shape, TRIALS, dtype=dtype) for shape in shapes),
            *(own_array(factories + 1, dtype=np.int64) for _ in range(2)),
        )


@routine
def score(
    scratch: FactoryScratch, jobs: np.ndarray, side: np.ndarray, pivot: Scalar, must_move: bool
) -> None:
    """A factory's `jobs`, less each lane's own, and with its offset's job at the best place."""
    table, offsets, row_lanes, head_lanes, tail_lanes, _, _, _ = scratch
    machines, left_out = len(head_lanes), groups(side)[LEFT_OUT]
    row, heads, tails = groups(row_lanes), groups(head_lanes), groups(tail_lanes[len(jobs)])
    load_rows(row, table, offsets)
    zero = splat(row, 0)
    for at in range(machines):
        heads[at] = tails[at] = zero
    for position in range(len(jobs) - 1, -1, -1):
        times, kept = scalars(table[jobs[position]]), where(left_out - position < 1, 0, zero - 1)
        later, tails, tail = tails, skip(tails, -machines), zero
        for at in range(machines - 1, -1, -1):
            tail = tails[at] = maximum(tail, later[at]) + (kept & times[at])
    least, best = zero - 1, zero
    for place in range(len(jobs) + 1):
        times = scalars(table[jobs[place] if place < len(jobs) else len(table) - 1])
        kept = where(left_out - place < 1, 0, zero - 1)
        head = end = makespan = zero
        for at in range(machines):
            free = heads[at]
            end = maximum(end, free) + row[at]
            makespan = maximum(makespan, end + tails[at])
            head = heads[at] = maximum(head, free) + (kept & times[at])
        if must_move:
            makespan = where(splat(row, place) - left_out < 2, -1, makespan)
        wins = least >= makespan if place <= pivot else makespan < least
        least, best = where(wins, makespan, least), where(wins, place, best)
        tails = skip(tails, machines)
    groups(side)[PLACE], groups(side)[MAKESPAN] = best, least


@routine
def find_factories(order: np.ndarray, starts: np.ndarray) -> None:
    """Each starts behind a divider."""
    factory, first_divider = 1, len(order) - len(starts) + 2
    for position in range(len(order)):
        if order[position] >= first_divider:
            starts[factory] = position + 1
            factory += 1
    starts[factory] = len(order) + 1


@helper
def energy_of(makespan: Scalar, goal: tuple[int, bool]) -> int:
    """Of one factory. The goal is a level, and whether only the excess over it counts."""
    length: Scalar = np.int64(makespan)
    excess = max(length - goal[0], 0)
    return EXCESS_WEIGHT * excess if goal[1] else length + excess


@helper
def to_place(order: np.ndarray, position: Scalar, place: Scalar) -> None:
    """Before the job that is at `place` now."""
    move(order, position, place - (place > position))


@kernel
def anneal_factories(
    first: int,
    last: int,
    scratch: FactoryScratch,
    noise: np.ndarray,
    colony: Annealed,
    random: Random,
    plan: Transfers,
) -> None:
    """Items are penguins. The last row of the table is a divider's, and stands for no job."""
    table, offsets, _, _, _, sides, starts, makespans = scratch
    (size, orders, costs), (_, records, record_costs), heats = colony
    rounds, window, factories, by_excess = plan
    pitch, nobody = table.shape[1], len(table) - 1
    for penguin in range(first, last):
        run, order = penguin // size, orders[penguin]
        if is_resting(heats, run):
            continue
        find_factories(order, starts)
        for lane in range(TRIALS):
            offsets[lane], sides[0, LEFT_OUT, lane] = nobody * pitch, nobody
        for one in range(factories):
            score(scratch, order[starts[one] : starts[one + 1] - 1], sides[0], np.int64(0), False)
            makespans[one] = sides[0, MAKESPAN, 0]
        for step in range(rounds * window + 1):
            costs[penguin] = total = 0
            for one in range(factories):
                costs[penguin], total = max(costs[penguin], makespans[one]), total + makespans[one]
            if costs[penguin] < record_costs[penguin]:
                copy(records[penguin], order)
                record_costs[penguin] = costs[penguin]
            if step == rounds * window:
                break
            draws = fork(stream_of(random, penguin, size), step)
            level, only_excess = record_costs[penguin] - 1, by_excess and penguin % size % 2 == 1
            goal = (level if only_excess else min(total // factories, level)), only_excess
            one = below(draws, TRIALS + 1, factories)
            is_within = below(draws, TRIALS + 2, WITHIN_EVERY) == 0
            further = 0 if is_within else 1 + below(draws, TRIALS + 3, factories - 1)
            other = (one + further) % factories
            ours = order[starts[one] : starts[one + 1] - 1]
            theirs = order[starts[other] : starts[other + 1] - 1]
            if len(ours) <= is_within:
                continue
            for lane in range(TRIALS):
                bits = fork(draws, lane)
                sides[0, LEFT_OUT, lane] = np.int64(bits & np.uint64(0xFFFF)) * len(ours) >> 16
                drawn = np.int64(bits >> np.uint64(48)) * len(theirs) >> 16
                sides[1, LEFT_OUT, lane] = len(theirs) if lane < ONE_WAY else drawn
            for side in range(int(is_within), 2):
                # The job that comes in is that which the other side leaves out.
                jobs, givers = (theirs, ours) if side else (ours, theirs)
                for lane in range(TRIALS):
                    position = sides[1 - side, LEFT_OUT, lane]
                    offsets[lane] = (givers[position] if position < len(givers) else nobody) * pitch
                pivot = below(draws, TRIALS + 4 + side, len(jobs) + 1)
                score(scratch, jobs, sides[side * (not is_within)], pivot, is_within)
            heat, draw = heat_of(heats, run, step // window), below(draws, TRIALS + 6, DRAWS)
            lowest, chosen = key_of(heat, 0, noise[draw + TRIALS], FULL_HEAT), -1
            before = energy_of(makespans[one], goal)
            before += energy_of(makespans[other], goal) * (not is_within)
            for lane in range(TRIALS):
                after = energy_of(sides[0, MAKESPAN, lane], goal)
                after += energy_of(sides[1, MAKESPAN, lane], goal) * (not is_within)
                key = key_of(heat, after - before, noise[draw + lane], FULL_HEAT)
                if key < lowest:
                    lowest, chosen = key, lane
            if chosen < 0:
                continue
            here, there = sides[0, :, chosen], sides[1, :, chosen]
            position, place = np.int64(here[LEFT_OUT]), np.int64(here[PLACE])
            twin, its_place = np.int64(there[LEFT_OUT]), np.int64(there[PLACE])
            makespans[other], makespans[one] = there[MAKESPAN], here[MAKESPAN]
            if is_within:
                to_place(ours, position, place)
            elif twin < len(theirs):
                ours[position], theirs[twin] = theirs[twin], ours[position]
                to_place(ours, position, place)
                to_place(theirs, twin, its_place)
            else:
                to_place(order, starts[one] + position, starts[other] + its_place)
                find_factories(order, starts)
