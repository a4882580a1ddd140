"""Crossover that picks each child from a brood of tries."""

from typing import NamedTuple

from ..backends.constants import MOST_MARGIN
from ..backends.protocol.colony import Colony
from ..backends.protocol.state import Population

MOST_TRIES = 128
# What `select_brood` adds to a loss, in temperatures.
MARGIN = 1.2


class Broods(NamedTuple):
    """If there are fewer broods than children, neighbouring children are alike."""

    number: int
    tries: int
    unit: float  # The ticks of a temperature of 1.

    def cross(
        self,
        colony: Colony,
        children: Population,
        parents: tuple[Population, Population],
        chance: int,
    ) -> None:
        """The mothers need their costs, and the children get theirs, unless there is one try."""
        if self.tries == 1:
            return colony.cross_ends(children, *parents, chance)
        tried = colony.population(self.number * self.tries)
        colony.cross_ends(tried, *parents, chance)
        colony.evaluate(tried)
        margin = min(max(round(MARGIN * self.unit), 1), MOST_MARGIN)
        colony.select_brood(children, tried, parents, self.tries, margin)
