"""Machines that work without a gap."""

import numpy as np

from ..jit import routine
from ..lanes import Pointer, Vector, converted, maximum, minimum, splat
from ..line import RELEASE, Line, RuleShop


@routine
def advance(
    shop: RuleShop, old: Pointer, new: Pointer, row: Pointer, setups: Pointer, step: int
) -> None:
    """A gap before the job on one machine puts off that machine and all later ones."""
    machines, shift = shop.machines, splat(new, 0)
    at, end = (0, shift + row[machines + RELEASE]) if step > 0 else (machines - 1, shift)
    for _ in range(machines):
        start = maximum(end, shift + old[at])
        shift = start - old[at]
        end = new[at] = start + row[at]
        at += step


def joined(line: Line, one: Pointer, setups: Pointer, other: Pointer) -> Vector:
    """Each machine follows the one before by as much as either the heads or the tails need."""
    last = line.machines - 1
    length = minimum(one[0], one[last]) + minimum(other[0], other[last])
    for at in range(last):
        lag = maximum(one[at], one[at + 1]) - minimum(one[at], one[at + 1])
        other_lag = maximum(other[at], other[at + 1]) - minimum(other[at], other[at + 1])
        length = length + maximum(lag, other_lag)
    return converted(length, np.uint32)
