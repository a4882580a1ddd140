"""Annealing a makespan, by insertion scans."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ...backends.protocol.annealing import Annealing
from ..beams import two_ended
from .base import CELL_EFFORT, Cooling, spread

# A long reach is a multiple of the places that a warp scores at once, for each so many jobs.
LONG_REACH, JOBS_FOR_A_REACH, MOST_REACHES = 31, 50, 5
# A window of this many cells has room for its fronts in a multiprocessor's shared memory.
WINDOW_CELLS, LEAST_WINDOW = 12_288, 24
# On 50 jobs x 20 machines.
SECONDS_FOR_A_GROUP = 1.4
JOBS_FOR_A_ROUND, MOST_ROUNDS = 8, 24


class PlainCooling(Cooling):
    temperatures, polish = (0.105, 0.045), (1.3, 0.5)

    def defaults(self) -> dict[str, Any]:
        hot, cold = (round(temperature * self.warmth(), 3) for temperature in self.temperatures)
        # A longer order takes longer to settle.
        rounds = min(max(self.window() // JOBS_FOR_A_ROUND, self.rounds), MOST_ROUNDS)
        own = {"temperature": hot, "final_temperature": cold, "dives": rounds}
        return super().defaults() | own

    def tries(self) -> int:
        return self.machines

    def window(self) -> int:
        return max(2, min(self.jobs, max(LEAST_WINDOW, WINDOW_CELLS // self.machines)))

    def warmth(self) -> float:
        """The more jobs to a machine, the more moves cost nothing, and the less heat is needed."""
        return min(max(math.sqrt(2.5 * self.machines / self.jobs), 0.7), 1.35)

    def trips(self, window: int) -> tuple[tuple[int, int], ...]:
        """Most moves that are made go a few places, but the rare long ones matter."""
        long = LONG_REACH * min(max(round(window / JOBS_FOR_A_REACH), 1), MOST_REACHES)
        return (6, 1), (6, 2), (6, 1), (long, 1), (6, 1), (4, 3), (6, 1), (24, 2)

    def annealing(self, params: Mapping[str, Any]) -> Annealing:
        window = min(params["window"], self.jobs)
        allowed = [(reach, min(block, params["removed"])) for reach, block in self.trips(window)]
        return Annealing(params["dives"], window, np.array(allowed, np.int32))

    def plan(
        self, params: Mapping[str, Any], start: np.ndarray, poll: Callable[[], None]
    ) -> tuple[Annealing, float]:
        return self.annealing(params), spread(self.problem)

    def round_effort(self, params: Mapping[str, Any]) -> float:
        # Besides its scan, a step costs about as much as three places.
        plan = self.annealing(params)
        cells = plan.places() + 6 * plan.window * len(plan.trips) + self.jobs
        return CELL_EFFORT * cells * (self.machines + 3)

    def round_cells(self, params: Mapping[str, Any]) -> float:
        return self.annealing(params).places() * self.machines

    def seconds_for_a_group(self) -> float:
        return SECONDS_FOR_A_GROUP * (self.jobs / 50) ** 2 * self.machines / 20

    def suits_beams(self) -> float:
        """A beam needs jobs to choose from; given those, width wins late in a run."""
        return min(max((self.jobs / self.machines - self.machines / 50 - 2) / 1.7, 0), 1)

    def beams_can_choose(self) -> bool:
        return two_ended.jobs_are_alike(self.problem.times.sum(axis=1), self.machines)


class TailCooling(PlainCooling):
    """With blocking or setups a job must fit its neighbours, wherever they are."""

    temperatures, polish, apart, rounds = (0.13, 0.06), (1.5, 0.7), 0.4, 3
    beams_until, apart_power = 0.8, 1.5
    defaults = Cooling.defaults

    def tries(self) -> int:
        return 16

    def trips(self, window: int) -> tuple[tuple[int, int], ...]:
        long = LONG_REACH * min(max(round(window / LONG_REACH), 1), MOST_REACHES)
        return tuple((long, block) for block in (1, 2, 1, 3))

    def round_effort(self, params: Mapping[str, Any]) -> float:
        return super().round_effort(params) * (2 if self.problem.setups is None else 4)

    round_cells = Cooling.round_cells

    def seconds_for_a_group(self) -> float:
        return 8 * super().seconds_for_a_group()

    def suits_beams(self) -> float:
        return min(max((self.jobs - 100) / 100, 0), 1)
