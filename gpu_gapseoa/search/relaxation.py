"""Simpler problems whose kernels are many times as fast. They only propose orders for the shop."""

from collections.abc import Iterator
from contextlib import contextmanager

from ..backends.protocol.annealing import Scan
from ..backends.protocol.colony import Colony
from ..problem.problem import Problem


def relaxed(problem: Problem) -> Problem:
    """Without its downtime, if only that keeps it from heads and tails. Else the problem itself."""
    simpler = problem.without_downtime
    return simpler if Scan.of(simpler) is Scan.TAILS else problem


def plain(problem: Problem) -> Problem:
    """The makespan of the times alone. Several machines count as one faster one."""
    return Problem(problem.for_beams.times)


@contextmanager
def in_place_of(colony: Colony, other: Colony) -> Iterator[Colony]:
    """The `other` goes on with the colony's random numbers, and heeds its time limit."""
    other.calls, other.poll = colony.calls, lambda: colony.poll()
    yield other
    colony.calls = other.calls
