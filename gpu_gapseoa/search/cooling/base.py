"""What the default search needs to know of its annealing."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import Any, ClassVar

import numpy as np

from ...backends.constants import FULL_HEAT, GROUP
from ...backends.heat_bath import HOTTEST
from ...backends.protocol.annealing import Scan
from ...problem.objectives import LATE_JOBS, LATENESS
from ...problem.problem import Problem
from ...problem.timetable import end_ticks
from ..beams import forward
from ..broods import MOST_TRIES

# The nominal nanoseconds of a cell of a plain scan, for a group of penguins.
CELL_EFFORT = 4
ROUND_EFFORT = 4_000_000
SAMPLED_JOBS = 500
LATE_WITHIN = 0.03
# A setup so many times the usual one is simply avoided, and says nothing of the heat needed.
AVOIDED_SETUP = 30


class Cooling(ABC):
    # The defaults of `temperature` and `final_temperature`, `cooling`, `apart` and `dives`.
    temperatures: ClassVar[tuple[float, float]]
    part: ClassVar[float] = 0.3
    apart: ClassVar[float] = 0.2
    rounds: ClassVar[int] = 4
    # Past 50 jobs `apart` falls by this power, since such a population takes longer to agree.
    apart_power: ClassVar[float] = 0.5
    # A timed run takes fewer rounds, until it has time for this many generations.
    wanted_generations: ClassVar[int] = 120
    # The most of a cycle that beams may take.
    beams_until: ClassVar[float] = 0.92
    # The last part of each cycle polishes the best order, between these multiples of the final
    # temperature.
    polish_at: ClassVar[float] = 0.92
    polish: ClassVar[tuple[float, float]]
    hottest: ClassVar[float] = HOTTEST

    def __init__(self, problem: Problem) -> None:
        self.problem, self.scan = problem, Scan.of(problem)
        self.jobs, self.machines = problem.shape

    def defaults(self) -> dict[str, Any]:
        """Of the parameters that depend on the problem."""
        hot, cold = self.temperatures
        heat = {"temperature": hot, "final_temperature": cold, "cooling": self.part}
        apart = round(self.apart * min(50 / self.jobs, 1) ** self.apart_power, 3)
        # A brood costs a few percent of a generation, and gains nothing on 50 jobs.
        brood = min(self.tries(), self.jobs - 50, MOST_TRIES) * (self.window() == self.jobs)
        breeding = {"apart": apart, "brood": max(brood, 1)}
        return heat | breeding | {"window": self.window(), "dives": self.rounds}

    def tries(self) -> int:
        """In the brood of a long order. Sums gain nothing by more."""
        return 1

    @abstractmethod
    def window(self) -> int: ...

    @abstractmethod
    def round_effort(self, params: Mapping[str, Any]) -> float:
        """In nominal nanoseconds, for a group."""

    @abstractmethod
    def plan(
        self, params: Mapping[str, Any], start: np.ndarray, poll: Callable[[], None]
    ) -> tuple[Any, float]:
        """For the scan's operator, and the ticks of a temperature of 1. `start` is NEH's order."""

    @abstractmethod
    def seconds_for_a_group(self) -> float:
        """With four times this, a second group gains more than more generations do."""

    @abstractmethod
    def suits_beams(self) -> float:
        """From 0 to 1, as the problem's shape predicts it."""

    def round_cells(self, params: Mapping[str, Any]) -> float:
        """A penguin's round in the cells of a plain scan, for which speeds are measured."""
        return self.round_effort(params) / CELL_EFFORT * GROUP / self.scan.group

    def beams_can_choose(self) -> bool:
        return True


class TrialCooling(Cooling):
    """Where a vector holds the trials of one penguin."""

    hottest = 2**50
    least_jobs = 25.0

    @abstractmethod
    def step_effort(self) -> float: ...

    def defaults(self) -> dict[str, Any]:
        return super().defaults() | {"population": 2 * self.scan.group}

    def window(self) -> int:
        return max(2, min(self.jobs, int(ROUND_EFFORT / self.step_effort())))


def unevenness(times: np.ndarray) -> float:
    """The mean distance of a time from what its job's and its machine's means predict.

    Long jobs and slow machines add to every makespan alike. This is what an order can change.
    """
    sample = times[:: -(-len(times) // SAMPLED_JOBS)]
    jobs, machines = sample.shape
    expected = jobs * sample.sum(axis=1, keepdims=True) + machines * sample.sum(axis=0)
    distances = np.abs(sample.size * sample - expected + sample.sum())
    return sum(distances.sum(axis=1).tolist()) / sample.size**2


def spread(problem: Problem) -> float:
    """The same with setups. For a sum, which jobs come first matters even on one machine."""
    if problem.objective.charge == LATE_JOBS:  # Its ticks are jobs.
        return 1.0
    found = unevenness(problem.times)
    if not problem.is_makespan:
        found = max(found, _mean_distance(problem.times.sum(axis=1)) / problem.shape[1] / 2)
    if problem.setups is None:
        return found
    if problem.setups.ndim == 2:
        return max(found, unevenness(problem.times + problem.setups))
    sample = problem.setups[:32, :32]
    usual = max(np.quantile(sample[sample > 0], 0.25) if sample.any() else 0, problem.times.mean())
    return found + _mean_distance(sample[sample <= AVOIDED_SETUP * usual]) / 2


def heat_along(problem: Problem, order: np.ndarray, least_jobs: float) -> tuple[np.ndarray, float]:
    """The share of the heat at each position, and the weight that gets it all.

    A delay costs a sum the weight of all later jobs that are late, so the front needs most heat.
    """
    if problem.objective.charge != LATENESS:
        return np.full(len(order), FULL_HEAT, np.int32), 1.0
    late = forward.late_weights(problem, order, end_ticks(problem, order)[:, -1], LATE_WITHIN)
    weights = late[:-1] + least_jobs * max(int(problem.terms.weights.sum()), 1) / len(order)
    return np.ceil(FULL_HEAT * weights / weights[0]).astype(np.int32), float(weights[0])


def _mean_distance(values: np.ndarray) -> float:
    return sum(np.abs(values - values.sum() // values.size).ravel().tolist()) / values.size
