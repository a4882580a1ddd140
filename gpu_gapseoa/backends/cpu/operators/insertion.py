"""The insertion scan (Taillard, 1990), for a block of penguins in lanes.

The jobs' times are kept in sequence order, so a scan reads only whole vectors. All lanes remove
the same position, which only renumbers the rows. They insert at different places, but mostly
near the old one, so few rows shift and the tails behind those stay good.

rows:  slots x row length x lanes: a job's times on each machine, then its number
slots: which row is at which position
tails: (positions + 1) x machines x lanes, counted from the end; row 0 is what follows the window
The machines are padded to a multiple of STRIP.
"""

from typing import Any

import numpy as np

from ...protocol import STRIP
from ..jit import helper
from ..lanes import any_lane, maximum, minimum, skip, splat, vectors, where


@helper
def row_at(rows: np.ndarray, slot: int) -> Any:
    return skip(vectors(rows), slot * rows.shape[1])


@helper
def shift(
    rows: np.ndarray, slots: np.ndarray, machines: int, held: int, place: Any, gap: int, step: int
) -> int:
    """Moves the gap to `place` in the lanes where that lies in the direction of `step`.

    Fills it with row `held`, and returns the last position that changed.
    """
    while True:
        moving, arrived = (place > gap) if step > 0 else (place < gap), place == gap
        further = any_lane(moving)
        own, job = row_at(rows, slots[np.uint64(gap)]), row_at(rows, held)
        neighbour = row_at(rows, slots[np.uint64(gap + step * further)])
        for _ in range(machines // STRIP):
            for at in range(STRIP):
                own[at] = where(arrived, job[at], where(moving, neighbour[at], own[at]))
            own, job, neighbour = skip(own, STRIP), skip(job, STRIP), skip(neighbour, STRIP)
        own[0] = where(arrived, job[0], where(moving, neighbour[0], own[0]))
        if not further:
            return gap
        gap += step


@helper
def mend_tails(
    rows: np.ndarray, slots: np.ndarray, tails: np.ndarray, good: int, length: int
) -> None:
    """Two positions at a time; a spare one at the front lands in a spare row."""
    machines = tails.shape[1]
    for count in range(good, length, 2):
        times = skip(row_at(rows, slots[np.uint64(length - 1 - count)]), machines)
        earlier_times = skip(row_at(rows, slots[np.uint64(max(length - 2 - count, 0))]), machines)
        old = row_at(tails, count + 1)
        new, earlier_new = skip(old, machines), skip(old, 2 * machines)
        tail = earlier_tail = splat(old, 0)
        for _ in range(machines // STRIP):
            old, new, earlier_new = skip(old, -STRIP), skip(new, -STRIP), skip(earlier_new, -STRIP)
            times, earlier_times = skip(times, -STRIP), skip(earlier_times, -STRIP)
            for at in range(STRIP - 1, -1, -1):
                tail = new[at] = maximum(tail, old[at]) + times[at]
                earlier_tail = earlier_new[at] = maximum(earlier_tail, tail) + earlier_times[at]


@helper
def better(best: Any, makespan: Any, delay: Any, position: int, cut: int) -> Any:
    """`best` is (makespan, delay, place)."""
    gentler = (delay <= best[1]) if position <= cut else (delay < best[1])
    wins = (makespan < best[0]) | ((makespan == best[0]) & gentler)
    return minimum(best[0], makespan), where(wins, delay, best[1]), where(wins, position, best[2])


@helper
def scan(
    rows: np.ndarray,
    slots: np.ndarray,
    tails: np.ndarray,
    first_heads: np.ndarray,
    heads: np.ndarray,
    length: int,
    held: int,
    cut: int,
) -> tuple[Any, Any]:
    """The best place for row `held` in each lane, and the makespan there. Two places at a time.

    Ties go to the place that least delays the next job, then to the last one up to `cut`, or
    else the first. The last row of `rows` is all zeros, and stands in for jobs past the end.
    """
    machines, start = tails.shape[1], vectors(first_heads)
    zero = splat(start, 0)
    best = zero - 1, zero, zero
    slots[length] = slots[length + 1] = len(rows) - 1
    for position in range(0, length + 1, 2):
        times, job = row_at(rows, slots[np.uint64(position)]), row_at(rows, held)
        next_times = row_at(rows, slots[np.uint64(position + 1)])
        tail, old, new = row_at(tails, length - position), start, vectors(heads)
        next_tail = row_at(tails, max(length - position - 1, 0))
        inserted = makespan = head = delayed = delay = zero
        next_inserted = next_makespan = next_head = next_delayed = next_delay = zero
        for _ in range(machines // STRIP):
            for at in range(STRIP):
                free, own, time, next_time = old[at], job[at], times[at], next_times[at]
                inserted = maximum(inserted, free) + own
                makespan = maximum(makespan, inserted + tail[at])
                delayed = maximum(delayed, inserted) + time
                head = maximum(head, free) + time
                next_inserted = maximum(next_inserted, head) + own
                next_makespan = maximum(next_makespan, next_inserted + next_tail[at])
                next_delayed = maximum(next_delayed, next_inserted) + next_time
                next_head = new[at] = maximum(next_head, head) + next_time
            delay, next_delay = delay + (delayed - head), next_delay + (next_delayed - next_head)
            times, next_times, job = skip(times, STRIP), skip(next_times, STRIP), skip(job, STRIP)
            tail, next_tail = skip(tail, STRIP), skip(next_tail, STRIP)
            old, new = skip(old, STRIP), skip(new, STRIP)
        start = vectors(heads)
        best = better(best, makespan, delay, position, cut)
        if position < length:
            best = better(best, next_makespan, next_delay, position + 1, cut)
    return best[2], best[0]
