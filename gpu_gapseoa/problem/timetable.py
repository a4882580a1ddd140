"""The recurrence of a flow shop in plain NumPy. Every reported value comes from here."""

from collections import deque
from collections.abc import Iterator
from typing import Any

import numpy as np

from .objectives import BLOCKING, CHARGES, NO_WAIT, NONE
from .problem import Problem

# So many cells at a time stay in the cache.
CELLS_AT_ONCE = 2**16
# With this many machines, a NumPy call for each job costs less than reading by columns.
WIDE = 100


def cost_of(problem: Problem, order: Any) -> int:
    if problem.is_plain:
        return int(deque(_buffered_ends(problem.times, order), maxlen=1)[0][-1])
    cost, charge = 0, CHARGES[problem.objective.charge]
    completions = end_ticks(problem, order)[:, -1].tolist()
    for completion, (_, due, weight) in zip(
        completions, problem.terms[order].tolist(), strict=True
    ):
        cost = charge(cost, completion, due, weight)
    return cost


def end_ticks(problem: Problem, order: Any) -> np.ndarray:
    """When each operation ends, positions x machines."""
    if problem.constraint == NONE and problem.setups is None and problem.release is None:
        ends = np.array(list(_buffered_ends(problem.times, order)))
        return ends if problem.shape[1] >= WIDE else ends.T
    times, free = problem.times[order], np.zeros(problem.shape[1], np.int64)
    ends = np.cumsum(times, axis=1)
    # How long before a job's start each machine must be free, if the job never waits.
    leads = setup_ticks(problem, order) - (ends - times)
    for end, time, lead, release in zip(ends, times, leads, problem.terms[order, 0], strict=True):
        delays = np.maximum.accumulate(np.maximum(free + lead, release))
        end += delays[-1] if problem.constraint == NO_WAIT else delays
        free = leave_ticks(problem, end, time)
    return ends


def setup_ticks(problem: Problem, order: Any) -> np.ndarray:
    """The setup before each operation, positions x machines."""
    return problem.setups_between(np.append(-1, order[:-1]).astype(np.int64), order)


def leave_ticks(problem: Problem, ends: np.ndarray, times: np.ndarray) -> np.ndarray:
    """When operations give up their machines. A blocked job stays until it starts on the next."""
    if problem.constraint != BLOCKING:
        return ends
    return np.concatenate([(ends - times)[..., 1:], ends[..., -1:]], axis=-1)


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
