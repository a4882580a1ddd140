"""The timetable of an order in plain NumPy. Every reported value comes from here."""

from collections import deque
from collections.abc import Iterator
from typing import Any

import numpy as np

from .dispatch import Timetable, dispatched
from .fast_paths import TIMETABLE_BY_MACHINE
from .objectives import CHARGES
from .problem import Problem
from .rules.stages import Stages

# So many cells at a time stay in the cache.
CELLS_AT_ONCE = 2**16
# With this many machines, a NumPy call for each job costs less than reading by columns.
WIDE = 100


def cost_of(problem: Problem, order: Any) -> int:
    if problem.is_makespan and TIMETABLE_BY_MACHINE.serves(problem):
        return int(deque(_buffered_ends(problem.times, order), maxlen=1)[0][-1])
    cost, charge, terms = 0, CHARGES[problem.objective.charge], problem.terms
    columns = end_ticks(problem, order)[:, -1], terms.due[order], terms.weights[order]
    for completion, due, weight in np.column_stack(columns).tolist():
        cost = charge(cost, completion, due, weight)
    return cost


def timetable_of(problem: Problem, order: Any) -> Timetable:
    if isinstance(problem.rule, Stages):
        return dispatched(problem, problem.rule, order)
    ends, times, setups = (
        end_ticks(problem, order),
        problem.times[order],
        setup_ticks(problem, order),
    )
    leaves, places = problem.rule.leaves(ends, times), np.argsort(order)
    freed = np.vstack([0 * leaves[:1], leaves[:-1]])
    moments = (array[places] for array in (ends - times, ends, leaves, freed, freed + setups))
    before = np.broadcast_to(np.append(-1, order[:-1])[places, None].astype(int), times.shape)
    return Timetable(*moments, setups[places], np.broadcast_to(0, times.shape), before)  # type: ignore[call-arg]


def end_ticks(problem: Problem, order: Any) -> np.ndarray:
    """When each operation ends, positions x machines."""
    if TIMETABLE_BY_MACHINE.serves(problem):
        ends = np.array(list(_buffered_ends(problem.times, order)))
        return ends if problem.shape[1] >= WIDE else ends.T
    if isinstance(problem.rule, Stages):
        return dispatched(problem, problem.rule, order).end[order]
    rule, free = problem.rule, np.zeros(problem.shape[1], np.int64)
    ends, setups = np.empty((len(order), len(free)), np.int64), setup_ticks(problem, order)
    for position, job in enumerate(order):
        times = problem.times[job]
        ends[position] = rule.ends(free + setups[position], times, problem.terms.release[job])
        free = rule.leaves(ends[position], times)
    return ends


def setup_ticks(problem: Problem, order: Any) -> np.ndarray:
    """The setup before each operation, positions x machines."""
    return problem.setups_between(np.append(-1, order[:-1]).astype(np.int64), order)


def _buffered_ends(counts: np.ndarray, order: Any) -> Iterator[np.ndarray]:
    """For each job of a wide shop, or else for each machine. The recurrence is the same."""
    if counts.shape[1] >= WIDE:
        parts = (counts[jobs] for jobs in np.array_split(order, counts.size // CELLS_AT_ONCE + 1))
    else:
        parts = (part for part in [np.ascontiguousarray(counts[order].T)])
    ends: Any = 0
    for times in parts:
        work = np.cumsum(times, axis=1)
        for done, before in zip(work, work - times, strict=True):
            # The idle time so far is the longest that any operation of the line has had to wait.
            ends = done + np.maximum.accumulate(ends - before)
            yield ends
