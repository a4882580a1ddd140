"""Single machines that are down for spans, or that a job passes by."""

from typing import Any

import numpy as np

from ...constants import SKIPS
from ..jit import helper, routine
from ..lanes import lane_bits, maximum, minimum, splat, where
from . import RELEASE


@helper
def worked(table: Any, at: int, start: Any, length: Any) -> Any:
    """The end of work that pauses in the spans that lie from table[at] to table[at + 1]."""
    end = start + length
    for span in range(np.int64(table[at]), np.int64(table[at + 1]), 2):
        stop, restart = np.int64(table[span]), np.int64(table[span + 1])
        if not lane_bits(end >= stop + 1):
            break
        end = where(end >= stop + 1, end + restart - minimum(maximum(start, stop), restart), end)
    return end


@routine
def advance(old: Any, new: Any, row: Any, setups: Any, shop: Any, step: int) -> None:
    machines, flags, with_setups, table = shop
    zero = splat(new, 0)
    end = zero + row[machines + RELEASE]
    for at in range(machines):
        free, time, spans = zero + old[at], zero + row[at], machines + 1 + at
        ready = worked(table, spans, free, zero + setups[at]) if with_setups else free
        done = worked(table, spans, maximum(end, ready), time)
        if flags & SKIPS:
            new[at], end = where(time < 1, free, done), where(time < 1, end, done)
        else:
            new[at] = end = done
    new[machines] = end
