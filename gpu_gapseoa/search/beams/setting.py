"""A shop as beams see it, and how wide they may be on it."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from ...backends.protocol import LEVEL_EFFORT
from ...problem.ticks import longest_path
from .guides import PROVABLE_JOBS, Profile, jobs_are_alike, node_effort, priors

EXACT_IN_FLOAT32 = 2**24 - 1


def node_bytes(jobs: int, machines: int) -> int:
    """Two generations of nodes, the children's ranks, and the lists for choosing among them."""
    return 2 * (2 * jobs + 16 * machines + 8) + 4 * jobs + 48


class BeamSetting:
    """What the passes of all runs share. Large shops pay for none of it until a pass starts.

    Beams that work `with_colony` make at most one pass in a generation, and none much narrower
    than that allows, so that a device waits for the host once.
    """

    def __init__(
        self, times: np.ndarray, groups: int, effort: int, memory_bytes: int, with_colony: bool
    ) -> None:
        self.times, self.groups, self.effort = times, groups, effort
        self.with_colony = with_colony
        self._profile: Profile | None = None
        self.widest = max(1, min(memory_bytes // node_bytes(*times.shape), 2**31 // len(times)))
        self.priors = np.array(priors(*times.shape))
        self.first_width = groups if times.size > 100_000 else 4 * groups
        if with_colony:
            self.first_width = max(groups, self.width_for(effort, len(times)))

    @cached_property
    def divisor(self) -> int:
        return int(longest_path(self.times)) // EXACT_IN_FLOAT32 + 1

    @cached_property
    def rounded(self) -> np.ndarray:
        return self.times // self.divisor if self.divisor > 1 else self.times

    @cached_property
    def patient(self) -> bool:
        jobs, machines = self.times.shape
        return jobs <= PROVABLE_JOBS or jobs_are_alike(self.times.sum(axis=1), machines)

    def profile(self, poll: Callable[[], None]) -> Profile:
        self._profile = self._profile or Profile.of(self.rounded, poll)
        return self._profile

    def width_for(self, effort: float, unplaced: int) -> int:
        """The width at which the last `unplaced` levels take this much."""
        for_nodes = (effort / unplaced - LEVEL_EFFORT) * self.groups
        return max(
            1, min(int(for_nodes / node_effort(unplaced // 2, self.times.shape[1])), self.widest)
        )
