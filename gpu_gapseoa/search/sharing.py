"""How a cycle is shared between the beams and the colony, by which of them is paying off."""

import numpy as np

from .cooling import Cooling
from .cycles import MAIN

# The beams' lead: how far the colony ended its last cycle above their best order, in percent.
# The colony gains more from a longer cycle than beams do, so a small lead is none.
NO_LEAD, CLEAR_LEAD = 0.5, 0.9
# The beams' shares of a cycle of which they may take the MOST. They scale with that.
LEAST, LEAST_BEFORE_MAIN, MOST_BEFORE_MAIN, MOST = 0.04, 0.25, 0.75, 0.92


class Sharing:
    def __init__(self, cooling: Cooling, runs: int, with_beams: bool) -> None:
        least = cooling.beams_can_choose() * cooling.suits_beams() * MOST_BEFORE_MAIN
        self._least = max(least, LEAST)
        self._scale = with_beams * cooling.beams_until / MOST
        self.leads = np.full(runs, (NO_LEAD + CLEAR_LEAD) / 2)

    def compare(self, colony_costs: np.ndarray, beam_costs: np.ndarray) -> None:
        self.leads = 100 * (colony_costs / np.maximum(beam_costs, 1) - 1)

    def beam_shares(self, kind: int) -> np.ndarray:
        """For each run, the progress at which its beams give way to the colony.

        Only the main cycle, after which nothing is left to decide, may do without the colony.
        """
        least = self._least if kind == MAIN else max(self._least, LEAST_BEFORE_MAIN)
        most = MOST if kind == MAIN else MOST_BEFORE_MAIN
        trust = np.clip((self.leads - NO_LEAD) / (CLEAR_LEAD - NO_LEAD), 0, 1)
        return (most - (most - least) * (1 - trust)) * self._scale
