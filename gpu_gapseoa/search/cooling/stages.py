"""Annealing the makespan on parallel machines."""

from collections.abc import Callable, Mapping
from typing import Any, cast

import numpy as np

from ...backends.protocol.annealing import Trials
from ...problem.rules.stages import Stages
from .sums import SumCooling


class StageCooling(SumCooling):
    beams_until, polish_at, polish = 0.0, 0.5, (3.0, 0.6)
    temperatures = 0.04, 0.015

    def defaults(self) -> dict[str, Any]:
        return super().defaults() | {"population": self.scan.group}

    def plan(
        self, params: Mapping[str, Any], start: np.ndarray, poll: Callable[[], None]
    ) -> tuple[Trials, float]:
        """The energy counts each machine of the last stage, and the makespan with each."""
        trials, unit = super().plan(params, start, poll)
        rule = cast(Stages, self.problem.rule)
        return trials, unit * rule.counts[-1] * (1 + rule.SPREAD)

    def seconds_for_a_group(self) -> float:
        return 4 * super().seconds_for_a_group()

    def suits_beams(self) -> float:
        return 0.0
