"""Unlimited buffers, blocking and no-wait."""

from typing import Any

from ...constants import BLOCKING, NO_WAIT
from ..jit import routine
from ..lanes import maximum, splat
from . import RELEASE


@routine
def advance(old: Any, new: Any, row: Any, setups: Any, shop: Any, step: int) -> None:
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
