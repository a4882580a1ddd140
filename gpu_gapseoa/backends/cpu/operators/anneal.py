"""Heat-bath insertion moves, a penguin to a lane.

A sweep carries the heads along, and finds the tails of all later positions in `fronts`. It leaves
each position with its heads in their place, and with its machines reversed. That makes the sweep
back the same code on the mirrored shop, and no step does work beyond its reach.

The times are kept in sequence order, so a scan (Taillard, 1990) reads only whole vectors.
Where jobs skip machines, the time of a skipped operation is the most negative number.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numba import types
from numba.extending import overload

from ...constants import DRAWS, GROUP, LONGEST_BLOCK
from ...protocol.annealing import Annealing
from ..jit import OPTIONS, helper, kernel
from ..lanes import (
    Pointer,
    Vector,
    chunk_size,
    largest_lane,
    look_up,
    maximum,
    minimum,
    signed_maximum,
    skip,
    splat,
    vector_at,
    vectors,
    where,
)
from .populations import Rows, copy
from .random import Random, below, fork, stream_of, window_start

# The machines are padded to a multiple of this, and loops over them are unrolled by it.
STRIP = 5
# A row on each side of the window holds the front outside it.
MARGIN = 1
# A round's limit, shift and gain, as heat_bath.py has them.
RoundHeat = tuple[int, int, int]
# True if jobs skip machines. numba compiles a kernel for each of its two types.
Skips = bool | None


class Annealed(NamedTuple):
    """What a call of annealing works on."""

    penguins: Rows
    records: Rows
    heat: np.ndarray  # runs x rounds x RoundHeat


class Step(NamedTuple):
    """How a block of jobs may move. Steps are in vectors, and negative on the way back."""

    strips: int
    row_step: int
    front_step: int
    reach: int
    block: int
    skips: Skips


class Bath(NamedTuple):
    """The noise of one step, where its draws start, and the heat."""

    noise: np.ndarray
    draw: int
    seat: int  # of the first lane, in its group
    heat: RoundHeat


class AnnealScratch(NamedTuple):
    """A worker's memory."""

    table: np.ndarray  # jobs x row length: a job's time on each machine, and then its number
    noise: np.ndarray
    offsets: np.ndarray  # jobs x lanes, as in evaluate.py
    rows: np.ndarray  # (window + margins) x row length x lanes
    fronts: np.ndarray  # (window + margins) x machines x lanes
    heads: np.ndarray  # (of the jobs behind the sweep, of a scan) x row length x lanes
    skips: Skips


def operate(skips: Skips, end: Vector, free: Vector, time: Vector) -> tuple[Vector, Vector]:
    """A job's `end` so far, and when a machine is `free`, once the job has passed that machine."""
    raise TypeError("operate works inside a kernel")


def _always(skips: Skips, end: Vector, free: Vector, time: Vector) -> tuple[Vector, Vector]:
    done = maximum(end, free) + time
    return done, done


def _or_skip(skips: Skips, end: Vector, free: Vector, time: Vector) -> tuple[Vector, Vector]:
    done = maximum(end, free) + time
    return signed_maximum(end, done), signed_maximum(free, done)


@overload(operate, {"forceinline": True, **OPTIONS}, strict=False)
def _operate(skips: types.Type, *_: types.Type) -> Callable[..., tuple[Vector, Vector]]:
    return _always if isinstance(skips, types.NoneType) else _or_skip


@helper
def heat_of(heat: np.ndarray, run: int, this_round: int) -> RoundHeat:
    """Of one round of one run."""
    return heat[run, this_round, 0], heat[run, this_round, 1], heat[run, this_round, 2]


@helper
def is_resting(heat: np.ndarray, run: int) -> bool:
    """Whether the call is to leave this run alone."""
    return heat[run, 0, 0] == 0


