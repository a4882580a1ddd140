"""Times as whole numbers of ticks, so that all arithmetic is exact and the same everywhere."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from .bounds import lower_bound
from .objectives import MAKESPAN, NONE, Objective
from .problem import Problem, horizon

MAX_DECIMALS = 9
# Leaves the kernels' signed 32-bit times room for sentinels and acceptance thresholds.
SEARCH_HORIZON = 2**29
# Leaves their signed 64-bit costs room for sums over many sweeps.
SEARCH_CEILING, SEARCH_WEIGHT = 2**46, 2**30
# Where costs must be rounded, weights keep this many steps, and times have the rest.
ROUNDED_WEIGHT = 2**12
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
        self._weight_unit, self._overdue = weight_unit, overdue
        self.lower_bound = lower_bound(problem)
        self._coarse = self._rounded()

    @classmethod
    def of(
        cls,
        times: np.ndarray,
        constraint: int = NONE,
        setups: np.ndarray | None = None,
        release: np.ndarray | None = None,
        objective: Objective = MAKESPAN,
        due: np.ndarray | None = None,
        weights: np.ndarray | None = None,
    ) -> "Ticks":
        """Exact for integers and decimals; other floats keep 46 bits of the horizon, or more."""
        longest = horizon(times, constraint, setups, release)
        if due is not None:
            due = np.minimum(due, math.ceil(longest))
            longest = max(longest, -due.min().item())
        weight_unit, whole_weights, total_weight = Fraction(1), True, len(times)
        if weights is not None:
            (weights,), weight_unit, whole_weights = _scaled([weights], weights.max(), WEIGHT_BITS)
            total_weight = sum(weights.tolist())
        # Room for a sum over the jobs, so that backends can still evaluate it.
        room = 0 if objective is MAKESPAN else min(total_weight.bit_length(), 16)
        parts, unit, exact = _scaled([times, setups, release, due], longest, 62 - room)
        times, setups, release, due = parts
        overdue = 0
        if due is not None:
            factors = [1] * len(due) if weights is None else weights.tolist()
            overdue = sum(w * max(-d, 0) for w, d in zip(factors, due.tolist(), strict=True))
        counted_from = release if due is None else np.maximum(due, 0)
        problem = Problem(times, constraint, setups, release, objective, counted_from, weights)
        return cls(problem, unit, exact and whole_weights, weight_unit, overdue)

    @property
    def for_search(self) -> "Ticks":
        """These, or coarser ones that stay below the limits of a search."""
        return self._coarse or self

    def to_time(self, counts: Any) -> Any:
        """An int64 scalar or array of ticks in the user's unit; integers stay integers."""
        scaled = counts * self.unit.numerator
        return scaled if self.unit.denominator == 1 else scaled / float(self.unit.denominator)

    def to_value(self, cost: int) -> float:
        """The objective's value in the user's units; integers stay integers."""
        unit = self.unit * self._weight_unit
        value = (cost + self._overdue) * unit.numerator
        return value if unit.denominator == 1 else value / unit.denominator

    def to_values(self, costs: Any) -> Any:
        """The same for an int64 array, if the problem `fits_64_bits`."""
        unit = self.unit * self._weight_unit
        values = (costs + self._overdue) * unit.numerator
        return values if unit.denominator == 1 else values / float(unit.denominator)

    @property
    def fits_64_bits(self) -> bool:
        problem, unit = self.problem, self.unit * self._weight_unit
        largest = max(problem.ceiling + self._overdue, 1) * unit.numerator
        return largest < 2**63 - 1 and unit.denominator < 2**1023

    def _rounded(self) -> "Ticks | None":
        problem, weight_divisor = self.problem, 1
        heaviest = int(problem.terms[:, 2].max())
        if heaviest >= SEARCH_WEIGHT or problem.ceiling >= SEARCH_CEILING:
            weight_divisor = heaviest // ROUNDED_WEIGHT + 1
        divisor = 1 + max(
            problem.horizon // SEARCH_HORIZON, problem.ceiling // weight_divisor // SEARCH_CEILING
        )
        if divisor == weight_divisor == 1:
            return None
        rounded: dict[str, Any] = {
            name: getattr(problem, name) // (weight_divisor if name == "weights" else divisor)
            for name in ("times", "setups", "release", "due", "weights")
            if getattr(problem, name) is not None
        }
        # Only the order of its costs matters: every value is measured on the finer ticks.
        return Ticks(replace(problem, **rounded), self.unit * divisor, exact=False).for_search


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
