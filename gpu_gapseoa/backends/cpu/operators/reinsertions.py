"""Insertions for whole populations, a penguin to a lane, with Taillard's acceleration."""

from typing import NamedTuple

import numpy as np

from ..jit import helper, kernel, routine
from ..lanes import Vector, chunk_size, look_up, maximum, minimum, skip, splat, vectors, where
from ..target import lane_array, own_array

# Rows of `Lanes.held`.
JOB, COST = range(2)


class Lanes(NamedTuple):
    """A worker's memory. Each array but the table has a last axis for the lanes."""

    table: np.ndarray  # as in `Sweep`
    machines: int
    jobs: np.ndarray  # positions
    offsets: np.ndarray
    times: np.ndarray  # positions x padded machines
    tails: np.ndarray  # the same: from the start of that operation to the end
    heads: np.ndarray  # padded machines
    costs: np.ndarray  # places
    held: np.ndarray

    @classmethod
    def of(cls, table: np.ndarray, machines: int) -> "Lanes":
        """For one worker."""
        (jobs, width), kind = table.shape, table.dtype.type
        shapes = (jobs,), (jobs, width), (jobs, width), (width,), (jobs,), (2,)
        order, *rest = (lane_array(*shape, dtype=kind) for shape in shapes)
        return cls(table, machines, order, own_array(order.shape[1], dtype=np.uint32), *rest)


@helper
def load(own: Lanes, orders: np.ndarray, block: int) -> int:
    """Gives how many penguins the block has. Spare lanes repeat the last."""
    lanes = len(own.offsets)
    count = min(lanes, len(orders) - block * lanes)
    for lane in range(lanes):
        order = orders[block * lanes + min(lane, count - 1)]
        for position in range(len(order)):
            own.jobs[position, lane] = order[position]
    return count


@routine
def try_places(own: Lanes, length: int) -> None:
    """The makespans with jobs[length] at each place among the jobs before it."""
    table, machines, offsets, width = own.table, own.machines, own.offsets, own.table.shape[1]
    times, tails, heads = vectors(own.times), vectors(own.tails), vectors(own.heads)
    zero, new = splat(heads, 0), skip(times, length * width)
    for machine in range(machines):
        heads[machine] = tails[length * width + machine] = zero
    for position in range(length, -1, -1):
        row, tail, end = skip(times, position * width), skip(tails, position * width), zero
        for lane in range(len(offsets)):
            offsets[lane] = np.uint32(own.jobs[position, lane]) * np.uint32(width)
        for machine in range(0, width, chunk_size(table)):
            look_up(skip(row, machine), table, offsets, machine)
        for machine in range(machines - 1 if position < length else -1, -1, -1):
            end = tail[machine] = maximum(end, tail[width + machine]) + row[machine]
    for place in range(length + 1):
        row, tail = skip(times, place * width), skip(tails, place * width)
        end = passed = makespan = zero
        for machine in range(machines):
            head = heads[machine]
            end = maximum(end, head) + new[machine]
            makespan = maximum(makespan, end + tail[machine])
            passed = heads[machine] = maximum(passed, head) + row[machine]
        vectors(own.costs)[place] = makespan


@helper
def take_out(own: Lanes, turns: np.ndarray, turn: int, first: int, count: int) -> Vector:
    """Moves each lane's job of this turn to the end, and gives where it was."""
    jobs, last = vectors(own.jobs), len(own.jobs) - 1
    for lane in range(len(own.offsets)):
        own.held[JOB, lane] = turns[first + min(lane, count - 1), turn]
    job, origin = vectors(own.held)[JOB], splat(jobs, last)
    for position in range(last):
        origin = where(jobs[position] - job < 1, position, origin)
        jobs[position] = where(origin < position + 1, jobs[position + 1], jobs[position])
    jobs[last] = job
    return origin


@helper
def put_in(own: Lanes, length: int, place: Vector, cost: Vector) -> None:
    """At the first best place, if that costs less than `cost`, and else at `place`."""
    jobs, costs = vectors(own.jobs), vectors(own.costs)
    for position in range(length + 1):
        place, cost = where(costs[position] < cost, position, place), minimum(costs[position], cost)
    job = jobs[length]
    for position in range(length, 0, -1):
        moved = where(place < position, jobs[position - 1], jobs[position])
        jobs[position] = where(place - position < 1, job, moved)
    jobs[0] = where(place < 1, job, jobs[0])
    vectors(own.held)[COST] = cost


@kernel
def reinsert(
    first: int,
    last: int,
    own: Lanes,
    penguins: tuple[np.ndarray, np.ndarray],
    turns: np.ndarray,
    removed: int,
    steps: tuple[int, int],
) -> None:
    """Items are blocks. `steps` are the first turn to take and the one to stop before."""
    (orders, costs), (jobs, lanes), held = penguins, own.jobs.shape, vectors(own.held)
    for block in range(first, last):
        count, row = load(own, orders, block), block * lanes
        for lane in range(count):
            own.held[COST, lane] = costs[row + lane]
        for turn in range(0 if steps[0] else removed):
            take_out(own, turns, turn, row, count)
        for turn in range(steps[0], steps[1]):
            length, place, cost = jobs - removed + turn, splat(held, 0), splat(held, -1)
            if not removed:
                length, place, cost = jobs - 1, take_out(own, turns, turn, row, count), held[COST]
            try_places(own, length)
            put_in(own, length, place, cost)
        for lane in range(count):
            costs[row + lane] = own.held[COST, lane]
            for position in range(jobs):
                orders[row + lane, position] = own.jobs[position, lane]


@kernel
def insertion_costs(
    first: int, last: int, own: Lanes, orders: np.ndarray, costs: np.ndarray
) -> None:
    """Items are blocks."""
    for block in range(first, last):
        count = load(own, orders, block)
        try_places(own, orders.shape[1] - 1)
        for lane in range(count):
            for place in range(orders.shape[1]):
                costs[block * len(own.offsets) + lane, place] = own.costs[place, lane]
