"""Several factories in one order. problem/rules/factories.py has the state."""

from ...constants import LATEST, SPREAD
from ..jit import routine
from ..lanes import Pointer, converted, lane_bits, splat, where
from ..line import COLUMNS, Line, RuleShop
from . import buffers


@routine
def advance(
    shop: RuleShop, old: Pointer, new: Pointer, row: Pointer, setups: Pointer, step: int
) -> None:
    """A divider's times take the place of the state."""
    machines, zero = shop.machines, splat(new, 0)
    is_divider, total = zero + row[machines + COLUMNS] >= 1, zero + old[machines]
    new[machines] = where(is_divider, total + old[machines - 1], total)
    buffers.advance(shop, old, new, row, setups, step)
    for at in range(machines if lane_bits(is_divider) else 0):
        new[at] = where(is_divider, row[at], zero + new[at])


def finish(line: Line, front: Pointer, cost: Pointer, energy: Pointer) -> None:
    """The makespan alone would say nothing of any factory but the longest."""
    energy[0] = cost[0]
    if line.charge == LATEST:
        total = front[line.machines] + front[line.machines - 1]
        energy[0] = cost[0] * SPREAD + converted(total, cost[0])
