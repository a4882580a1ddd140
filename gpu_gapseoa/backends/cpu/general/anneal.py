"""Heat-bath insertion moves of the HEADS_AND_TAILS fast path, a penguin to a lane.

Every advance of a front is linear in max and plus, so heads and tails still score a place in
one pass. A sweep has heads behind it and tails ahead, or the reverse on its way back. Slot 0 and
the last slot of the window's arrays are the positions just outside it.
"""

from typing import NamedTuple

import numpy as np

from ...constants import DRAWS, GROUP
from ...protocol.annealing import Annealing
from ..jit import helper, kernel, routine
from ..lanes import (
    Pointer,
    Vector,
    converted,
    group_at,
    groups,
    largest_lane,
    maximum,
    minimum,
    splat,
    where,
)
from ..line import LATEST_START, RELEASE, Line, Loads
from ..operators.anneal import Annealed, Bath, heat_of, is_resting
from ..operators.populations import copy
from ..operators.random import Random, below, fork, stream_of, window_start
from ..recurrence import advance, begin, by_the_line, front_in, load_row, load_setups
from ..target import own_array


class Place(NamedTuple):
    """Where a block of jobs starts, the direction of the sweep, and how far the block may go."""

    slot: int
    step: int
    reach: int
    block: int


class WindowScratch(NamedTuple):
    """A line, and the memory in which a worker anneals a window of it."""

    line: Line
    loads: Loads
    jobs: np.ndarray  # (jobs + 2) x lanes, with the job that stands before and after all
    rows: np.ndarray  # (window + 2) x row length x lanes
    links: np.ndarray  # (window + 2) x machines x lanes: the setups before each slot's job
    fronts: np.ndarray  # (window + 2) x front x lanes
    scanned: np.ndarray  # (without the block, with it) x front x lanes
    results: np.ndarray  # (makespans, distances) x lanes

    @classmethod
    def of(cls, line: Line, window: int) -> "WindowScratch":
        """For one worker."""
        jobs = own_array(len(line.table) + 1, GROUP, dtype=np.uint32)
        jobs[[0, -1]] = len(line.table) - 1
        rows, links = (
            line.lanes(window + 2, table.shape[1]) for table in (line.table, line.setups)
        )
        fronts = line.fronts(window + 2), line.fronts(2)
        return cls(
            line, line.loads(), jobs, rows, links, *fronts, own_array(2, GROUP, dtype=np.uint32)
        )


@helper
def extend(
    line: Line, old: Pointer, new: Pointer, row: Pointer, setups: Pointer, step: int
) -> None:
    """Adds a job to heads, or with a `step` of -1 to tails."""
    machines, slot = line.machines, len(line.start) + LATEST_START
    advance(line, old, new, row, setups, step)
    if step < 0:
        new[slot] = maximum(old[slot], new[0] + row[machines + RELEASE])
    else:
        new[slot] = splat(new, 0)


@by_the_line
def joined(line: Line, one: Pointer, setups: Pointer, other: Pointer) -> Vector:
    """The makespan of heads and tails, in either order."""
    slots, with_setups = len(line.start), line.machines * line.has_setups
    longest = maximum(one[slots + LATEST_START], other[slots + LATEST_START])
    for at in range(with_setups):
        longest = maximum(longest, one[at] + other[at] + setups[at])
    for at in range(with_setups, slots):
        longest = maximum(longest, one[at] + other[at])
    return converted(longest, np.uint32)


@helper
def setups_between(
    line: Line, loads: Loads, jobs: np.ndarray, one: int, next: int, step: int
) -> Pointer:
    """Between two slots, as a sweep in the direction of `step` meets them."""
    before, after = (one, next) if step > 0 else (next, one)
    load_setups(line, groups(loads.setups), jobs[before], jobs[after], loads.offsets)
    return groups(loads.setups)


@helper
def link_into(links: np.ndarray, slot: int, step: int) -> Pointer:
    """The setups that a sweep in this direction meets before the slot."""
    return groups(links[slot + (step < 0)])


@routine
def reload(scratch: WindowScratch, jobs: np.ndarray, one: int, other: int, step: int) -> None:
    """The rows and links of the slots from `one` to `other`, and fronts in that direction."""
    line, loads, _, rows, links, fronts, _, _ = scratch
    for slot in range(min(one, other), max(one, other) + 2):
        load_setups(line, groups(links[slot]), jobs[slot - 1], jobs[slot], loads.offsets)
    for slot in range(one, other + step, step):
        row, old = groups(rows[slot]), front_in(fronts[slot - step])
        load_row(line, row, jobs[slot], loads.offsets)
        extend(line, old, front_in(fronts[slot]), row, link_into(links, slot, step), step)


@routine
def load_window(scratch: WindowScratch, start: int) -> None:
    """The fronts outside the window, and the tails in it."""
    line, loads, jobs, _, _, fronts, _, _ = scratch
    window, row = len(fronts) - 2, groups(loads.row)
    for slot, outermost, stop, step in (
        (0, 1, start + 1, 1),
        (window + 1, len(jobs) - 2, start + window, -1),
    ):
        front = front_in(fronts[slot])
        begin(line, front)
        for at in range(outermost, stop, step):
            load_row(line, row, jobs[at], loads.offsets)
            extend(
                line,
                front,
                front,
                row,
                setups_between(line, loads, jobs, at - step, at, step),
                step,
            )
    reload(scratch, jobs[start:], window, 1, -1)