def _scorer(block: int) -> Callable[..., Vector]:
    @helper
    def score(
        job: Pointer, times: Pointer, tails: Pointer, old: Pointer, new: Pointer, shape: Step
    ) -> Vector:
        """The makespan with the block right behind `times`, whose heads go from `old` to `new`."""
        strips, row_step, _, _, _, skips = shape
        head = makespan = first = second = third = splat(job, 0)
        second_job, third_job = skip(job, row_step), skip(job, 2 * row_step)
        for _ in range(strips):
            for at in range(STRIP):
                head, left = operate(skips, head, old[at], times[at])
                first, free = operate(skips, first, left, job[at])
                if block > 1:
                    second, free = operate(skips, second, free, second_job[at])
                if block > 2:
                    third, free = operate(skips, third, free, third_job[at])
                makespan, new[at] = maximum(makespan, free + tails[at]), left
            job, times, tails = skip(job, STRIP), skip(times, STRIP), skip(tails, STRIP)
            old, new = skip(old, STRIP), skip(new, STRIP)
            second_job, third_job = skip(second_job, STRIP), skip(third_job, STRIP)
        return makespan

    return score


score_one, score_two, score_three = map(_scorer, range(1, LONGEST_BLOCK + 1))


@helper
def scan(
    job: Pointer,
    front: Pointer,
    heads: Pointer,
    spare: Pointer,
    shape: Step,
    bath: Bath,
    now: Vector,
) -> tuple[Vector, Vector]:
    """In each lane: how far the block that starts at `job` moves, and the makespan after that."""
    _, row_step, front_step, reach, block, _ = shape
    noise, draw, seat, (limit, shift, gain) = bath
    least = vector_at(noise, draw + seat) + (limit >> shift) * gain
    distance, chosen = splat(job, 0), now
    times, tails = skip(job, (block - 1) * row_step), skip(front, block * front_step)
    for place in range(1, reach + 1):
        times, tails = skip(times, row_step), skip(tails, front_step)
        if block == 1:
            found = score_one(job, times, tails, heads, spare, shape)
        elif block == 2:
            found = score_two(job, times, tails, heads, spare, shape)
        else:
            found = score_three(job, times, tails, heads, spare, shape)
        change, heads = minimum(maximum(found + limit, now) - now, 2 * limit), spare
        key = (change >> shift) * gain + vector_at(noise, ((draw + place) & DRAWS - 1) + seat)
        wins, least = key < least, minimum(key, least)
        distance, chosen = where(wins, place, distance), where(wins, found, chosen)
    return distance, chosen


@helper
def move(job: Pointer, front: Pointer, shape: Step, distance: Vector, furthest: int) -> None:
    """Moves `job` on by each lane's distance, and mends the tails that this spoils."""
    strips, row_step, front_step, _, _, skips = shape
    machines = strips * STRIP
    for place in range(furthest, 0, -1):
        moving, tail = distance >= place, splat(job, 0)
        own, times = skip(job, machines), skip(job, place * row_step + machines)
        new = skip(front, place * front_step + machines)
        old = skip(new, front_step)
        own[0], times[0] = where(moving, times[0], own[0]), where(moving, own[0], times[0])
        for _ in range(strips):
            own, times = skip(own, -STRIP), skip(times, -STRIP)
            old, new = skip(old, -STRIP), skip(new, -STRIP)
            for at in range(STRIP - 1, -1, -1):
                held, there = own[at], times[at]
                time = times[at] = where(moving, held, there)
                own[at] = where(moving, there, held)
                tail, new[at] = operate(skips, tail, old[at], time)


@helper
def leave(job: Pointer, front: Pointer, heads: Pointer, spare: Pointer, shape: Step) -> None:
    """Adds `job` to the heads, and leaves both mirrored for the sweep back."""
    strips = shape.strips
    machines, head, own = strips * STRIP, splat(job, 0), job
    front, mirrored = skip(front, machines), skip(spare, machines)
    for _ in range(strips):
        front, mirrored = skip(front, -STRIP), skip(mirrored, -STRIP)
        for at in range(STRIP):
            time = mirrored[STRIP - 1 - at] = own[at]
            head, free = operate(shape.skips, head, heads[at], time)
            heads[at] = front[STRIP - 1 - at] = free
        own, heads = skip(own, STRIP), skip(heads, STRIP)
    for _ in range(strips):
        for at in range(STRIP):
            job[at] = spare[at]
        job, spare = skip(job, STRIP), skip(spare, STRIP)


