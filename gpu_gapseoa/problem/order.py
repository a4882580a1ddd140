"""Orders of jobs, and solutions."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ..dynamic import Unchecked
from ..errors import InputError

# Jobs by their numbers from 0.
Order = Sequence[int] | np.ndarray


@dataclass(frozen=True)
class Solution:
    """All that was decided about a shop. `Schedule`, `evaluate` and `solve` take one as an order.

    Args:
        order: The jobs, from 0, as they enter the line.
        later_stages: On parallel machines, the order of each stage after the first. With none,
            those stages take the jobs as they come.
        machines: For each job and stage, which of its machines, from 0. With none, a job takes the
            one on which it ends soonest.
    """

    order: Sequence[int]
    later_stages: Sequence[Sequence[int]] = ()
    machines: Sequence[Sequence[int]] = ()

    def __post_init__(self) -> None:
        try:
            lists = {
                name: (*map(tuple, vars(self)[name]),) for name in ("later_stages", "machines")
            }
            vars(self).update(order=tuple(self.order), **lists)
        except TypeError:
            raise InputError("A solution takes a list of jobs, and a list of such lists.") from None


def from_one(orders: Iterable[Iterable[int]]) -> list[list[int]]:
    """As files number the jobs."""
    return [[job + 1 for job in order] for order in orders]


def checked_order(
    order: Unchecked, jobs: int, first: int = 0, what: str = "The order"
) -> list[int]:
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


def checked_solution(
    given: Unchecked, jobs: int, first: int = 0, what: str = "The order"
) -> Solution:
    """The same for a `Solution` or a bare order."""
    order, later = (given.order, given.later_stages) if isinstance(given, Solution) else (given, ())
    return Solution(
        checked_order(order, jobs, first, what),
        [
            checked_order(one, jobs, first, f"{what}, at stage {at},")
            for at, one in enumerate(later, 2)
        ],
        given.machines if isinstance(given, Solution) else (),
    )
