"""`ga-pseoa-plus`: a colony that makes insertion dives, from NEH and from what beams find."""

import math
from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from ..backends.protocol import POD, THRESHOLDS, Colony, Flock, Foraging
from ..checks import MAX_JOBS, MAX_POPULATION
from .base import State
from .beam import BEAM_MEMORY, Scouts, few_seconds
from .neh import Neh
from .parameters import Parameter, chance

# The effort of one cell of a scan, for a pod; in the units of scout.py.
CELL_EFFORT = 8
ADOPT_ALL = 1


class GaPseoaPlus(Neh):
    PARAMETERS: ClassVar = {
        "population": Parameter(POD, 1, MAX_POPULATION),
        "dives": Parameter(1, 1, 10_000),
        "window": Parameter(100, 2, MAX_JOBS),
        "removed": Parameter(2, 1, MAX_JOBS),
        "oxygen": Parameter(1.5, 0, 100),
        "partial_oxygen": Parameter(1.0, 0, 100),
        "temperature": Parameter(0.06, 0, 1),
        "migration": Parameter(2.0, 0, 10**6),
        "beam_ratio": Parameter(1.0, 0, 1000),
        **BEAM_MEMORY,
    }
    FLOCKS = 2

    def __init__(self, colony: Colony, times: np.ndarray, params: Mapping[str, Any]) -> None:
        super().__init__(colony, times, params)
        self.penguins, self.records = (colony.flock(params["population"]) for _ in range(2))
        self.nobody = colony.flock(1)
        self.scouts = Scouts(self, pods=-(-params["population"] // POD))
        window = min(params["window"], len(times))
        tolerances = -np.log((np.arange(THRESHOLDS) + 0.5) / THRESHOLDS)
        self.plan = Foraging(
            dives=params["dives"],
            window=window,
            removed=min(params["removed"], window - 1),
            partial_moves=round(params["partial_oxygen"] * window),
            full_moves=round(params["oxygen"] * window),
            thresholds=(tolerances * params["temperature"] * times.mean()).astype(np.int32),
        )
        moves = self.plan.partial_moves + self.plan.removed + self.plan.full_moves
        dive_effort = CELL_EFFORT * params["dives"] * moves * window * times.shape[1]
        self.beam_effort = round(params["beam_ratio"] * dive_effort)

    @classmethod
    def settings(cls, given: Mapping[str, Any], shape: tuple[int, int]) -> dict[str, Any]:
        jobs, machines = shape
        window = max(2, min(jobs, 100, math.isqrt(800_000 // machines)))
        by_shape = {"window": window, "dives": max(1, min(50, 200_000 // (window**2 * machines)))}
        return super().settings({**by_shape, **given}, shape)

    @classmethod
    def default_limits(cls, shape: tuple[int, int]) -> dict[str, Any]:
        return few_seconds(shape)

    def lasting_flocks(self) -> dict[str, Flock]:
        return {**super().lasting_flocks(), "penguins": self.penguins}

    def start(self, initial: list[int] | None) -> None:
        self.colony.initialise(self.penguins)
        super().start(initial)

    def after_insertions(self) -> None:
        self.colony.adopt(self.penguins, self.best, rivals=self.penguins)

    def step(self, generation: int) -> None:
        colony, penguins, best = self.colony, self.penguins, self.best
        arrivals = self.nobody
        if self.scouts.work(self, self.beam_effort, colony.read_makespans(best)[:, 0]):
            arrivals = self.scouts.arrivals
            if ADOPT_ALL:
                colony.adopt(penguins, arrivals, rivals=penguins)
        if self.finished.all():
            return
        if self.placed < len(self.times):
            self.insert_more()
            return
        colony.regroup(
            penguins, arrivals, chance(min(1, self.params["migration"] / math.sqrt(generation)))
        )
        colony.forage(penguins, self.records, self.plan)
        colony.elect(best, self.records)

    def export(self) -> list[State]:
        return self.scouts.export(super().export())

    def resume(self, states: list[State]) -> None:
        super().resume(states)
        self.scouts.resume(states)
