"""The timetable of an order, in the user's units."""

from collections import Counter
from decimal import Decimal
from functools import cached_property
from typing import Any

import numpy as np

from ..errors import InputError
from .instance import Instance, check_instance
from .objectives import BLOCKING, MAKESPAN, NO_WAIT, objective_named
from .timetable import cost_of, end_ticks, leave_ticks, setup_ticks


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

    def critical_path(self) -> list[tuple[int, int]]:
        """(job, machine) of a chain of operations with no slack, from first to last."""
        constraint, starts = self._problem.constraint, self._starts
        # Whether each operation starts the moment that the job before and the setup let it.
        held = np.zeros(starts.shape, bool)
        held[1:] = starts[1:] == self._leaves[:-1] + setup_ticks(self._problem, self.order)[1:]
        position, machine = self.instance.jobs - 1, (last := self.instance.machines - 1)
        path, only_its_start = [], False
        while True:
            if not only_its_start:
                path.append((self.order[position], machine))
            only_its_start = False
            if held[position, machine]:
                # A blocked job leaves when it starts on the next machine, however long it takes.
                only_its_start = constraint == BLOCKING and machine < last
                position, machine = position - 1, machine + only_its_start
            elif constraint == NO_WAIT and held[position].argmax() > machine:
                machine += 1
            elif machine and starts[position, machine] == self._ends[position, machine - 1]:
                machine -= 1
            else:
                return path[::-1]

    @cached_property
    def _ends(self) -> np.ndarray:
        return end_ticks(self._problem, self.order)

    @cached_property
    def _starts(self) -> np.ndarray:
        return self._ends - self._problem.times[self.order]

    @cached_property
    def _leaves(self) -> np.ndarray:
        return leave_ticks(self._problem, self._ends, self._problem.times[self.order])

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
