"""Tries TRIALS moves of one order at once, a lane for each, by working each out to the end.

A move exchanges the `taken` jobs at its `first` position with the `given` jobs at its `second`.
Wherever all lanes have the same jobs, they share the loads.
"""

from typing import NamedTuple

import numpy as np

from ...constants import FIRSTS, FULL_HEAT, TRIALS
from ..jit import helper, routine
from ..lanes import Scalar, groups, splat
from ..line import COST_STEP, Line, Loads
from ..operators.anneal import RoundHeat
from ..operators.random import below
from ..recurrence import append_all, append_each, begin, fill, finish, front_in
from ..target import own_array

HEADS, TRIED, ENERGIES = range(COST_STEP)


class TrialScratch(NamedTuple):
    """A line, and the memory in which a worker tries moves on it."""

    line: Line
    loads: Loads
    fronts: np.ndarray  # (heads that all trials share, of the trials) x machines x lanes
    costs: np.ndarray  # (the same two and the energies, for each objective) x lanes
    cuts: np.ndarray  # (first, second) x lanes
    jobs: np.ndarray  # (at even positions, at odd ones) x lanes

    @classmethod
    def of(cls, line: Line) -> "TrialScratch":
        """For one worker."""
        cuts, jobs = (own_array(2, TRIALS, dtype=kind) for kind in (np.int32, np.uint32))
        costs = own_array(COST_STEP * (1 + len(line.others)), TRIALS, dtype=np.uint64)
        return cls(line, line.loads(), line.fronts(2), costs, cuts, jobs)


@helper
def key_of(heat: RoundHeat, change: Scalar, noise: int, share: int) -> int:
    """The heat bath's, on 64-bit costs."""
    limit, shift, gain = heat
    return (min(max(change + limit, 0), 2 * limit) >> shift) * gain * FULL_HEAT + noise * share


@helper
def source(position: int, first: int, second: int, taken: int, given: int) -> int:
    """Where the job was that the move brings to `position`."""
    shift = second - first if position < first + given else taken - given
    shift = first + taken - second - given if position >= second - taken + given else shift
    return position + (shift if first <= position < second + given else 0)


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


@routine
def try_moves(
    scratch: TrialScratch, order: np.ndarray, start: int, taken: Scalar, given: Scalar
) -> None:
    """From the heads at `start`, which is not after the first lane's cut. No lane's is earlier."""
    line, loads, fronts, costs, cuts, jobs = scratch
    heads, front, cost = front_in(fronts[HEADS]), front_in(fronts[TRIED]), groups(costs[TRIED])
    for machine in range(len(line.start)):
        front[machine] = heads[machine]
    for at in range(0, len(costs), COST_STEP):
        cost[at] = groups(costs[HEADS])[at]
    firsts, seconds = cuts[0], cuts[1]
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
        own = jobs[position % 2]
        for lane in range(TRIALS):
            own[lane] = order[
                np.uint32(source(position, firsts[lane], seconds[lane], taken, given))
            ]
        append_each(line, loads, front, cost, jobs[(position + 1) % 2], own)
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
