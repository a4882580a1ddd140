"""Unlimited buffers, blocking and no-wait."""

from ...constants import BLOCKING, NO_WAIT
from ..jit import helper
from ..lanes import Pointer, maximum, splat
from ..line import RELEASE, RuleShop


@helper
def advance(
    shop: RuleShop, old: Pointer, new: Pointer, row: Pointer, setups: Pointer, step: int
) -> None:
    """Under the constraint that `shop.number` gives."""
    machines, constraint, with_setups, _ = shop
    zero = splat(new, 0)
    at, end = (0, zero + row[machines + RELEASE]) if step > 0 else (machines - 1, zero)
    if constraint == BLOCKING:
        for _ in range(machines):
            start = maximum(end, zero + old[at] + setups[at] if with_setups else zero + old[at])
            new[at - step], end = start, start + row[at]
            at += step
        new[at - step] = end
        return
    for _ in range(machines):
        start = maximum(end, zero + old[at] + setups[at] if with_setups else zero + old[at])
        end = new[at] = start + row[at]
        at += step
    if constraint == NO_WAIT:  # It ends just as soon, and starts as late as that allows.
        for _ in range(machines):
            at -= step
            new[at], end = end, end - row[at]
