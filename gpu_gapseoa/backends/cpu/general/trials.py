"""Tries TRIALS moves of one order at once, a lane for each, by working each out to the end.

A move exchanges the `taken` jobs at its `first` position with the `given` jobs at its `second`.
Wherever all lanes have the same jobs, they share the loads.
"""

from typing import NamedTuple

import numpy as np

from ...constants import FIRSTS, FULL_HEAT, LONGEST_BLOCK, TRIALS
from ..jit import helper, routine
from ..lanes import Scalar, Vector, groups, lane_bits, scalars, splat, where
from ..line import COST_STEP, Line, Loads
from ..operators.anneal import RoundHeat
from ..operators.random import below
from ..recurrence import (
    advance,
    append_all,
    append_each,
    begin,
    by_rows,
    charge_job,
    fill,
    finish,
    front_in,
    load_row,
    load_setups,
)
from ..target import own_array

HEADS, TRIED, ENERGIES = range(COST_STEP)
MOST_MOVED = 2 * LONGEST_BLOCK
# A position, the job that is there, that which a move shifts there, and the blocks' lengths.
Step = tuple[Scalar, Scalar, Scalar, Scalar, Scalar]


class TrialScratch(NamedTuple):
    """A line, and the memory in which a worker tries moves on it."""

    line: Line
    loads: Loads
    fronts: np.ndarray  # (heads that all trials share, of the trials) x machines x lanes
    costs: np.ndarray  # (the same two and the energies, for each objective) x lanes
    cuts: np.ndarray  # (first, second) x lanes
    jobs: np.ndarray  # (at even positions, at odd ones, each job that moves) x lanes
    rows: np.ndarray  # each job that moves x row length x lanes

    @classmethod
    def of(cls, line: Line) -> "TrialScratch":
        """For one worker."""
        cuts, jobs = (own_array(size, TRIALS, dtype=np.uint32) for size in (2, 2 + MOST_MOVED))
        costs = own_array(COST_STEP * (1 + len(line.others)), TRIALS, dtype=line.cost_type)
        rows = line.lanes(MOST_MOVED, line.loads().row.shape[0])
        return cls(line, line.loads(), line.fronts(2), costs, cuts, jobs, rows)


@helper
def key_of(heat: RoundHeat, change: Scalar, noise: int, share: int) -> int:
    """The heat bath's, on 64-bit costs."""
    limit, shift, gain = heat
    return (min(max(change + limit, 0), 2 * limit) >> shift) * gain * FULL_HEAT + noise * share


@helper
def job_before(line: Line, order: np.ndarray, position: int) -> Scalar:
    """At position 0, the job that stands before all."""
    return np.int64(order[position - 1]) if position else len(line.table) - 1


@helper
def pass_over(scratch: TrialScratch, order: np.ndarray, start: int, stop: int) -> None:
    """Takes the shared heads from `start` to `stop`."""
    line, fronts, costs = scratch.line, scratch.fronts, scratch.costs
    heads, cost = front_in(fronts[HEADS]), groups(costs[HEADS])
    if not start:
        begin(line, heads)
        for at in range(0, len(costs), COST_STEP):
            cost[at] = splat(cost, 0)
    append_all(line, heads, cost, job_before(line, order, start), order[start:stop])


@helper
def judge(scratch: TrialScratch, order: np.ndarray) -> tuple[Scalar, Scalar]:
    """The cost and the energy of a whole order."""
    line, fronts, costs = scratch.line, scratch.fronts, scratch.costs
    pass_over(scratch, order, 0, len(order))
    finish(line, front_in(fronts[HEADS]), groups(costs[HEADS]), groups(costs[ENERGIES]))
    return np.int64(costs[HEADS, 0]), np.int64(costs[ENERGIES, 0])


@helper
def arrival(cuts: np.ndarray, moved: Scalar, taken: Scalar, given: Scalar) -> Vector:
    """In each lane, the position to which one of the jobs moves. The given ones count first."""
    return groups(cuts)[0] + moved if moved < given else groups(cuts)[1] + (moved - taken)


def _load_moved(line: Line, scratch: TrialScratch, count: Scalar) -> None:
    for moved in range(count):
        load_row(line, groups(scratch.rows[moved]), scratch.jobs[2 + moved], scratch.loads.offsets)


def _append_mixed(line: Line, scratch: TrialScratch, step: Step, is_shifted: Vector) -> None:
    """Each lane has one of a few jobs, and to mix their rows is faster than to look them up."""
    _, loads, fronts, costs, cuts, jobs, rows = scratch
    position, usual, shifted, taken, given = step
    row, length = groups(loads.row), line.columns
    one, other = scalars(line.table[usual]), scalars(line.table[shifted])
    for at in range(length):
        row[at] = where(is_shifted, other[at], splat(row, one[at]))
    for moved in range(taken + given):
        has_arrived, own = arrival(cuts, moved, taken, given) - position < 1, groups(rows[moved])
        for at in range(length if lane_bits(has_arrived) else 0):
            row[at] = where(has_arrived, own[at], row[at])
    front, setups = front_in(fronts[TRIED]), groups(loads.setups)
    load_setups(line, setups, jobs[(position + 1) % 2], jobs[position % 2], loads.offsets)
    advance(line, front, front, row, setups, 1)
    charge_job(line, front, groups(costs[TRIED]), row)


