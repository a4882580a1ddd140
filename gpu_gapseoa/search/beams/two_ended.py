"""The ways a two-ended beam can rank its nodes, as a few numbers each.

They generalise the idle and gap guides of Libralesso, Focke, Secardin and Jost (EJOR, 2022).
The values come from an evolution strategy on shops outside the benchmark panel.
"""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np
from typing_extensions import override

from ...backends.constants import BACK, EITHER, FRONT
from ...backends.protocol.beams import LEVEL, Beam, Guide
from ...backends.protocol.colony import Colony
from ...problem.fast_paths import TWO_ENDED_BEAM
from ...problem.timetable import cost_of
from ..relaxation import plain
from .setting import BeamSetting, Counts

EXACT_IN_FLOAT32 = 2**24 - 1


class Style(NamedTuple):
    """Times are in units of the shop's mean processing time."""

    # Whether each node picks the end to grow at. Otherwise the ends take turns.
    picks_end: float
    # The weight of the bound against that of the waste.
    certainty: float
    # Idle time counts for more on a machine with little slack, by this power of the slack ...
    load_power: float
    # ... and on the machines nearest the growing end, by this slope.
    tilt: float
    allowance: float
    allowance_slope: float
    cushion: float
    credit: float
    # Rewards for placing long jobs, and jobs with uneven times, early.
    length_price: float
    unevenness_price: float


STYLES = {
    "bound": Style(1, 200, 1.5, 0, 0, 0, 2, 1, 0, 0),
    "load": Style(0, 2, 1.8, -0.25, 0.3, 0.05, 1.7, 1, -7, 2),
    "square": Style(0, 2.6, 1.5, -0.1, -0.35, -0.02, 1.5, 1, -1.5, 9),
    "idle": Style(1, 1, 1.0, 0.38, -0.85, 0.08, 3.2, 1.2, 2, 7),
    "spread": Style(0, 1.2, 1.2, 0.7, -1.5, -0.35, 2, 0.84, 5, 10),
}
STEP = Style(0, 0.7, 0.3, 0.1, 0.2, 0.05, 0.4, 0.05, 2, 3)
SLACK_CUSHION = 2.3
# Up to here the optimum is found at once, and all that is left to do is to prove it.
PROVABLE_JOBS = 15


def priors(jobs: int, machines: int) -> list[float]:
    """The share of work that each of STYLES gets before any has proved itself."""
    if jobs <= PROVABLE_JOBS:
        return [3.0, 0.1, 0.1, 0.1, 0.1]
    if machines > 25:
        return [0.15, 0.15, 0.15, 1.5, 1.0]
    return [1.0, 1.0, 0.4, 0.15, 0.1] if jobs >= 4 * machines else [0.3, 0.4, 1.5, 0.15, 0.15]


def jobs_are_alike(lengths: np.ndarray, machines: int) -> bool:
    """Beams put off awkward jobs, so they do badly where some jobs are far longer than others."""
    return bool(lengths.std() * machines**0.5 <= lengths.mean())


class Profile(NamedTuple):
    """What guides need to know of a shop."""

    mean: float
    totals: np.ndarray  # of each machine
    length: np.ndarray  # of each job: its mean time, less the shop's
    unevenness: np.ndarray  # of each job: the mean distance of its times from the shop's mean

    @classmethod
    def of(cls, times: np.ndarray, poll: Callable[[], None]) -> "Profile":
        """A few jobs at a time, so that a time limit is heeded on a large shop."""
        totals, by_job = times.sum(axis=0), []
        mean = max(totals.sum() / times.size, 1e-3)
        for some in np.array_split(times, -(-len(times) // 256)):
            poll()
            by_job.append([some.mean(axis=1) - mean, np.abs(some - mean).mean(axis=1)])
        return cls(mean, totals, *np.hstack(by_job))


def guide_for(style: Style, profile: Profile, incumbent: int) -> Guide:
    """The numbers by which a beam of this style ranks."""
    mean, totals, length, unevenness = profile
    machines = len(totals)
    slack = np.maximum(incumbent - totals, 0) + SLACK_CUSHION * mean
    urgency = (slack.min() / slack) ** style.load_power
    nearness = np.maximum(1 + style.tilt * np.linspace(1, -1, machines), 0.01)
    weights = np.array([urgency, urgency[::-1]]) * nearness
    prices = style.length_price * length + style.unevenness_price * (unevenness - unevenness.mean())
    allowances = mean * (style.allowance + style.allowance_slope * np.arange(machines))
    return Guide(
        (weights / weights.mean(axis=1, keepdims=True)).astype(np.float32),
        allowances.astype(np.float32),
        prices.astype(np.float32),
        np.float32(mean * style.cushion),
        np.float32(style.credit),
    )


def node_effort(unplaced: Counts, machines: int) -> Counts:
    """The nominal nanoseconds of expanding a node with so many jobs left."""
    return 500 + (unplaced + 32) * (machines + 8) * 2 // 3


def levels_for(style: Style, jobs: int, machines: int) -> np.ndarray:
    """A whole pass, short of its widths and ceilings.

    The further the beam gets, the more its bound counts. The last level ranks by makespan.
    """
    levels, placed = np.zeros(jobs, LEVEL), np.arange(jobs)
    done = (placed + 1) / jobs
    levels["unplaced"], levels["node_effort"] = jobs - placed, node_effort(jobs - placed, machines)
    levels["end"] = np.where(placed % 2, BACK, FRONT)
    if style.picks_end:
        levels["end"][2:] = EITHER
    levels["certain"], levels["certain"][-1] = style.certainty * done, 1
    levels["waste_weight"], levels["refund"] = 1 - done, (1 - done) / done
    return levels


class TwoEndedSetting(BeamSetting):
    """Large shops pay for none of it until a pass starts."""

    styles, step, scaled = tuple(STYLES.values()), STEP, ("certainty", "cushion")
    node_effort = staticmethod(node_effort)
    _profile: Profile | None = None

    @cached_property
    @override
    def priors(self) -> np.ndarray:
        return np.array(priors(*self.problem.shape))

    @cached_property
    @override
    def patient(self) -> bool:
        jobs, machines = self.problem.shape
        return jobs <= PROVABLE_JOBS or jobs_are_alike(self.problem.times.sum(axis=1), machines)

    @override
    def first_order(self) -> np.ndarray:
        return np.arange(self.jobs)

    @override
    def aim(self, order: np.ndarray, cost: int) -> int:
        return cost_of(plain(self.problem), order) if self._is_blind else cost

    @override
    def ceiling(self, aim: int) -> int:
        return -(-aim // self._divisor)

    @override
    def proves(self, found: bool) -> bool:
        return self._divisor == 1 and not self._is_blind

    @override
    def open(
        self, colony: Colony, style: Style, aim: int, reference: np.ndarray, width: int
    ) -> tuple[Beam, np.ndarray]:
        self._profile = self._profile or Profile.of(self._rounded, colony.poll)
        guide = guide_for(style, self._profile, aim // self._divisor)
        return colony.beam(self._rounded, guide, width), levels_for(style, *self.problem.shape)

    @property
    def _is_blind(self) -> bool:
        return not TWO_ENDED_BEAM.serves(self.problem)

    @cached_property
    def _divisor(self) -> int:
        return plain(self.problem).horizon // EXACT_IN_FLOAT32 + 1

    @cached_property
    def _rounded(self) -> np.ndarray:
        return self.problem.times // self._divisor if self._divisor > 1 else self.problem.times