@helper
def load_window(scratch: AnnealScratch, orders: np.ndarray, start: int, window: int) -> None:
    """Fills the rows, the tails, and the mirrored heads before the window."""
    table, _, offsets, rows, fronts, _, skips = scratch
    jobs, machines = len(table), fronts.shape[1]
    for lane in range(len(orders)):
        for position in range(jobs):
            offsets[position, lane] = orders[lane, position] * table.shape[1]
    before, tails = vectors(fronts[MARGIN - 1]), vectors(fronts[-MARGIN])
    for machine in range(machines):
        before[machine] = tails[machine] = splat(tails, 0)
    for count in range(jobs):  # The jobs before the window, and then the others from the back.
        position = count if count < start else jobs - 1 - count + start
        at = MARGIN + min(max(position - start, -1), window)
        times, end = vectors(rows[at]), splat(tails, 0)
        for machine in range(0, table.shape[1], chunk_size(table)):
            look_up(skip(times, machine), table, offsets[position], machine)
        old, new = (before if count < start else tails), vectors(fronts[at])
        for slot in range(machines - 1, -1, -1):
            time = times[machines - 1 - slot if count < start else slot]
            end, new[slot] = operate(skips, end, old[slot], time)
        tails = tails if count < start else new


@kernel
def anneal(
    first: int, last: int, scratch: AnnealScratch, colony: Annealed, random: Random, plan: Annealing
) -> None:
    """An item is a vector's worth of one run's penguins. Spare lanes work on leftovers."""
    _, noise, offsets, rows, fronts, both, skips = scratch
    (size, orders, makespans), (_, records, record_makespans), heat = colony
    rounds, window, trips = plan
    (jobs, lanes), machines = offsets.shape, fronts.shape[1]
    heads, spare, items_per_run = vectors(both[0]), vectors(both[1]), (size + lanes - 1) // lanes
    for item in range(first, last):
        run, member = item // items_per_run, item % items_per_run * lanes
        base, count = run * size + member, min(lanes, size - member)
        if is_resting(heat, run):
            continue
        stream, seat = stream_of(random, base - member % GROUP, size), member % GROUP
        start = window_start(random, run, jobs, window)
        load_window(scratch, orders[base : base + count], start, window)
        now, before, tails = splat(heads, 0), vectors(fronts[MARGIN - 1]), vectors(fronts[MARGIN])
        for machine in range(machines):
            now = maximum(now, before[machines - 1 - machine] + tails[machine])

        for this_round in range(rounds):
            round_heat = heat_of(heat, run, this_round)
            for sweep in range(2 * len(trips)):
                step, at = (-1, MARGIN + window - 1) if sweep % 2 else (1, MARGIN)
                job, front = vectors(rows[at]), vectors(fronts[at])
                behind, draws = vectors(fronts[at - step]), fork(fork(stream, this_round), sweep)
                for machine in range(machines):
                    heads[machine] = behind[machines - 1 - machine]
                for position in range(window):
                    block = int(trips[sweep // 2, 1])
                    reach = min(trips[sweep // 2, 0], window - block - position)
                    shape = Step(
                        machines // STRIP,
                        step * rows.shape[1],
                        step * machines,
                        reach,
                        block,
                        skips,
                    )
                    bath = Bath(noise, below(draws, position, DRAWS), seat, round_heat)
                    distance, now = scan(job, front, heads, spare, shape, bath, now)
                    furthest = largest_lane(distance)
                    for held in range(block - 1 if furthest else -1, -1, -1):
                        own, own_front = (
                            skip(job, held * shape.row_step),
                            skip(front, held * shape.front_step),
                        )
                        move(own, own_front, shape, distance, furthest)
                    leave(job, front, heads, spare, shape)
                    job, front = skip(job, shape.row_step), skip(front, shape.front_step)

                spare[0] = now
                unloading = sweep == 2 * len(trips) - 1 and this_round == rounds - 1
                for lane in range(count):
                    penguin, makespan = base + lane, both[1, 0, lane]
                    if unloading or makespan < record_makespans[penguin]:
                        for position in range(window):
                            job_there = rows[MARGIN + position, machines, lane]
                            orders[penguin, start + position] = job_there
                        makespans[penguin] = makespan
                    if makespan < record_makespans[penguin]:
                        copy(records[penguin], orders[penguin])
                        record_makespans[penguin] = makespan