def _append_by_number(line: Line, scratch: TrialScratch, step: Step, is_shifted: Vector) -> None:
    _, loads, fronts, costs, _, jobs, _ = scratch
    before, own = jobs[(step[0] + 1) % 2], jobs[step[0] % 2]
    append_each(line, loads, front_in(fronts[TRIED]), groups(costs[TRIED]), before, own)


load_moved = by_rows(_load_moved, lambda line, scratch, count: None)
append_tried = by_rows(_append_mixed, _append_by_number)


@routine
def try_moves(
    scratch: TrialScratch, order: np.ndarray, start: int, taken: Scalar, given: Scalar
) -> None:
    """From the heads at `start`, which is not after the first lane's cut. No lane's is earlier."""
    line, _, fronts, costs, cuts, jobs, _ = scratch
    heads, front, cost = front_in(fronts[HEADS]), front_in(fronts[TRIED]), groups(costs[TRIED])
    for machine in range(len(line.start)):
        front[machine] = heads[machine]
    for at in range(0, len(costs), COST_STEP):
        cost[at] = groups(costs[HEADS])[at]
    firsts, seconds = cuts[0], cuts[1]
    for moved in range(taken + given):
        sources, offset = (seconds, moved) if moved < given else (firsts, moved - given)
        for lane in range(TRIALS):
            jobs[2 + moved, lane] = order[np.uint32(sources[lane] + offset)]
    load_moved(line, scratch, taken + given)
    # The last lane's cuts are the latest. A stretch is shared if the job before it is, too.
    middle, middle_end = firsts[-1] + given + 1, seconds[0] - taken + given
    rest, position = min(seconds[-1] + given + 1, len(order)), start
    fill(jobs[(start + 1) % 2], job_before(line, order, start))
    while position < rest:
        if position == middle < middle_end:
            shared = order[middle + taken - given : seconds[0]]
            append_all(line, front, cost, np.int64(jobs[(position + 1) % 2, 0]), shared)
            position = middle_end
            fill(jobs[(position + 1) % 2], np.int64(shared[-1]))
            continue
        usual, shifted = (
            order[position],
            order[min(max(position + taken - given, 0), len(order) - 1)],
        )
        shifts_from = groups(firsts)[0] + given  # Unsigned, so one comparison tests both ends.
        is_shifted = (
            splat(groups(cuts), position) - shifts_from
            < groups(seconds)[0] - taken - groups(firsts)[0]
        )
        own = where(is_shifted, shifted, splat(groups(jobs), usual))
        for moved in range(taken + given):
            has_arrived = arrival(cuts, moved, taken, given) - position < 1
            own = where(has_arrived, groups(jobs)[2 + moved], own)
        groups(jobs)[position % 2] = own
        append_tried(line, scratch, (position, usual, shifted, taken, given), is_shifted)
        position += 1
    append_all(line, front, cost, job_before(line, order, rest), order[rest:])
    finish(line, front, cost, groups(costs[ENERGIES]))


@helper
def try_drawn_moves(
    scratch: TrialScratch, order: np.ndarray, position: int, moves: np.ndarray, draws: np.uint64
) -> tuple[Scalar, Scalar, bool]:
    """One step of `Trials`. Gives the lengths of its two blocks, and whether they had room."""
    move, cuts, jobs = moves[below(draws, 3 * position, len(moves))], scratch.cuts, len(order)
    taken, given = np.int64(move[0]), np.int64(move[1])
    least = taken + (taken * given == 0)  # A lone block must pass a job, and two may be neighbours.
    room = jobs - given - least - position + 1
    if room > 0:
        apart = least + below(draws, 3 * position + 1, min(move[2], room))
        for lane in range(TRIALS):
            one = position + lane % FIRSTS
            cuts[1, lane] = min(one + apart + lane // FIRSTS, jobs - given)
            cuts[0, lane] = min(one, jobs - given - least)
        try_moves(scratch, order, position, taken, given)
    return taken, given, room > 0


@helper
def reverse(order: np.ndarray, start: int, stop: int) -> None:
    """The jobs from `start` up to `stop`, in place."""
    for step in range((stop - start) // 2):
        left, right = np.uint64(start + step), np.uint64(stop - 1 - step)
        order[left], order[right] = order[right], order[left]


@routine
def exchange(
    order: np.ndarray, first: Scalar, second: Scalar, taken: Scalar, given: Scalar
) -> None:
    """Makes a move in place, by four reversals."""
    cuts = first, first + taken, second, second + given
    for part in range(3):
        reverse(order, cuts[part], cuts[part + 1])
    reverse(order, first, second + given)
