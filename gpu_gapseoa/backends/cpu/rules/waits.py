"""A least and a longest wait in each link."""

from ..jit import routine
from ..lanes import Pointer, maximum, splat, where
from ..line import COLUMNS, RELEASE, RuleShop


@routine
def advance(
    shop: RuleShop, old: Pointer, new: Pointer, row: Pointer, setups: Pointer, step: int
) -> None:
    """Down the line as early as possible, and back up to put off what would wait too long."""
    machines, _, with_setups, _ = shop
    zero, least = splat(new, 0), machines + COLUMNS - (step < 0)
    at, arrival = (0, zero + row[machines + RELEASE]) if step > 0 else (machines - 1, zero)
    for count in range(machines):
        if count:
            arrival = arrival + row[least + at]
            at += step
        ready = zero + old[at] + setups[at] if with_setups else zero + old[at]
        arrival = new[at] = maximum(arrival, ready) + row[at]
    for _ in range(machines - 1):
        start = arrival - row[at]
        at -= step
        limit = zero + row[least + machines - 1 + at]
        earliest = where(limit < 1, 0, maximum(start + 1, limit) - limit)
        arrival = new[at] = maximum(new[at], earliest)
