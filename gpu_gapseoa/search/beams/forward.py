"""The ways a forward beam can rank its nodes: by their cost so far, and a linear guess at the rest.

Idle time delays every later job that is late, as in the flow time beam of Libralesso, Focke,
Secardin and Jost (EJOR, 2022). A job that waits is priced at its cheapest later place in the best
order so far, which brings in due dates and weights.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from typing_extensions import override

from ...backends.protocol.beams import FORWARD_LEVEL, Beam, ForwardGuide
from ...backends.protocol.colony import Colony
from ...dynamic import Unchecked
from ...problem.bounds import least_setups
from ...problem.fast_paths import FORWARD_TREE
from ...problem.problem import Problem
from ...problem.timetable import completion_ticks
from .setting import BeamSetting, Counts

# The guide ranks nodes in fixed point, where this stands for one tick of cost.
TICK = 2**12
# The guide prices each job at each level. Past this many prices, neighbouring levels share theirs.
MOST_PRICES = 2**19


class ForwardStyle(NamedTuple):
    """One way to rank a forward beam's nodes."""

    # The first machine's front counts for this much more than the mean, and the last one's less.
    tilt: float
    # Within about this many times `machines` of the end, only the last machine's counts.
    ending: float
    # How much of a job's own length counts in its price: as a delay to others, or for a makespan
    # as a reward for placing it early.
    length: float
    # Makespans: the reward for a job with uneven times.
    unevenness: float
    # Sums: the weight of the front against the cost so far.
    gain: float
    # Sums: a job counts as partly late within this share of the makespan of its due date.
    softness: float
    # Sums: a job delays others by the mean time (0), or by the best order's pace (1).
    pace: float


SUMS = (
    ForwardStyle(0.3, 0.13, 0.5, 0, 1.15, 0.03, 0.2),
    ForwardStyle(0.42, 0.09, 0.25, 0, 0.85, 0.02, 0.35),
)
MAKESPANS = (
    ForwardStyle(0.06, 0.05, 0, 0.15, 1, 1, 0),
    ForwardStyle(-0.02, 0.11, 0.17, 0.08, 1, 1, 0),
)
STEP = ForwardStyle(0.15, 0.6, 0.15, 0.1, 0.15, 1.0, 0.2)


def late_weights(
    problem: Problem, order: np.ndarray, ends: np.ndarray, softness: float
) -> np.ndarray:
    """For each position and the end: the weight of the jobs from there on that a delay costs."""
    release, due, weights = (term[order] for term in problem.terms)
    late = np.clip(0.5 + (ends - due) / (2 * softness * ends[-1] + 1), 0, 1)
    return np.append(np.cumsum((weights * np.where(due > release, late, 1))[::-1])[::-1], 0)


class ForwardSetting(BeamSetting):
    """For every problem but the plain makespan."""

    step, scaled = STEP, ("ending", "gain", "softness")

    def __init__(self, problem: Problem, *shared: Unchecked) -> None:
        super().__init__(problem, *shared)
        self.styles = MAKESPANS if problem.is_makespan else SUMS
        self._stages = min(self.jobs, MOST_PRICES // self.jobs)

    @staticmethod
    @override
    def node_effort(unplaced: Counts, machines: int) -> Counts:
        return 150 + (unplaced + 16) * (machines + 16) // 4

    def proves(self, found: bool) -> bool:
        """Rounded ranks may pick the wrong one of the last children, but pruning is exact."""
        return not found and FORWARD_TREE.serves(self.problem)

    @override
    def open(
        self, colony: Colony, style: ForwardStyle, aim: int, reference: np.ndarray, width: int
    ) -> tuple[Beam, np.ndarray]:
        jobs, machines = self.problem.shape
        levels, unplaced = np.zeros(jobs, FORWARD_LEVEL), np.arange(jobs, 0, -1)
        levels["unplaced"], levels["node_effort"] = unplaced, self.node_effort(unplaced, machines)
        # Stages count from the end, and the last level has one of its own.
        levels["stage"] = -((1 - unplaced) * (self._stages - 1) // max(jobs - 1, 1))
        left = np.arange(self._stages) * (jobs - 1) // max(self._stages - 1, 1)
        return colony.forward_beam(self._guide(style, reference, left), width), levels

    def _guide(self, style: ForwardStyle, reference: np.ndarray, left: np.ndarray) -> ForwardGuide:
        """`left` has the jobs that a child of each stage has yet to place."""
        work, machines = self._work, self.problem.shape[1]
        tilted = np.rint(256 * np.maximum(1 + style.tilt * np.linspace(1, -1, machines), 0.01))
        near = (style.ending * machines) ** 2
        ending = (near / (near + left * left))[:, None]
        weights = (1 - ending) * tilted / tilted.sum() + ending * (
            np.arange(machines) == machines - 1
        )
        # A job's own work moves the front, and is no waste: it has to be done some time.
        own = (1 - ending) * (work @ tilted.astype(np.int64)) / tilted.sum() + ending * work[:, -1]
        length, unevenness = self._profile
        if self.problem.is_makespan:
            prices = own + (1 - ending) * (style.length * length + style.unevenness * unevenness)
            return ForwardGuide(0, _fixed(weights), _fixed(prices))
        ends = completion_ticks(self.problem, reference)
        late = late_weights(self.problem, reference, ends, style.softness)
        mean, pace = work.sum() / work.size, (ends[-1] - ends[0]) / max(self.jobs - 1, 1)
        delays = mean + style.pace * (pace - mean) + style.length * length
        release, due, job_weights = self.problem.terms
        at = np.minimum(self.jobs - left, self.jobs - 1)
        placed = np.maximum(ends[at, None], release + self.problem.times.sum(axis=1))
        insertions = job_weights * np.maximum(placed - due, 0) + late[at + 1, None] * delays
        waiting = late[self.jobs - left, None]
        prices = np.minimum.accumulate(insertions) + waiting * (style.gain * own - delays)
        prices[0] = 0
        return ForwardGuide(TICK, _fixed(style.gain * waiting * weights), _fixed(prices))

    @cached_property
    def _work(self) -> np.ndarray:
        return self.problem.for_beams.times + least_setups(self.problem.for_beams)

    @cached_property
    def _profile(self) -> tuple[np.ndarray, np.ndarray]:
        """Each job's mean time, and the mean distance of its times from that, less the shop's."""
        work, (jobs, machines) = self._work, self.problem.shape
        totals = work.sum(axis=1)
        distances = np.abs(machines * work - totals[:, None]).sum(axis=1)
        length = (totals - totals.sum() / jobs) / machines
        return length, (distances - distances.sum() / jobs) / machines**2


def _fixed(values: np.ndarray) -> np.ndarray:
    return np.rint(TICK * values).astype(np.int64)
