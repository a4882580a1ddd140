"""Simpler problems whose kernels are many times as fast. They only propose orders for the shop."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ..backends.protocol.annealing import Scan
from ..backends.protocol.colony import Colony
from ..problem.fast_paths import MIRROR
from ..problem.problem import Problem


def relaxed(problem: Problem) -> Problem:
    """A problem that heads and tails serve, if one stands in for this. Else the problem itself."""
    if MIRROR.serves(problem):
        return mirrored(problem)
    simpler = problem.without_downtime
    return simpler if Scan.of(simpler) is Scan.TAILS else problem


def mirrored(problem: Problem) -> Problem:
    """With time running backwards, a due date becomes a release date.

    The makespan of an order there is the largest lateness of the reversed order, plus a constant.
    """
    due = problem.terms.due
    return Problem(np.ascontiguousarray(problem.times[:, ::-1]), release=due.max() - due)


def plain(problem: Problem) -> Problem:
    """The makespan of the times alone. Several machines count as one faster one."""
    return Problem(problem.for_beams.times)


@contextmanager
def in_place_of(colony: Colony, other: Colony) -> Iterator[Colony]:
    """The `other` goes on with the colony's random numbers, and heeds its time limit."""
    other.calls, other.poll = colony.calls, lambda: colony.poll()
    yield other
    colony.calls = other.calls
