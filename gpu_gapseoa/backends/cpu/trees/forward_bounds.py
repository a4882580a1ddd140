"""Lower bounds on what is left after a prefix of one job or more, whose jobs are `placed` bits.

Each holds machine by machine, and so also for the machines' mean, which counts as one more. That
one is the strongest with setups: a job before may suit one machine well, but seldom all.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ....problem.bounds import least_steps
from ....problem.problem import Problem
from ..jit import helper
from ..lanes import Pointer


class BoundTables(NamedTuple):
    """What the bounds work out once, and the room that they work in."""

    work: np.ndarray  # machines x jobs: the least step of the front to each job
    tails: np.ndarray  # machines x jobs: the times on all later machines
    terms: np.ndarray  # (earliest completion, due date, weight) x jobs
    # The jobs by due date; for each machine, by work; and for each, by work over weight.
    by_due: np.ndarray
    by_work: np.ndarray
    by_ratio: np.ndarray
    steps: np.ndarray  # machines x job after x job before: the least step of the front
    # Levels x jobs x machines: the least that is left after each child of the node at a level,
    # and for each level the prefix for which that is known, and its last release's completion.
    rests: np.ndarray
    known: np.ndarray
    places: np.ndarray  # jobs: room for a number for each job that is left


def tables_for(problem: Problem) -> BoundTables:
    """For one tree."""
    times, (release, due, weights) = problem.times, problem.terms
    tails = _with_mean((times.sum(axis=1, keepdims=True) - times.cumsum(axis=1)).T)
    terms = release + times.sum(axis=1), due, weights
    steps, jobs = _with_mean(least_steps(problem).transpose(2, 1, 0)), np.arange(len(times))
    steps[:, jobs, jobs] = steps.max()  # No job follows itself.
    work = steps.min(axis=2)
    by_ratio = [sorted(range(len(own)), key=_ratio(own, weights)) for own in work]
    sortings = due.argsort(kind="stable"), work.argsort(kind="stable"), by_ratio
    memory = np.zeros((len(jobs), *work.T.shape)), np.full((len(jobs), 2), -1), 0 * due
    arrays = work, tails, terms, *sortings, steps, *memory
    return BoundTables(*(np.ascontiguousarray(array, np.int64) for array in arrays))


def _with_mean(by_machine: np.ndarray) -> np.ndarray:
    return np.concatenate([by_machine, by_machine.sum(axis=0, keepdims=True) // len(by_machine)])


def _ratio(work: np.ndarray, weights: np.ndarray) -> Callable[[int], tuple[bool, Fraction]]:
    """Exact, since a rounded ratio could put two jobs in the wrong order."""
    return lambda job: (not weights[job], Fraction(int(work[job]), int(weights[job]) or 1))


@helper
def find_rests(tables: BoundTables, level: int, placed: int) -> None:
    """Each job left needs a job before it, and all but the last need one after."""
    _, tails, terms, _, _, _, steps, rests, known, left = tables
    count = latest = 0
    for job in range(len(left)):
        if not placed >> job & 1:
            left[count], count, latest = job, count + 1, max(latest, terms[0, job])
    known[level, 0], known[level, 1] = placed, latest
    for machine in range(len(steps)):
        own, entering, total, tail = steps[machine], rests[level, :, machine], 0, 1 << 62
        for job in left[:count]:
            least = 1 << 62
            for before in left[:count]:
                least = min(least, own[np.uint64(job), np.uint64(before)])
            entering[job], total = least, total + least
        for before in left[:count]:
            leaving = 1 << 62
            for job in left[:count]:
                leaving = min(
                    leaving, own[np.uint64(job), np.uint64(before)] - entering[np.uint64(job)]
                )
            total, tail = total + leaving, min(tail, tails[machine, before] - leaving)
        for job in left[:count]:
            entering[job] = total + tail - entering[job]


@helper
def makespan_bound(
    tables: BoundTables, front: Pointer, level: int, placed_before: int, job: int
) -> int:
    """Its costly part is the same for all the children of a node."""
    rests, known = tables.rests, tables.known
    if known[level, 0] != placed_before:
        find_rests(tables, level, placed_before)
    bound = known[level, 1]
    for machine in range(rests.shape[2]):
        bound = max(bound, front[machine] + rests[level, job, machine])
    return bound


@helper
def lateness_bound(tables: BoundTables, front: Pointer, placed: int) -> int:
    """The larger of one machine's least weighted lateness, and the bound of problem/bounds.py."""
    work, tails, terms, by_due, by_work, by_ratio, _, _, _, places = tables
    (machines, jobs), (earliest, due, weights), linear = work.shape, terms, 0
    for at in range(jobs):
        places[at] = 0
    for machine in range(machines):
        busy, total, tail = np.int64(front[machine]), 0, 1 << 62
        for job in by_ratio[machine]:  # Smith's rule
            if not placed >> job & 1:
                busy, tail = busy + work[machine, job], min(tail, tails[machine, job])
                total += weights[job] * (busy + tails[machine, job] - due[job])
        busy, at, linear = front[machine] + tail, 0, max(linear, total)
        for job in by_work[machine]:
            if not placed >> job & 1:
                busy += work[machine, job]
                places[at], at = max(places[at], busy), at + 1
    at = by_place = by_job = weighted = 0
    lightest = 1 << 62
    for job in by_due:
        if not placed >> job & 1:
            alone = earliest[job]
            for machine in range(machines):
                alone = max(alone, front[machine] + work[machine, job] + tails[machine, job])
            late = max(alone - due[job], 0)
            by_job, weighted = by_job + late, weighted + weights[job] * late
            by_place, at = by_place + max(places[at] - due[job], 0), at + 1
            lightest = min(lightest, weights[job])
    return max(linear, weighted + lightest * max(by_place - by_job, 0))
