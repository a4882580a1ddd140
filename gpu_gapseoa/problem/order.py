"""Orders of jobs, and solutions."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import astuple, dataclass, replace

import numpy as np

from ..dynamic import Json, Unchecked
from ..errors import InputError

# Jobs by their numbers from 0.
Order = Sequence[int] | np.ndarray
FURTHER_FIELDS = "later_stages", "assigned_machines", "assigned_factories"


@dataclass(frozen=True)
class Solution:
    """All that was decided about a shop. `Schedule`, `evaluate` and `solve` take one as an order.

    Args:
        order: The jobs, from 0, as they enter the line.
        later_stages: On parallel machines, the order of each stage after the first. With none,
            those stages take the jobs as they come.
        machines: For each job and stage, which of its machines, from 0. With none, a job takes the
            one on which it ends soonest.
        factories: For each job its factory, from 0. With none, the jobs go in their order, each
            to the first factory in which it ends soonest.
    """

    order: Sequence[int]
    later_stages: Sequence[Sequence[int]] = ()
    machines: Sequence[Sequence[int]] = ()
    factories: Sequence[int] = ()

    def __post_init__(self) -> None:
        try:
            lists = {
                name: (*map(tuple, vars(self)[name]),) for name in ("later_stages", "machines")
            }
            vars(self).update(order=tuple(self.order), factories=tuple(self.factories), **lists)
        except TypeError:
            raise InputError("A solution takes a list of jobs, and a list of such lists.") from None

    @property
    def is_bare(self) -> bool:
        """Whether it is an order and no more."""
        return not (self.later_stages or self.machines or self.factories)

    def further_fields(self) -> dict[str, Json]:
        """For JSON, in which all counts from 1: what it has beside its order."""
        lists = from_one(self.later_stages), from_one(self.machines), *from_one([self.factories])
        return {name: own for name, own in zip(FURTHER_FIELDS, lists, strict=True) if own}

    def renumbered(self, order: Order) -> "Solution":
        """The same where the jobs of its order have these numbers."""
        now = dict(zip(self.order, order, strict=True))
        was = sorted(now, key=now.__getitem__)
        machines, factories = ([own[job] for job in was if own] for own in astuple(self)[2:])
        later = [[now[job] for job in stage] for stage in self.later_stages]
        return Solution(list(order), later, machines, factories)


def solution_in(fields: Mapping[str, Json], jobs: int, what: str) -> Solution:
    """From JSON that has an `order`, and any further fields."""
    try:
        later, machines, factories = (fields.get(name) or () for name in FURTHER_FIELDS)
        machines = [[machine - 1 for machine in row] for row in machines]
        given = Solution(fields["order"], later, machines, [factory - 1 for factory in factories])
        if {len(machines), len(factories)} <= {0, jobs}:
            return checked_solution(given, jobs, 1, what)
    except (AttributeError, KeyError, TypeError):
        pass
    raise InputError(f"{what} is damaged: expected lists under {', '.join(FURTHER_FIELDS)}.")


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
    own = given if isinstance(given, Solution) else Solution(())
    order = checked_order(own.order if own is given else given, jobs, first, what)
    stages = enumerate(own.later_stages, 2)
    later = [checked_order(one, jobs, first, f"{what}, at stage {at},") for at, one in stages]
    return replace(own, order=order, later_stages=later)
