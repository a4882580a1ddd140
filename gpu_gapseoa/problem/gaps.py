"""A no-wait shop as a tour, on which only the gaps between neighbouring jobs matter."""

from collections.abc import Callable

import numpy as np

from .problem import Problem


def gaps_between(problem: Problem, poll: Callable[[], None] = lambda: None) -> np.ndarray:
    """The least time from one completion to the next; the last row and column are for no job."""
    (jobs, machines), dtype = problem.shape, np.int32 if problem.horizon < 2**30 else np.int64
    times: np.ndarray = problem.times.astype(dtype)
    to_come: np.ndarray = np.cumsum(times[:, ::-1], axis=1, dtype=dtype)[:, ::-1]
    gaps = np.zeros((jobs + 1, jobs + 1), dtype)
    gaps[-1, :-1] = (problem.setups_between(np.array(-1), np.arange(jobs)) + to_come).max(axis=1)
    for machine in range(machines):
        poll()
        least = to_come[:, machine] - (to_come - times)[:, machine, None]
        if problem.setups is not None:
            least += problem.setups[..., machine].astype(dtype)
        np.maximum(gaps[:-1, :-1], least, out=gaps[:-1, :-1])
    return gaps
