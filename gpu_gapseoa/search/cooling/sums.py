"""Annealing a sum, by trials that are worked out to the end."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ...backends.protocol.annealing import Trials
from .base import TrialCooling, heat_along, spread

ANYWHERE = 10_000


class SumCooling(TrialCooling):
    beams_until, polish_at, polish, rounds = 0.5, 0.5, (2.7, 0.5), 8
    temperatures = 0.12, 0.03
    # Jobs that change places, of which one may be none, and how far apart they may be.
    moves = (
        (1, 1, 1), (1, 0, 1), (0, 1, 1), (2, 0, 1), (1, 1, 20), (1, 0, 20), (0, 1, 20),
        (1, 1, 60), (1, 1, ANYWHERE), (1, 1, ANYWHERE), (1, 0, ANYWHERE), (0, 1, ANYWHERE),
    )  # fmt: skip

    def plan(
        self, params: Mapping[str, Any], start: np.ndarray, poll: Callable[[], None]
    ) -> tuple[Trials, float]:
        shares, weight = heat_along(self.problem, start, self.least_jobs)
        moves = np.minimum(self.moves, [params["removed"], params["removed"], self.jobs])
        window = min(params["window"], self.jobs)
        return Trials(params["dives"], window, moves.astype(np.int32), shares), weight * spread(
            self.problem
        )

    def round_effort(self, params: Mapping[str, Any]) -> float:
        return (min(params["window"], self.jobs) + 1) * self.step_effort()

    def seconds_for_a_group(self) -> float:
        return (self.jobs / 50) ** 3 * self.machines / 20

    def suits_beams(self) -> float:
        return min(max((self.jobs - 40) / 60, 0), 1)

    def step_effort(self) -> float:
        return self.scan.group * 0.5 * (self.jobs + 80) * (self.machines + 10)


class LatenessCooling(SumCooling):
    """Which jobs end up late is settled in the heat, and a beam seldom picks them as well."""

    temperatures, apart, rounds, part = (0.11, 0.012), 0.25, 16, 0.15
    beams_until, polish_at, polish = 0.85, 0.85, (2.0, 0.8)
    apart_power, wanted_generations = 2.0, 64

    def suits_beams(self) -> float:
        return min(max((self.jobs - 400) / 400, 0), 1)
