"""How a cycle is shared between the beams and the colony, by which of them is paying off."""

import numpy as np

from .beams.guides import PROVABLE_JOBS, jobs_are_alike
from .cycles import MAIN

# The last part of each cycle polishes the best order.
POLISH_AT = 0.92
# The beams' lead: how far the colony ended its last cooling above their best order, in percent.
# The colony gains more from a longer cycle than beams do, so a small lead is none.
NO_LEAD, CLEAR_LEAD = 0.5, 0.9
LEAST, LEAST_BEFORE_MAIN, MOST_BEFORE_MAIN = 0.04, 0.25, 0.75


def suits_beams(jobs: int, machines: int) -> float:
    """From 0 to 1. A beam needs jobs to choose from; given those, width wins late in a run."""
    return min(max((jobs / machines - machines / 50 - 2) / 1.7, 0), 1)


class Sharing:
    def __init__(self, lengths: np.ndarray, machines: int, runs: int, with_beams: bool) -> None:
        least = (
            jobs_are_alike(lengths, machines)
            * suits_beams(len(lengths), machines)
            * MOST_BEFORE_MAIN
        )
        self._least = MOST_BEFORE_MAIN if len(lengths) <= PROVABLE_JOBS else max(least, LEAST)
        self._with_beams = with_beams
        self.leads = np.full(runs, (NO_LEAD + CLEAR_LEAD) / 2)

    def compare(self, colony_makespans: np.ndarray, beam_makespans: np.ndarray) -> None:
        self.leads = 100 * (colony_makespans / np.maximum(beam_makespans, 1) - 1)

    def beam_shares(self, kind: int) -> np.ndarray:
        """For each run, the progress at which its beams give way to the colony.

        Only the main cycle, after which nothing is left to decide, may do without a cooling.
        """
        least = self._least if kind == MAIN else max(self._least, LEAST_BEFORE_MAIN)
        most = POLISH_AT if kind == MAIN else MOST_BEFORE_MAIN
        trust = np.clip((self.leads - NO_LEAD) / (CLEAR_LEAD - NO_LEAD), 0, 1)
        return (most - (most - least) * (1 - trust)) * self._with_beams
