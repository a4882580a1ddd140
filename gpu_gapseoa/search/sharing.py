"""How a cycle is shared between the beams and the colony, by which of them is paying off."""

import numpy as np

from .cooling import Cooling
from .cycles import MAIN

# The beams' lead: how far the colony ended its last cooling above their best order, in percent.
# The colony gains more from a longer cycle than beams do, so a small lead is none.
NO_LEAD, CLEAR_LEAD = 0.5, 0.9
# The beams' shares of a cycle whose polish starts at POLISH_AT. They scale with that.
LEAST, LEAST_BEFORE_MAIN, MOST_BEFORE_MAIN, POLISH_AT = 0.04, 0.25, 0.75, 0.92


class Sharing:
    def __init__(self, cooling: Cooling, runs: int, with_beams: bool) -> None:
        least = cooling.beams_can_choose() * cooling.suits_beams() * MOST_BEFORE_MAIN
        provable = cooling.jobs <= cooling.provable_jobs
        self._least = MOST_BEFORE_MAIN if provable else max(least, LEAST)
        self._scale = with_beams * cooling.polish_at / POLISH_AT
        self.leads = np.full(runs, (NO_LEAD + CLEAR_LEAD) / 2)

    def compare(self, colony_costs: np.ndarray, beam_costs: np.ndarray) -> None:
        self.leads = 100 * (colony_costs / np.maximum(beam_costs, 1) - 1)

    def beam_shares(self, kind: int) -> np.ndarray:
        """For each run, the progress at which its beams give way to the colony.

        Only the main cycle, after which nothing is left to decide, may do without a cooling.
        """
        least = self._least if kind == MAIN else max(self._least, LEAST_BEFORE_MAIN)
        most = POLISH_AT if kind == MAIN else MOST_BEFORE_MAIN
        trust = np.clip((self.leads - NO_LEAD) / (CLEAR_LEAD - NO_LEAD), 0, 1)
        return (most - (most - least) * (1 - trust)) * self._scale