@helper
def scan(scratch: WindowScratch, jobs: np.ndarray, shape: Place, bath: Bath) -> None:
    """In each lane: how far the block at `slot` moves, and the makespan after that."""
    line, loads, _, rows, links, fronts, scanned, results = scratch
    (slot, step, reach, block), (noise, draw, _, (limit, shift, gain)) = shape, bath
    now = chosen = groups(results)[0]
    least, distance = group_at(noise, draw) + (limit >> shift) * gain, splat(groups(results), 0)
    old, heads, placed = front_in(fronts[slot - step]), front_in(scanned[0]), front_in(scanned[1])
    last = slot + (block - 1) * step
    for place in range(1, reach + 1):
        passed = last + place * step
        setups = link_into(links, passed, step)
        if place == 1:
            setups = setups_between(line, loads, jobs, slot - step, passed, step)
        extend(line, old, heads, groups(rows[passed]), setups, step)
        old, setups = heads, setups_between(line, loads, jobs, passed, slot, step)
        extend(line, heads, placed, groups(rows[slot]), setups, step)
        for held in range(slot + step, last + step, step):
            extend(line, placed, placed, groups(rows[held]), link_into(links, held, step), step)
        setups = setups_between(line, loads, jobs, last, passed + step, step)
        found = joined(line, placed, setups, front_in(fronts[passed + step]))
        change = minimum(maximum(found + limit, now) - now, 2 * limit)
        key = (change >> shift) * gain + group_at(noise, (draw + place) & DRAWS - 1)
        wins, least = key < least, minimum(key, least)
        distance, chosen = where(wins, place, distance), where(wins, found, chosen)
    groups(results)[0], groups(results)[1] = chosen, distance


@helper
def move(
    jobs: np.ndarray, slot: int, step: int, block: int, distance: Vector, furthest: int
) -> None:
    """Moves the block at `slot` on by each lane's distance."""
    slots = groups(jobs)
    for held in range(slot + (block - 1) * step, slot - step, -step):
        for place in range(furthest):
            moving, at = distance >= place + 1, held + place * step
            here, there = slots[at], slots[at + step]
            slots[at], slots[at + step] = where(moving, there, here), where(moving, here, there)


@kernel
def anneal(
    first: int,
    last: int,
    scratch: WindowScratch,
    noise: np.ndarray,
    colony: Annealed,
    random: Random,
    plan: Annealing,
) -> None:
    """An item is a group of one run's penguins. Spare lanes repeat its last one."""
    line, _, all_jobs, rows, links, fronts, _, results = scratch
    (size, orders, costs), (_, records, record_costs), heat = colony
    rounds, window, trips = plan
    length, items_per_run = orders.shape[1], (size + GROUP - 1) // GROUP
    for item in range(first, last):
        run, member = item // items_per_run, item % items_per_run * GROUP
        base, count = run * size + member, min(GROUP, size - member)
        if is_resting(heat, run):
            continue
        stream = stream_of(random, base, size)
        for lane in range(GROUP):
            copy(all_jobs[1:, lane], orders[base + min(lane, count - 1)])
        start = window_start(random, run, length, window)
        load_window(scratch, start)
        jobs, before, tails = all_jobs[start:], front_in(fronts[0]), front_in(fronts[1])
        groups(results)[0] = joined(line, before, groups(links[1]), tails)

        for this_round in range(rounds):
            round_heat = heat_of(heat, run, this_round)
            for sweep in range(2 * len(trips)):
                step, slot = (-1, window) if sweep % 2 else (1, 1)
                draws, block = fork(fork(stream, this_round), sweep), int(trips[sweep // 2, 1])
                for position in range(window):
                    reach = min(trips[sweep // 2, 0], window - block - position)
                    bath = Bath(noise, below(draws, position, DRAWS), 0, round_heat)
                    scan(scratch, jobs, Place(slot, step, reach, block), bath)
                    distance = groups(results)[1]
                    furthest = largest_lane(distance)
                    if furthest:
                        move(jobs, slot, step, block, distance, furthest)
                        reload(scratch, jobs, slot + (furthest + block - 1) * step, slot, -step)
                    old, new = front_in(fronts[slot - step]), front_in(fronts[slot])
                    extend(line, old, new, groups(rows[slot]), link_into(links, slot, step), step)
                    slot += step

                unloading = sweep == 2 * len(trips) - 1 and this_round == rounds - 1
                for lane in range(count):
                    penguin, makespan = base + lane, results[0, lane]
                    if makespan < record_costs[penguin]:
                        copy(records[penguin], all_jobs[1:-1, lane])
                        record_costs[penguin] = makespan
                    if unloading:
                        copy(orders[penguin], all_jobs[1:-1, lane])
                        costs[penguin] = makespan
