"""How a cycle is shared between the beams and the population, by which of them is paying off."""

import numpy as np
from typing_extensions import override

from .base import Part, State
from .cycles import MAIN
from .tuning.record import Tuning

# The beams' lead is the percentage by which the population ended its last cycle above their best
# order. A longer cycle helps the population more than the beams, so a small lead counts as none.
NO_LEAD, CLEAR_LEAD = 0.5, 0.9
# Beams that are NEAR still find regions that annealing misses. HOPELESS ones do not.
HOPELESS, NEAR = -1.5, -0.8
# The shares of a cycle that beams get, where they may take up to MOST of it. On a shop where they
# may take less, all shares shrink in proportion.
HOPELESS_SHARE, LEAST, LEAST_BEFORE_MAIN, MOST_BEFORE_MAIN, MOST = 0.03, 0.14, 0.25, 0.75, 0.92


class Sharing(Part):
    """For each run, how far its beams led in the last cycle."""

    def __init__(self, tuning: Tuning, runs: int) -> None:
        self._suited = tuning.beams_can_choose * tuning.suits_beams * MOST_BEFORE_MAIN
        self._scale = (tuning.beam_effort > 0) * tuning.beams_until / MOST
        self.leads = np.full(runs, (NO_LEAD + CLEAR_LEAD) / 2)

    def compare(self, penguin_costs: np.ndarray, beam_costs: np.ndarray) -> None:
        """Notes that lead, from the best cost of each side."""
        self.leads = 100 * (penguin_costs / np.maximum(beam_costs, 1) - 1)

    def beam_shares(self, kind: int) -> np.ndarray:
        """For each run, the progress at which its beams give way to the population.

        Only the main cycle, after which nothing is left to decide, may do without the colony.
        """
        before_main = LEAST_BEFORE_MAIN, LEAST_BEFORE_MAIN, LEAST_BEFORE_MAIN, MOST_BEFORE_MAIN
        shares = (HOPELESS_SHARE, LEAST, LEAST, MOST) if kind == MAIN else before_main
        leads = HOPELESS, NEAR, NO_LEAD, CLEAR_LEAD
        return np.interp(self.leads, leads, np.maximum(shares, self._suited)) * self._scale

    @override
    def export(self, run: int) -> State:
        return {"lead": np.array(self.leads[run])}

    @override
    def resume(self, states: list[State]) -> None:
        self.leads = np.array([state["lead"] for state in states])
