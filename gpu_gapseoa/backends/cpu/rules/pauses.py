"""Single machines that are down for spans, or that a job passes by."""

import numpy as np

from ....problem.problem import Problem
from ...constants import FEW_SPANS, SKIPS
from ..jit import helper, routine
from ..lanes import Pointer, Scalar, Vector, lane_bits, least_lane, maximum, minimum, splat, where
from ..line import RELEASE, Line, RuleShop, usual_line


def line_for(problem: Problem) -> Line:
    """The last job's completion has a slot of its own."""
    return usual_line(problem)._replace(completion=problem.shape[1])


@helper
def spans_after(table: Pointer, at: int, free: Vector) -> tuple[Scalar, Scalar]:
    """Of the spans that lie from table[at] to table[at + 1]: without most that are over by then."""
    first, last = np.int64(table[at]), np.int64(table[at + 1])
    if last - first > 2 * FEW_SPANS:
        earliest, count = least_lane(free), (last - first) // 2 + 1
        while count > 1:
            half = count >> 1
            first += 2 * half * (np.int64(table[first + 2 * half - 1]) <= earliest)
            count -= half
    return first, last


@helper
def worked(table: Pointer, spans: tuple[Scalar, Scalar], start: Vector, length: Vector) -> Vector:
    """The end of work that pauses in these spans."""
    end = start + length
    for span in range(spans[0], spans[1], 2):
        stop, restart = np.int64(table[span]), np.int64(table[span + 1])
        if not lane_bits(end >= stop + 1):
            break
        end = where(end >= stop + 1, end + restart - minimum(maximum(start, stop), restart), end)
    return end


@routine
def advance(
    shop: RuleShop, old: Pointer, new: Pointer, row: Pointer, setups: Pointer, step: int
) -> None:
    """Also keeps the job's end, since it may pass the last machine by."""
    machines, flags, with_setups, table = shop
    zero = splat(new, 0)
    end = zero + row[machines + RELEASE]
    for at in range(machines):
        free, time = zero + old[at], zero + row[at]
        spans = spans_after(table, machines + 1 + at, free)
        ready = worked(table, spans, free, zero + setups[at]) if with_setups else free
        done = worked(table, spans, maximum(end, ready), time)
        if flags & SKIPS:
            new[at], end = where(time < 1, free, done), where(time < 1, end, done)
        else:
            new[at] = end = done
    new[machines] = end
