"""Orders of jobs."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ..errors import InputError


class Order(list[int]):
    """The jobs as the first stage takes them. On parallel machines it may fix the later stages too.

    It is a plain list to all but the timetable, so it can be passed on wherever an order goes.
    """

    def __init__(self, jobs: Iterable[int], later_stages: Sequence[Sequence[int]] = ()) -> None:
        super().__init__(jobs)
        self._stages = [list(self), *map(list, later_stages)]

    @property
    def later_stages(self) -> list[list[int]]:
        """Empty if they take the jobs as they come, as they do once this list has been changed."""
        return self._stages[1:] if self._stages[0] == self else []


def later_stages(order: Any) -> list[list[int]]:
    return order.later_stages if isinstance(order, Order) else []


def from_one(orders: Iterable[Iterable[int]]) -> list[list[int]]:
    """As files number the jobs."""
    return [[job + 1 for job in order] for order in orders]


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
    checked = [int(job) - first for job in given]
    later = [checked_order(stage, jobs, first, what) for stage in later_stages(order)]
    return Order(checked, later) if later else checked
