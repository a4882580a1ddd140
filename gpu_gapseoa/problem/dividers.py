"""Several factories as one order, in which dividers part one factory's jobs from the next one's.

A divider is a further job of the problem, so every operator moves it as it moves any other.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from ..dynamic import Keywords
from .order import Order, Solution
from .places import Places
from .problem import FREE, Problem
from .rules.base import NOBODY, Arrival
from .rules.factories import Factories


def with_dividers(problem: Problem, count: int) -> Problem:
    """So many, behind all other jobs. They take no time, and cost nothing."""

    jobs, own = len(problem.times), Keywords()
    for name in "times", "setups", "release", "due", "weights":
        if (array := getattr(problem, name)) is not None:
            axes = max(array.ndim - 1, 1)  # Those of jobs.
            own[name] = np.pad(array, [(0, count * (axis < axes)) for axis in range(array.ndim)])
    rule = replace(cast(Factories, problem.rule), first_divider=jobs, rows=jobs + count)
    return replace(problem, rule=rule, **own)


class Dividers:
    """Maps between the solutions of a shop, the orders of its problem, and those of a search.

    A search has the jobs that are free, and then a divider to open each factory but the first.

    Args:
        jobs: How many the shop has.
        heads: For each factory, what it must begin with on a line that is under way: jobs that have
            begun or are frozen, and the stand-in of problem/remainder.py.
    """

    def __init__(self, jobs: int, heads: list[list[int]]) -> None:
        self._jobs, self._heads, self.is_under_way = jobs, heads, any(heads)
        self._free = np.setdiff1d(np.arange(jobs), [job for own in heads for job in own])

    def assigned(self, problem: Problem, orders: np.ndarray) -> np.ndarray:
        """For orders x positions of free jobs: the first factory in which each ends soonest."""
        line, release = cast(Factories, problem.rule).line, problem.terms.release
        states, lasts = (
            np.tile(one, (len(orders), *[1] * one.ndim)) for one in self._starts(problem)
        )
        factories, rows = np.empty(orders.shape, int), np.arange(len(orders))
        for position, jobs in enumerate(orders.T[..., None]):
            setups = problem.setups_between(lasts, jobs)
            arrival = Arrival(0, problem.times[jobs], setups, release[jobs, None])
            ends, after = line.advance(states, arrival)
            factories[:, position] = chosen = ends[..., -1].argmin(axis=1)
            states[rows, chosen], lasts[rows, chosen] = after[rows, chosen], jobs[:, 0]
        return factories

    def divided(self, orders: np.ndarray, factories: np.ndarray) -> np.ndarray:
        """As a search has them, given orders x positions of its free jobs and their factories."""
        opened = np.tile(np.arange(1, len(self._heads)), (len(orders), 1))
        places = np.hstack([opened, factories]).argsort(axis=1, kind="stable")
        return np.take_along_axis(np.hstack([len(self._free) - 1 + opened, orders]), places, 1)

    def completed(self, problem: Problem, solution: Solution) -> Solution:
        """With a factory for each job, and with any heads first."""
        free = self._free[self.numbers(solution.order)]
        factories = np.array(solution.factories or [0] * self._jobs)
        if not solution.factories:
            factories[free] = self.assigned(problem, free[None])[0]
        for factory, own in enumerate(self._own_heads):
            factories[own] = factory
        order = [*(job for own in self._own_heads for job in own), *free.tolist()]
        return Solution(order, factories=factories.tolist())

    def numbers(self, jobs: Order) -> list[int]:
        """Of those that are free, as a search has them."""
        jobs = np.asarray(jobs, int)
        return np.searchsorted(self._free, jobs[np.isin(jobs, self._free)]).tolist()

    def for_search(self, solution: Solution) -> list[int]:
        """Of one that is `completed`."""
        order = np.array([self.numbers(solution.order)], int)
        return self.divided(order, np.array(solution.factories)[self._free[order]])[0].tolist()

    def from_search(self, order: Order) -> Solution:
        """The reverse."""
        own, factory = [heads[:] for heads in self._own_heads], 0
        for job in order:
            if job < len(self._free):
                own[factory].append(int(self._free[job]))
            else:
                factory = job - len(self._free) + 1
        factories = np.zeros(self._jobs, int)
        for factory, jobs in enumerate(own):
            factories[jobs] = factory
        kept = [job for heads in self._own_heads for job in heads]
        free = [
            job
            for jobs, heads in zip(own, self._own_heads, strict=True)
            for job in jobs[len(heads) :]
        ]
        return Solution(kept + free, factories=factories.tolist())

    def whole(self, solution: Solution) -> Solution:
        """For the whole problem, which has any stand-ins before its dividers."""
        free, first_divider = self._free[self.numbers(solution.order)], self._jobs
        first_divider += len(self._heads) * self.is_under_way
        factories, order = np.array(solution.factories)[free], []
        for factory, heads in enumerate(self._heads):
            order += [first_divider + factory - 1] * (factory > 0)
            order += [*heads, *free[factories == factory].tolist()]
        return Solution(order)

    def searched(self, problem: Problem) -> Problem:
        """That of the free jobs. Each divider brings its factory to the state after the heads.

        The costs leave out the heads' share of a sum. The first factory's divider stays first.
        """
        if not self.is_under_way:
            return problem
        states, lasts = (np.roll(one, -1, axis=0) for one in self._starts(problem))
        free, count = self._free, len(lasts)
        searched = with_dividers(problem.of_jobs(free), count)
        searched.times[len(free) :] = states
        if problem.setups is not None and problem.setups.ndim == 3:
            cast(np.ndarray, searched.setups)[len(free) :, : len(free)] = problem.setups[lasts][
                :, free
            ]
        never = np.full(count, replace(searched).horizon)
        due = np.append(problem.terms.due[free], never)
        others = tuple(self.searched(one).whole for one in problem.others)
        places = np.array([len(due) - 1, *[FREE] * (len(due) - 1)])
        return Places(places).searched(replace(searched, due=due, others=others))

    @property
    def _own_heads(self) -> list[list[int]]:
        return [[job for job in heads if job < self._jobs] for heads in self._heads]

    def _starts(self, problem: Problem) -> tuple[np.ndarray, np.ndarray]:
        """For each factory: when its machines are free after the heads, and its last job."""
        line = cast(Factories, problem.rule).line
        states = np.zeros((len(self._heads), problem.shape[1]), np.int64)
        lasts = np.full(len(self._heads), NOBODY)
        for factory, heads in enumerate(self._heads):
            for job in heads:
                setups = problem.setups_between(lasts[factory], np.array(job))
                arrival = Arrival(job, problem.times[job], setups, problem.terms.release[job])
                states[factory], lasts[factory] = line.advance(states[factory], arrival)[1], job
        return states, lasts


def heads_of(
    order: Sequence[int], factories: Sequence[int], done: int, count: int
) -> list[list[int]]:
    """From the jobs that keep their places, of which the first so many are `done`."""
    stand_ins = [len(factories) + factory for factory in range(count)]
    known, all_heads = [*factories, *range(count)], [*order[:done], *stand_ins, *order[done:]]
    return [[job for job in all_heads if known[job] == factory] for factory in range(count)]
