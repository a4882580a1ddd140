"""So many places in each link. problem/rules/limited_buffers.py has the state."""

import numpy as np

from ..jit import routine
from ..lanes import Pointer, Scalar, maximum, splat
from ..line import RELEASE, RuleShop


@routine
def advance(
    shop: RuleShop, old: Pointer, new: Pointer, row: Pointer, setups: Pointer, step: int
) -> None:
    """Tails have, for each slot of the state, the longest path from there to the end."""
    machines, _, with_setups, table = shop
    places: Scalar
    slot: Scalar
    zero, slot = splat(new, 0), machines
    if step > 0:
        end = zero + row[machines + RELEASE]
        for at in range(machines):
            start = maximum(end, zero + old[at] + setups[at] if with_setups else zero + old[at])
            if at:
                places, freed = np.int64(table[at - 1]) - 1, start
                for own in range(slot, slot + places):
                    new[own], freed = freed, zero + old[own]
                new[at - 1], slot = (
                    maximum(end, freed) if places >= 0 else end,
                    slot + max(places, 0),
                )
            end = start + row[at]
        new[machines - 1] = end
        return
    for link in range(machines - 1):
        places = np.int64(table[link]) - 1
        slot += max(places, 0)
    path, at = zero, machines - 1
    leaving = zero + old[at] + setups[at] if with_setups else zero + old[at]
    for at in range(machines - 1, -1, -1):
        path = maximum(leaving, path) + row[at]
        if at:
            leaving = zero + old[at - 1] + setups[at - 1] if with_setups else zero + old[at - 1]
            places, freeing = np.int64(table[at - 1]) - 1, leaving
            for own in range(slot - 1, slot - 1 - places, -1):
                new[own], freeing = freeing, zero + old[own]
            path, slot = maximum(path, freeing) if places >= 0 else path, slot - max(places, 0)
        new[at] = path
