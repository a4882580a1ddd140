"""Times as whole numbers of ticks, so that all arithmetic is exact and the same everywhere."""

import logging
import math
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from .bounds import lower_bound
from .dividers import Dividers
from .objectives import LATE_JOBS, WORST_LATENESS
from .order import Order, Solution
from .places import Places
from .problem import Problem
from .rounding import fitted
from .timetable import cost_of
from .units import TOLERANCE, Unit, binary_unit, exact_unit

log = logging.getLogger(__name__)

WEIGHT_BITS = 52


class Ticks:
    """A `problem` whose times and weights are whole numbers of their units.

    Its costs leave out `overdue`: the lateness that jobs already have at time 0.
    All that takes a pass over a large matrix is done here, once, and not within a time limit.
    """

    def __init__(
        self,
        problem: Problem,
        time: Unit,
        weight: Unit,
        overdue: int,
        mapping: Places | Dividers | None,
    ) -> None:
        self.problem, self.unit, self.mapping = problem, time.length, mapping
        self.places = mapping if isinstance(mapping, Places) else None
        self.dividers = mapping if isinstance(mapping, Dividers) else None
        self.exact = time.is_exact and weight.is_exact
        self.are_decimals = time.is_decimal and weight.is_decimal
        is_a_count = problem.objective.charge == LATE_JOBS
        self._cost_unit, self.overdue = (
            Fraction(1) if is_a_count else self.unit * weight.length,
            overdue,
        )
        self.lower_bound = lower_bound(problem)
        self.for_search = fitted(problem)
        self.fitted_problem = searched = self.for_search.problem
        self.search_bound = self.lower_bound if searched is problem else lower_bound(searched)
        if mapping:
            self.for_search = self.for_search._replace(problem=mapping.searched(searched))
        if self.dividers and self.dividers.is_under_way:
            self.search_bound = 0

    @classmethod
    def of(cls, given: Problem, mapping: Places | Dividers | None = None) -> "Ticks":
        """Exact for decimals and simple fractions. Other floats keep 46 bits of the horizon."""
        longest: float = given.horizon
        weights = given.weights
        if given.due is not None:
            given = replace(given, due=np.minimum(given.due, math.ceil(longest)))
            longest = max(longest, -given.terms.due.min().item())
        longest = max(longest, given.longest_in_the_rule)
        by_weight, total_weight = Unit(Fraction(1), np.asarray), len(given.times)
        if weights is not None:
            by_weight = exact_unit([weights], weights.max()) or binary_unit(
                weights.max(), WEIGHT_BITS
            )
            total_weight = sum((weights := by_weight.counts(weights)).tolist())
        if not (unit := exact_unit(given.all_times, longest)):
            # Room for a sum over the jobs, so that backends can still evaluate it.
            room = 0 if given.is_makespan else min(total_weight.bit_length(), 16)
            given, unit = _eased(given), binary_unit(longest, 62 - room)
        problem = replace(given.with_times(unit.counts), weights=weights)
        due, overdue = _from_time_zero(problem)
        return cls(replace(problem, due=due), unit, by_weight, overdue, mapping)

    def searched_with_note(self) -> Problem:
        """The problem for a search, once the user has been told of any precision that it lacks."""
        if self.for_search.note:
            log.warning("%s", self.for_search.note)
        return self.for_search.problem

    @property
    def has_fixed_jobs(self) -> bool:
        """Whether some keep their places."""
        return self.for_search.problem.fixed is not None

    def whole(self, solution: Solution) -> Solution:
        """For `problem`, which may have stand-ins and dividers."""
        return self.mapping.whole(solution) if self.mapping else solution

    @property
    def least_value(self) -> float:
        """No schedule has a smaller one."""
        return self.to_value(self.lower_bound)

    def value_at(self, cost: int, solution: Solution) -> float:
        """Of what a search has found. On rounded ticks, its cost does not tell the value."""
        is_same = self.for_search.problem is self.problem
        return self.to_value(cost) if is_same else self.value_of(solution)

    def value_of(self, solution: Solution) -> float:
        """In the user's units."""
        return self.to_value(cost_of(self.problem, self.whole(solution)))

    def searched_jobs(self, jobs: Order) -> list[int]:
        """As a search numbers them, without those that keep their places."""
        return self.mapping.numbers(jobs) if self.mapping else list(jobs)

    def searched_order(self, solution: Solution) -> list[int]:
        """The same for a solution, with any dividers."""
        if self.dividers:
            return self.dividers.for_search(self.dividers.completed(self.problem, solution))
        return self.searched_jobs(solution.order)

    def found(self, solution: Solution) -> Solution:
        """The reverse, for what a search has found."""
        return self.mapping.from_search(solution.order) if self.mapping else solution

    def to_time(self, counts: np.ndarray) -> np.ndarray:
        """An int64 array of ticks in the user's unit; integers stay integers."""
        scaled = counts * self.unit.numerator
        return scaled if self.unit.denominator == 1 else scaled / float(self.unit.denominator)

    def to_value(self, cost: int) -> float:
        """The objective's value in the user's units; integers stay integers."""
        unit = self._cost_unit
        value = (cost + self.overdue) * unit.numerator
        return value if unit.denominator == 1 else value / unit.denominator

    def to_values(self, costs: np.ndarray) -> np.ndarray:
        """The same for an int64 array, if the problem `fits_64_bits`."""
        numerator, denominator = self._cost_unit.as_integer_ratio()
        values = (costs + self.overdue) * numerator if self.overdue or numerator > 1 else costs
        return values if denominator == 1 else values / float(denominator)

    @cached_property
    def fits_64_bits(self) -> bool:
        """Whether a backend can work out every value exactly."""
        problem, unit = self.problem, self._cost_unit
        largest = max(problem.ceiling + self.overdue, 1) * unit.numerator
        return max(largest, problem.largest) < 2**63 - 1 and unit.denominator < 2**1023


def _from_time_zero(problem: Problem) -> tuple[np.ndarray | None, int]:
    """Due dates of 0 or more, and what every order costs beside what they give."""
    due, charge = problem.due, problem.objective.charge
    if due is None:
        return problem.release, 0
    if charge == LATE_JOBS:
        return np.where(due < 0, problem.horizon, due), int((due < 0).sum())
    if charge == WORST_LATENESS:
        return due - min(due.min(), 0), -min(due.min().item(), 0)
    pairs = zip(problem.terms.weights.tolist(), due.tolist(), strict=True)
    return due.clip(0), sum(weight * max(-date, 0) for weight, date in pairs)


def _eased(problem: Problem) -> Problem:
    """With due dates and stops a hair later, so that work which ends just then is in time."""
    due = None if problem.due is None else problem.due + 2 * TOLERANCE * abs(problem.due)
    return replace(problem, due=due, rule=problem.rule.eased(2 * TOLERANCE))
