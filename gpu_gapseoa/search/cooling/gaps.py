"""Annealing a no-wait shop, as a tour on which only the gaps between neighbours matter."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ...backends.constants import TRIALS
from ...backends.protocol.annealing import Exchanges
from ...problem.gaps import gaps_between
from ...problem.problem import Problem
from .base import TrialCooling, heat_along, spread

BALANCING_ROUNDS = 3


class GapCooling(TrialCooling):
    polish, rounds, part = (1.2, 0.4), 16, 0.6
    temperatures = 0.14, 0.05
    successors = 10
    near = 1, 2

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.linear = problem.release is None and not problem.terms.due.any()

    def plan(
        self, params: Mapping[str, Any], start: np.ndarray, poll: Callable[[], None]
    ) -> tuple[Exchanges, float]:
        problem, gaps = self.problem, gaps_between(self.problem, poll)
        shares, weight = heat_along(problem, start, self.least_jobs)
        earliest = (problem.terms.release + problem.times.sum(axis=1)).astype(np.int32)
        successors = best_successors(problem, gaps, self.successors, poll)
        shape = params["dives"], min(params["window"], self.jobs), self.near[not self.linear]
        plan = Exchanges(*shape, self.linear, gaps, successors, earliest, shares)
        return plan, weight * spread(problem)

    def round_effort(self, params: Mapping[str, Any]) -> float:
        return min(params["window"], self.jobs) * self.step_effort()

    def seconds_for_a_group(self) -> float:
        return self.step_effort() * self.jobs**2 / 10**8

    def suits_beams(self) -> float:
        return 0.0

    def step_effort(self) -> float:
        return self.scan.group * TRIALS * (12 if self.linear else 12 + self.jobs)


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
