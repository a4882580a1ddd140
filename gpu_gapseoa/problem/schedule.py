"""The timetable of an order, in the user's units."""

import logging
from collections import Counter
from decimal import Decimal
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from ..errors import InputError
from .instance import Instance, check_instance
from .objectives import MAKESPAN, objective_named
from .timetable import cost_of, end_ticks, setup_ticks

log = logging.getLogger(__name__)


class Schedule:
    """Every operation of `order` started as early as it can be.

    `start`, `end`, `leave` and `setup` are jobs x machines, indexed by job and not by position.
    """

    def __init__(self, instance: Instance, order: Any, objective: str = "makespan") -> None:
        check_instance(instance)
        self.instance, self.objective = instance, objective
        self.order: list[int] = checked_order(order, instance.jobs)
        self._ticks, self._problem = instance.ticks, instance.ticks.problem
        judged = instance.ticks_for(objective_named(objective))
        self.value: float = judged.to_value(cost_of(judged.problem, self.order))
        self.makespan: float = (
            self.value if objective == MAKESPAN.name else self.completion.max().item()
        )

    @cached_property
    def end(self) -> np.ndarray:
        return self._by_job(self._ends)

    @cached_property
    def start(self) -> np.ndarray:
        return self._by_job(self._starts)

    @cached_property
    def leave(self) -> np.ndarray:
        """When the job gives up the machine. That is after its end only if it is blocked."""
        return self._by_job(self._leaves)

    @cached_property
    def setup(self) -> np.ndarray:
        """How long the machine is set up for the job, from when the job before has left."""
        return self._by_job(setup_ticks(self._problem, self.order))

    @cached_property
    def setup_start(self) -> np.ndarray:
        return self._by_job(np.vstack([0 * self._leaves[:1], self._leaves[:-1]]))

    @cached_property
    def completion(self) -> np.ndarray:
        return self._by_job(self._ends[:, -1])

    @cached_property
    def lateness(self) -> np.ndarray | None:
        """Each job's completion less its due date, so negative if it is early."""
        if self.instance.due is None:
            return None
        lateness = self.completion - self.instance.due
        if lateness.dtype.kind == "i":
            return lateness
        # In decimal, so that 0.3 - 0.1 is 0.2.
        pairs = zip(self.completion.tolist(), self.instance.due.tolist(), strict=True)
        return np.array([float(Decimal(repr(end)) - Decimal(repr(due))) for end, due in pairs])

    @property
    def broken_bans(self) -> list[tuple[int, int]]:
        """(job, next job) wherever the setup between the two is so long that it means "never"."""
        banned = self.instance.banned
        return [] if banned is None else [pair for pair in pairwise(self.order) if banned[pair]]

    def warn_of_bans(self) -> None:
        if broken := self.broken_bans:
            before, after = (self.instance.job_names[job] for job in broken[0])
            log.warning(
                "This order breaks %s: job %s follows job %s. Its value counts that setup as %s.",
                "a ban" if len(broken) == 1 else f"{len(broken)} bans. The first",
                *(after, before, f"{self.setup[broken[0][1]].max():,}"),
            )

    def critical_path(self) -> list[tuple[int, int]]:
        """(job, machine) of a chain of operations with no slack, from first to last."""
        rule, starts = self._problem.rule, self._starts
        ready = self._leaves[:-1] + setup_ticks(self._problem, self.order)[1:]
        held = np.vstack([np.zeros_like(starts[0], bool), starts[1:] == ready])
        position, machine = self.instance.jobs - 1, self.instance.machines - 1
        path = [(self.order[position], machine)]
        while True:
            is_job_before, other = rule.waits_for(held[position], machine)
            has_waited = (
                not machine or starts[position, machine] > self._ends[position, machine - 1]
            )
            if other < machine and has_waited:
                return path[::-1]
            # If it is the start of the job before on another machine, its length does not count.
            if not is_job_before or other == machine:
                path.append((self.order[position - is_job_before], other))
            position, machine = position - is_job_before, other

    @cached_property
    def _ends(self) -> np.ndarray:
        return end_ticks(self._problem, self.order)

    @cached_property
    def _starts(self) -> np.ndarray:
        return self._ends - self._problem.times[self.order]

    @cached_property
    def _leaves(self) -> np.ndarray:
        return self._problem.rule.leaves(self._ends, self._problem.times[self.order])

    def _by_job(self, counts: np.ndarray) -> np.ndarray:
        return self._ticks.to_time(counts[np.argsort(self.order)])

    def __repr__(self) -> str:
        return f"<Schedule of {self.instance.name!r}: {self.objective} {self.value}>"


def checked_order(order: Any, jobs: int, first: int = 0, what: str = "The order") -> list[int]:
    """`order`, whose jobs count from `first`, as a permutation that counts from 0."""
    try:
        given = order.tolist() if isinstance(order, np.ndarray) else list(order)
        wrong = [j for j in given if isinstance(j, bool) or not isinstance(j, int | np.integer)]
    except TypeError:
        raise InputError(f"{what} must be a sequence of job numbers, not {order!r}.") from None
    if wrong:
        raise InputError(f"{what} holds {wrong[0]!r}, which is not a job number.")
    if len(given) != jobs:
        raise InputError(f"{what} has {len(given)} jobs, and the shop has {jobs}.")
    expected = range(first, first + jobs)
    if sorted(given) != list(expected):
        for job in given:
            if not first <= job < first + jobs:
                raise InputError(f"{what} holds job {job}; jobs count {first} to {expected[-1]}.")
        repeated = Counter(given).most_common(1)[0][0]
        missing = min(set(expected) - set(given))
        raise InputError(f"{what} repeats job {repeated} and lacks job {missing}.")
    return [int(job) - first for job in given]
