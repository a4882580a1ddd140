"""Times as whole numbers of ticks, so that all arithmetic is exact and the same everywhere."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from .bounds import lower_bound

MAX_DECIMALS = 9
# Leaves the kernels' signed 32-bit sums room for sentinels and acceptance thresholds.
SEARCH_CEILING = 2**29


class Ticks:
    """A matrix of times: `counts` (int64, jobs x machines) multiplied by `unit`.

    All that takes a pass over a large matrix is done here, once, and not within a time limit.
    """

    def __init__(self, counts: np.ndarray, unit: Fraction, exact: bool) -> None:
        self.counts, self.unit, self.exact = counts, unit, exact
        self.ceiling, self.lower_bound = int(longest_path(counts)), lower_bound(counts)
        self._coarse = None
        if divisor := self.ceiling // SEARCH_CEILING:
            # Rounding down keeps bounds valid.
            self._coarse = Ticks(counts // (divisor + 1), unit * (divisor + 1), exact=False)

    @classmethod
    def of(cls, times: np.ndarray) -> "Ticks":
        """Exact for integers and decimals; other floats keep 62 bits of the longest path."""
        longest = longest_path(times)
        for decimals in range(MAX_DECIMALS + 1):
            if longest * 10**decimals >= 2**53:
                break
            # The first job rules out most scales at little cost.
            if all(_is_whole(part, 10**decimals) for part in (times[0], times)):
                whole = times.dtype.kind == "i"
                counts = times if whole else np.rint(times * 10**decimals).astype(np.int64)
                divisor = 1
                if np.gcd.reduce(counts[0]) != 1:
                    divisor = int(np.gcd.reduce(counts, axis=None)) or 1
                    counts = counts // divisor
                return cls(counts, Fraction(divisor, 10**decimals), exact=True)
        shift = min(62 - math.frexp(longest)[1], 1000)
        counts = np.rint(np.ldexp(times, shift)).astype(np.int64)
        return cls(counts, Fraction(1, 2**shift), exact=False)

    @property
    def for_search(self) -> "Ticks":
        """These, or coarser ones, whose makespans stay below SEARCH_CEILING."""
        return self._coarse or self

    def to_time(self, counts: Any) -> Any:
        """An int64 scalar or array of ticks in the user's unit; integers stay integers."""
        scaled = counts * self.unit.numerator
        return scaled if self.unit.denominator == 1 else scaled / float(self.unit.denominator)


def _is_whole(times: np.ndarray, scale: int) -> bool:
    return times.dtype.kind == "i" or np.array_equal(np.rint(times * scale) / scale, times)


def longest_path(times: np.ndarray) -> float:
    """No order's makespan exceeds this: a critical path only steps to a new job or machine."""
    by_steps = times.max(axis=1).sum().item() + times.max(axis=0).sum().item()
    return min(by_steps, sum(times.sum(axis=1).tolist()))  # The total may overflow 64 bits.
