"""Times as whole numbers of ticks, so that all arithmetic is exact and the same everywhere."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

MAX_DECIMALS = 9
# Leaves the kernels' signed 32-bit sums room for sentinels and acceptance thresholds.
SEARCH_CEILING = 2**29


@dataclass(frozen=True, eq=False)
class Ticks:
    """A matrix of times: `counts` (int64, jobs x machines) multiplied by `unit`."""

    counts: np.ndarray
    unit: Fraction
    exact: bool

    @classmethod
    def of(cls, times: np.ndarray) -> "Ticks":
        """Exact for integers and decimals; other floats keep 62 bits of the longest path."""
        longest = longest_path(times)
        for decimals in range(MAX_DECIMALS + 1):
            if longest * 10**decimals >= 2**53:
                break
            counts = np.rint(times * 10**decimals)
            if np.array_equal(counts / 10**decimals, times):
                counts = counts.astype(np.int64)
                divisor = int(np.gcd.reduce(counts, axis=None)) or 1
                return cls(counts // divisor, Fraction(divisor, 10**decimals), exact=True)
        shift = min(62 - math.frexp(longest)[1], 1000)
        counts = np.rint(np.ldexp(times, shift)).astype(np.int64)
        return cls(counts, Fraction(1, 2**shift), exact=False)

    @cached_property
    def ceiling(self) -> int:
        return int(longest_path(self.counts))

    def below(self, ceiling: int) -> "Ticks":
        """Coarser ticks whose makespans stay below `ceiling`. Rounding down keeps bounds valid."""
        if self.ceiling < ceiling:
            return self
        divisor = self.ceiling // ceiling + 1
        return Ticks(self.counts // divisor, self.unit * divisor, exact=False)

    def to_time(self, counts: Any) -> Any:
        """An int64 scalar or array of ticks in the user's unit; integers stay integers."""
        scaled = counts * self.unit.numerator
        return scaled if self.unit.denominator == 1 else scaled / float(self.unit.denominator)


def longest_path(times: np.ndarray) -> float:
    """No order's makespan exceeds this: a critical path only steps to a new job or machine."""
    by_steps = times.max(axis=1).sum().item() + times.max(axis=0).sum().item()
    return min(by_steps, sum(times.sum(axis=1).tolist()))  # The total may overflow 64 bits.
