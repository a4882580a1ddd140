"""Crossover that picks each child from a brood of tries."""

from ..backends.constants import MOST_MARGIN
from ..backends.protocol.colony import Colony
from ..backends.protocol.state import Batch

MOST_TRIES = 128
# A brood's winner has the least loss against its mother, plus this many temperatures, over the
# square root of its distance from the nearer parent. The margin keeps a near copy from winning.
MARGIN = 1.2


def cross(
    colony: Colony,
    children: Batch,
    parents: tuple[Batch, Batch],
    chance: int,
    tries: int,
    unit: float,
) -> None:
    """Each child has its own pair of parents. `unit` is the ticks of a temperature of 1.

    The mothers need their costs, and the children get theirs, unless there is one try.
    """
    if tries == 1:
        return colony.cross_ends(children, *parents, chance)
    tried = colony.population(children.size * tries)
    colony.cross_ends(tried, *parents, chance)
    colony.evaluate(tried)
    margin = min(max(round(MARGIN * unit), 1), MOST_MARGIN)
    colony.select_brood(children, tried, parents, tries, margin)
