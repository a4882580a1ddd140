"""The product's limits, and checks of single numeric options."""

import math
from numbers import Integral, Real

from ..errors import InputError

MAX_JOBS = 10_000
MAX_MACHINES = 500
MAX_SETUPS = 2**25
MAX_SPANS = 10_000
# Below 2^53 every sum of times is exact as an int64, a float64 and a JSON number.
MAX_FACTORIES = 100
# Up to here a search that has no other proof tries every order.
MOST_LISTED_JOBS = 8
MAX_TOTAL_TIME = 2**53
MAX_POPULATION = 2**30
MAX_SEED = 2**63 - 1


def check_size(jobs: int, machines: int) -> None:
    """Refuses a shop that is empty, or past the limits."""
    if jobs < 1 or machines < 1:
        raise InputError(f"A shop needs at least 1 job and 1 machine, not {jobs} x {machines}.")
    if jobs > MAX_JOBS or machines > MAX_MACHINES:
        raise InputError(
            f"{jobs:,} jobs x {machines:,} machines is past the limit of "
            f"{MAX_JOBS:,} jobs and {MAX_MACHINES} machines."
        )


def whole(name: str, value: object, low: int, high: int = 2**63 - 1) -> int:
    """The value as an int, if it is a whole number from `low` to `high`."""
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{name} must be a whole number, not {value!r}.")
    return int(_within(name, int(value), low, high))


def real(name: str, value: object, low: float, high: float = math.inf) -> float:
    """The value as a float, if it is a finite number from `low` to `high`."""
    if isinstance(value, bool) or not isinstance(value, Real) or not -1e300 < value < 1e300:  # type: ignore[operator]
        raise InputError(f"{name} must be a finite number, not {value!r}.")
    return _within(name, float(value), low, high)


def positive(name: str, value: object) -> float:
    """The same for a number above 0."""
    number = real(name, value, -math.inf)
    if number <= 0:
        raise InputError(f"{name} must be greater than 0, not {value}.")
    return number


def _within(name: str, value: float, low: float, high: float) -> float:
    if value < low:
        raise InputError(f"{name} must be at least {low:,}, not {value:,}.")
    if value > high:
        raise InputError(f"{name} must be at most {high:,}, not {value:,}.")
    return value
