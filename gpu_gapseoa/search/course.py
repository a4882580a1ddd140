"""How a cycle's genetic algorithm closes in: it cools, and keeps fewer parents, and nearer ones."""

import math

import numpy as np

from ..backends.protocol.spacing import Spacing
from .tuning.record import Tuning

# Where the first and last jobs of an order count extra in its distance, each position gets this
# share of the extra of its outer neighbour.
FADING = 2 / 3
# At the start of a cycle, two parents must differ at their ends by this share of what two random
# orders do.
APART_AT_THE_ENDS = 0.95
# This keeps the sums of distances within 16 bits on most shops.
MOST_STRETCH = 2000


class Course:
    """`progress` runs from 0 to 1. Each run breeds from its own start until the polish."""

    def __init__(self, tuning: Tuning, jobs: int) -> None:
        self._tuning, self._hot = tuning, tuning.temperature
        self._cold = min(tuning.temperature, tuning.final_temperature)
        self._positions = np.arange(jobs, dtype=np.uint16)
        stretch = stretch_of_the_ends(jobs, tuning.ends if tuning.apart else 0)
        self._places = (self._positions + stretch).astype(np.uint16)
        # Random orders are jobs^2 / 3 apart, and the stretch adds this to that.
        by_the_ends = 2 * int(stretch @ np.arange(1 - jobs, jobs, 2)) / jobs
        self._apart = tuning.apart * jobs**2 / 3 + APART_AT_THE_ENDS * by_the_ends

    def children(self, progress: float) -> int:
        """How many a generation has."""
        tuning = self._tuning
        return self._falling(tuning.population, tuning.final_population, progress)

    def parents(self, progress: float) -> int:
        """How many of them survive."""
        tuning = self._tuning
        parents = self._falling(tuning.parents, tuning.final_parents, progress)
        return min(parents, self.children(progress))

    def first_temperatures(self, runs: int) -> np.ndarray:
        """Runs x the rounds that go before a cycle's first generation."""
        hotter, rounds = self._tuning.first_heat * self._hot, self._tuning.first_dives
        return np.tile(np.linspace(hotter, self._hot, rounds, endpoint=False), (runs, 1))

    def temperatures(self, progress: float, starts: np.ndarray) -> np.ndarray:
        """Runs x rounds. The population cools, and each child through a part of that range."""
        tuning, hot, cold = self._tuning, self._hot, self._cold
        if progress > tuning.polish_at:
            hot, cold = (factor * cold for factor in tuning.polish)
        of_the_population = self._done(progress, starts)[:, None] * (1 - tuning.cooling)
        of_a_child = np.linspace(1, 0, tuning.dives)[::-1] * tuning.cooling
        return hot + (cold - hot) * (of_the_population + of_a_child)

    def spacing(self, progress: float, starts: np.ndarray) -> Spacing:
        """In the polish, survivors need only differ."""
        tuning, shortlist = self._tuning, self._tuning.shortlist * self.parents(progress)
        if progress > tuning.polish_at:
            return Spacing(np.ones(len(starts), np.int64), self._positions, shortlist)
        aparts = 1 + self._apart * (1 - self._done(progress, starts))
        return Spacing(aparts.astype(np.int64) * (progress > starts), self._places, shortlist)

    def _falling(self, first: int, last: int, progress: float) -> int:
        """Fast at first, as by halvings, but in arithmetic that all processors round alike."""
        root = 1 + min(progress / self._tuning.polish_at, 1) * (math.sqrt(first / last) - 1)
        return round(first / (root * root))

    def _done(self, progress: float, starts: np.ndarray) -> np.ndarray:
        """For each run, the share that is behind it: of its breeding, or else of the polish."""
        end = self._tuning.polish_at
        if progress > end:
            starts, end = np.full_like(starts, end), 1.0
        return np.clip((progress - starts) / np.maximum(end - starts, 1e-9), 0, 1)


def stretch_of_the_ends(jobs: int, weight: float) -> np.ndarray:
    """What to add to each position, for the ends to count `weight` times as much as the rest."""
    outermost = min(weight * jobs**2 * (1 - FADING) / 12, MOST_STRETCH)
    fading = np.cumprod(np.r_[outermost, np.full(jobs - 1, FADING)]).astype(np.int64)
    return fading[::-1] - fading + (fading[0] - fading[-1])
