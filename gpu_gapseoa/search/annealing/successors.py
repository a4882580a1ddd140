"""The jobs that fit best behind each job of a no-wait shop."""

from collections.abc import Callable

import numpy as np

from ...problem.problem import Problem

BALANCING_ROUNDS = 3


def best_successors(
    problem: Problem, gaps: np.ndarray, count: int, poll: Callable[[], None]
) -> np.ndarray:
    """By idle time, less what each of the two jobs has with its best few partners."""
    times, (jobs, machines) = problem.times, problem.shape
    after = np.append((np.cumsum(times[:, ::-1], axis=1) - times[:, ::-1]).sum(axis=1), 0)
    misfits = (
        machines * gaps.astype(np.int64) + after[:, None] - after - np.append(times.sum(axis=1), 0)
    )
    np.fill_diagonal(misfits, 2**45)
    few, count = min(3, jobs - 1), min(count, jobs)
    for axis in (1, 0) * BALANCING_ROUNDS:
        poll()
        misfits -= np.partition(misfits, few, axis=axis).take([few], axis=axis)
    # With the job's number in the key, no tie is left to the sort.
    keys = np.partition(misfits * (jobs + 1) + np.arange(jobs + 1), count - 1, axis=1)[:, :count]
    return (np.sort(keys, axis=1) % (jobs + 1)).astype(np.uint16)
