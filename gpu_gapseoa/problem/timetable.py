"""The timetable of an order in plain NumPy. Every reported value comes from here."""

from collections import deque
from collections.abc import Iterator

import numpy as np

from .dispatch import completions, dispatched
from .fast_paths import TIMETABLE_BY_MACHINE
from .objectives import CHARGES
from .order import Order, Solution
from .problem import Problem
from .rules.base import NOBODY, Arrival, Timetable
from .rules.factories import Factories
from .rules.stages import Stages

# So many cells at a time stay in the cache.
CELLS_AT_ONCE = 2**16
# With this many machines, a NumPy call for each job costs less than reading by columns.
WIDE = 100


def cost_of(problem: Problem, order: Order | Solution) -> int:
    """The objective's value, in ticks."""
    if problem.fixed:
        return cost_of(problem.whole, problem.fixed.with_free(_jobs(order)))
    if problem.is_makespan and TIMETABLE_BY_MACHINE.serves(problem):
        return int(deque(_buffered_ends(problem.times, _jobs(order)), maxlen=1)[0][-1])
    cost, charge, terms = 0, CHARGES[problem.objective.charge], problem.terms
    jobs, ends = _jobs(order), completion_ticks(problem, order)
    for row in np.column_stack([ends, terms.due[jobs], terms.weights[jobs]]).tolist():
        cost = charge(cost, *row)
    return cost


def timetable_of(problem: Problem, order: Order | Solution) -> Timetable:
    """Every operation, as early as it can be."""
    if isinstance(problem.rule, Stages):
        return dispatched(problem, problem.rule, _solution(order))
    jobs = _jobs(order)
    times, setups, places = problem.times[jobs], setup_ticks(problem, jobs), jobs.argsort()
    if TIMETABLE_BY_MACHINE.serves(problem):
        ends = leaves = _end_ticks(problem, jobs)
    else:
        ends, leaves = _by_the_rule(problem, jobs)
    freed = np.vstack([problem.start[: times.shape[1]], leaves[:-1]])
    before, factory = np.append(NOBODY, jobs[:-1]).astype(int), np.zeros(len(jobs), int)
    if isinstance(rule := problem.rule, Factories):
        factory = np.cumsum(jobs >= rule.first_divider)
        before[before >= rule.first_divider] = NOBODY
    moments = ends - times, ends, leaves, freed, freed + setups, setups
    by_job = (np.broadcast_to(one[places, None], times.shape) for one in (factory, before))
    return Timetable._make([*(one[places] for one in moments), *by_job])


def completion_ticks(problem: Problem, order: Order | Solution) -> np.ndarray:
    """When the job at each position ends."""
    if isinstance(problem.rule, Stages):
        return completions(problem, problem.rule, _solution(order))[_jobs(order)]
    return _end_ticks(problem, order)[:, -1]


def _end_ticks(problem: Problem, order: Order | Solution) -> np.ndarray:
    """When each operation ends, positions x machines."""
    if TIMETABLE_BY_MACHINE.serves(problem):
        ends = np.array(list(_buffered_ends(problem.times, _jobs(order))))
        return ends if problem.shape[1] >= WIDE else ends.T
    return _by_the_rule(problem, _jobs(order))[0]


def _solution(order: Order | Solution) -> Solution:
    return order if isinstance(order, Solution) else Solution(np.asarray(order).tolist())


def _jobs(order: Order | Solution) -> np.ndarray:
    return np.asarray(order.order if isinstance(order, Solution) else order)


def _by_the_rule(problem: Problem, order: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """When each operation ends, and when its job leaves the machine."""
    state, machines, release = problem.start, problem.shape[1], problem.terms.release
    ends, leaves = np.empty((2, len(order), machines), np.int64)
    for position, (job, setups) in enumerate(zip(order, setup_ticks(problem, order), strict=True)):
        arrival = Arrival(job, problem.times[job], setups, release[job])
        ends[position], state = problem.rule.advance(state, arrival)
        leaves[position] = state[:machines]
    settled = problem.rule.settled(problem.times[order], ends)
    return (ends, leaves) if settled is None else (settled, settled)


def setup_ticks(problem: Problem, order: np.ndarray) -> np.ndarray:
    """The setup before each operation, positions x machines."""
    return problem.setups_between(np.append(-1, order[:-1]).astype(np.int64), order)


def _buffered_ends(counts: np.ndarray, order: Order) -> Iterator[np.ndarray]:
    """For each job of a wide shop, or else for each machine. The recurrence is the same."""
    if counts.shape[1] >= WIDE:
        parts = (counts[jobs] for jobs in np.array_split(order, counts.size // CELLS_AT_ONCE + 1))
    else:
        parts = (part for part in [np.ascontiguousarray(counts[np.asarray(order)].T)])
    ends = np.zeros(1, np.int64)
    for times in parts:
        work = np.cumsum(times, axis=1)
        for done, before in zip(work, work - times, strict=True):
            # The idle time so far is the longest that any operation of the line has had to wait.
            ends = done + np.maximum.accumulate(ends - before)
            yield ends
