"""The timetable of an order, in plain NumPy. Every reported makespan comes from here."""

from collections import Counter
from functools import cached_property
from typing import Any

import numpy as np

from ..errors import InputError
from .instance import Instance, check_instance
from .timetable import end_ticks, makespan_ticks


class Schedule:
    """Every operation of `order` started as early as it can be.

    `start` and `end` are jobs x machines, indexed by job and not by position.
    """

    def __init__(self, instance: Instance, order: Any) -> None:
        check_instance(instance)
        self.instance = instance
        self.order: list[int] = checked_order(order, instance.jobs)
        last = np.int64(makespan_ticks(instance.ticks.counts, self.order))
        self.makespan: float = instance.ticks.to_time(last).item()

    @cached_property
    def end(self) -> np.ndarray:
        return self.instance.ticks.to_time(self._end_ticks)

    @cached_property
    def start(self) -> np.ndarray:
        return self.instance.ticks.to_time(self._end_ticks - self.instance.ticks.counts)

    def critical_path(self) -> list[tuple[int, int]]:
        """(job, machine) of a chain of operations with no slack, from first to last."""
        ends = self._end_ticks[self.order]
        position, machine = self.instance.jobs - 1, self.instance.machines - 1
        path = [(self.order[position], machine)]
        while position or machine:
            if not machine or (
                position and ends[position - 1, machine] >= ends[position, machine - 1]
            ):
                position -= 1
            else:
                machine -= 1
            path.append((self.order[position], machine))
        return path[::-1]

    @cached_property
    def _end_ticks(self) -> np.ndarray:
        return end_ticks(self.instance.ticks.counts, self.order)[np.argsort(self.order)]

    def __repr__(self) -> str:
        return f"<Schedule of {self.instance.name!r}: makespan {self.makespan}>"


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
