"""Times as whole numbers of ticks, so that all arithmetic is exact and the same everywhere."""

import logging
import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from .bounds import lower_bound
from .objectives import LATE_JOBS, WORST_LATENESS
from .problem import Problem
from .rounding import fitted

log = logging.getLogger(__name__)

MAX_DECIMALS = 9
WEIGHT_BITS = 52


class Ticks:
    """A `problem` whose times count `unit`s, and whose weights count `weight_unit`s.

    Its costs leave out `overdue`: the lateness that jobs already have at time 0.
    All that takes a pass over a large matrix is done here, once, and not within a time limit.
    """

    def __init__(
        self,
        problem: Problem,
        unit: Fraction,
        exact: bool,
        weight_unit: Fraction = Fraction(1),
        overdue: int = 0,
    ) -> None:
        self.problem, self.unit, self.exact = problem, unit, exact
        is_a_count = problem.objective.charge == LATE_JOBS
        self._cost_unit, self._overdue = Fraction(1) if is_a_count else unit * weight_unit, overdue
        self.lower_bound = lower_bound(problem)
        self.for_search = fitted(problem)
        searched = self.for_search.problem
        self.search_bound = self.lower_bound if searched is problem else lower_bound(searched)

    @classmethod
    def of(cls, given: Problem) -> "Ticks":
        """Exact for integers and decimals; other floats keep 46 bits of the horizon, or more."""
        longest, weights = given.horizon, given.weights
        if given.due is not None:
            given = replace(given, due=np.minimum(given.due, math.ceil(longest)))
            longest = max(longest, -given.terms.due.min().item())
        longest = max(longest, given.rule.durations.max(initial=0).item())
        weight_unit, whole_weights, total_weight = Fraction(1), True, len(given.times)
        if weights is not None:
            (weights,), weight_unit, whole_weights = _scaled([weights], weights.max(), WEIGHT_BITS)
            total_weight = sum(weights.tolist())
        # Room for a sum over the jobs, so that backends can still evaluate it.
        room = 0 if given.is_makespan else min(total_weight.bit_length(), 16)
        parts, unit, exact = _scaled(given.all_times, longest, 62 - room)
        problem = replace(given.with_times(parts), weights=weights)
        due, overdue = _from_time_zero(problem)
        problem = replace(problem, due=due)
        return cls(problem, unit, exact and whole_weights, weight_unit, overdue)

    def searched_with_note(self) -> Problem:
        """The problem for a search, once the user has been told of any precision that it lacks."""
        if self.for_search.note:
            log.warning("%s", self.for_search.note)
        return self.for_search.problem

    def to_time(self, counts: Any) -> Any:
        """An int64 scalar or array of ticks in the user's unit; integers stay integers."""
        scaled = counts * self.unit.numerator
        return scaled if self.unit.denominator == 1 else scaled / float(self.unit.denominator)

    def to_value(self, cost: int) -> float:
        """The objective's value in the user's units; integers stay integers."""
        unit = self._cost_unit
        value = (cost + self._overdue) * unit.numerator
        return value if unit.denominator == 1 else value / unit.denominator

    def to_values(self, costs: Any) -> Any:
        """The same for an int64 array, if the problem `fits_64_bits`."""
        unit = self._cost_unit
        values = (costs + self._overdue) * unit.numerator
        return values if unit.denominator == 1 else values / float(unit.denominator)

    @property
    def fits_64_bits(self) -> bool:
        problem, unit = self.problem, self._cost_unit
        largest = max(problem.ceiling + self._overdue, 1) * unit.numerator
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


def _scaled(parts: list[Any], longest: float, bits: int) -> tuple[list[Any], Fraction, bool]:
    """The arrays among `parts` as counts of one unit, that unit, and whether nothing was lost."""
    arrays = [part for part in parts if part is not None]

    def each(change: Any) -> list[Any]:
        return [None if part is None else change(part) for part in parts]

    for decimals in range(MAX_DECIMALS + 1):
        scale = 10**decimals
        if longest * scale >= 2**53:
            break
        # The first job rules out most scales at little cost.
        if all(_is_whole(array, scale) for array in (arrays[0][:1], *arrays)):
            parts = each(lambda part, scale=scale: _counts(part, scale))
            divisor = 1
            if np.gcd.reduce(parts[0][:1], axis=None) != 1:
                divisors = each(lambda part: int(np.gcd.reduce(part, axis=None)))
                divisor = math.gcd(*filter(None, divisors)) or 1
                parts = each(lambda part, divisor=divisor: part // divisor)
            return parts, Fraction(divisor, scale), True
    shift = min(bits - math.frexp(longest)[1], 1000)
    counts = each(lambda part: np.rint(np.ldexp(part, shift)).astype(np.int64))
    return counts, Fraction(2) ** -shift, False


def _counts(times: np.ndarray, scale: int) -> np.ndarray:
    if times.dtype.kind == "i":
        return times if scale == 1 else times * scale
    return np.rint(times * scale).astype(np.int64)


def _is_whole(times: np.ndarray, scale: int) -> bool:
    return times.dtype.kind == "i" or np.array_equal(np.rint(times * scale) / scale, times)
