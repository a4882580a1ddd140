"""Jobs that keep their places in the order. A search orders only the others."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..errors import InputError
from .order import Order, Solution
from .problem import FREE, Fixed, Problem


def checked_places(places: np.ndarray, names: Sequence[str]) -> np.ndarray:
    """For each place of an order, its job or FREE. `places` has each job's from 1, or 0."""
    jobs = np.full(len(names), FREE)
    for job in np.flatnonzero(places).tolist():
        if (place := places[job]) not in range(1, len(names) + 1):
            raise InputError(
                f"Job {names[job]} has the place {place:g}; they count 1 to {len(names)}, "
                "without any rows that are marked as done."
            )
        if (other := jobs[int(place) - 1]) != FREE:
            raise InputError(f"Jobs {names[other]} and {names[job]} both have the place {place:g}.")
        jobs[int(place) - 1] = job
    return jobs


class Places:
    """Maps between the orders of a shop, of its problem with any stand-ins, and of a search.

    Args:
        jobs: For each place, its job or FREE.
        stand_ins: The machine of each, within its stage. They have the numbers after the jobs'.
        lead: How many jobs stand before those.
    """

    def __init__(self, jobs: np.ndarray, stand_ins: Sequence[int] = (), lead: int = 0) -> None:
        self._jobs, self._machines, self._lead = jobs.copy(), stand_ins, lead
        if FREE not in jobs:
            self._jobs[-1] = FREE  # A search needs a job, and this one has nowhere else to go.
        self._free = np.setdiff1d(np.arange(len(jobs)), self._jobs)

    def kept(self, order: Order) -> list[int]:
        """The free jobs in this order, and the others in their places."""
        return list(self.from_search(self.numbers(order)).order)

    def numbers(self, order: Order) -> list[int]:
        """The free jobs, as a search numbers them."""
        jobs = np.asarray(order, int)
        return np.searchsorted(self._free, jobs[np.isin(jobs, self._free)]).tolist()

    def from_search(self, order: Order) -> Solution:
        """The reverse."""
        jobs = self._jobs.copy()
        jobs[jobs == FREE] = self._free[np.asarray(order)]
        return Solution(jobs.tolist())

    def whole(self, solution: Solution) -> Solution:
        """For the whole problem, with its stand-ins."""
        order, *later = map(self._with_stand_ins, (solution.order, *solution.later_stages))
        stages = len(solution.machines[0]) if solution.machines else 0
        own = [[machine] * stages for machine in self._machines if stages]
        return Solution(order, later, [*solution.machines, *own])

    def searched(self, problem: Problem) -> Problem:
        """That of the free jobs, with the others `fixed` between them."""
        places = np.array(self._with_stand_ins(self._jobs.tolist()))
        return replace(problem.of_jobs(self._free), fixed=Fixed(problem, places, self._free))

    def _with_stand_ins(self, order: Sequence[int]) -> list[int]:
        stand_ins = range(len(self._jobs), len(self._jobs) + len(self._machines))
        return [*order[: self._lead], *stand_ins, *order[self._lead :]]
