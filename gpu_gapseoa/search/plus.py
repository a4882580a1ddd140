"""`ga-pseoa-plus`: a colony that makes insertion dives, from NEH and from what beams find."""

import math
from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from ..backends.protocol import POD, THRESHOLDS, Colony, DivePlan, Population
from ..problem.checks import MAX_JOBS, MAX_POPULATION
from .base import State
from .beams.beam import BEAM_PARAMETERS, Beams, few_seconds
from .beams.guides import PROVABLE_JOBS
from .neh import Neh
from .parameters import Parameter, chance

# The effort of one cell of a scan, for a pod; in the nominal nanoseconds of beams/passes.py.
CELL_EFFORT = 8
# These keep a generation to some milliseconds, so that limits and callbacks stay prompt.
DIVING_EFFORT, MOST_WINDOW_CELLS, MOST_WINDOW = 4_000_000, 800_000, 100


class GaPseoaPlus(Neh):
    """`settings` fits the defaults of `dives`, `window`, `removed` and `beam_effort` to a shop."""

    PARAMETERS: ClassVar = {
        "population": Parameter(POD, 1, MAX_POPULATION),
        "dives": Parameter(1, 1, 1000),
        "window": Parameter(MOST_WINDOW, 2, MAX_JOBS),
        "removed": Parameter(1, 1, MAX_JOBS),
        "oxygen": Parameter(1.8, 0, 100),
        "partial_oxygen": Parameter(0.5, 0, 100),
        "temperature": Parameter(0.14, 0, 0.5),
        "migration": Parameter(1.5, 0, 10**6),
        **BEAM_PARAMETERS,
    }
    POPULATIONS = 2
    ENDS_WITH_LAST_JOB = False

    def __init__(self, colony: Colony, times: np.ndarray, params: Mapping[str, Any]) -> None:
        super().__init__(colony, times, params)
        self.penguins, self.records = (colony.population(params["population"]) for _ in range(2))
        self.beams = Beams(self, pods=-(-params["population"] // POD))
        window = min(params["window"], len(times))
        tolerances = -np.log((np.arange(THRESHOLDS) + 0.5) / THRESHOLDS)
        self.plan = DivePlan(
            dives=params["dives"],
            window=window,
            removed=min(params["removed"], window - 1),
            partial_moves=round(params["partial_oxygen"] * window),
            full_moves=round(params["oxygen"] * window),
            thresholds=(tolerances * params["temperature"] * times.std()).astype(np.int32),
        )

    @classmethod
    def settings(cls, given: Mapping[str, Any], shape: tuple[int, int]) -> dict[str, Any]:
        jobs, machines = shape
        window = max(2, min(jobs, MOST_WINDOW, math.isqrt(MOST_WINDOW_CELLS // machines)))
        fitted: dict[str, Any] = {"window": window}
        if machines > 25:
            fitted |= {"removed": 2, "partial_oxygen": 0.8}
        dive = _dive_effort(super().settings({**fitted, **given}, shape), shape)
        fitted["dives"] = max(1, min(50, round(DIVING_EFFORT / dive)))
        beam = _beam_to_dive_ratio(jobs, machines) * fitted["dives"] * dive
        fitted["beam_effort"] = min(max(round(beam / 1e6, 1), 1.0), 60.0)
        return super().settings({**fitted, **given}, shape)

    @classmethod
    def default_limits(cls, shape: tuple[int, int]) -> dict[str, Any]:
        return few_seconds(shape)

    @classmethod
    def fitting(cls, penguins: int) -> dict[str, Any]:
        return {"population": penguins}

    @classmethod
    def effort(cls, params: Mapping[str, Any], shape: tuple[int, int], generations: int) -> float:
        pod = params["dives"] * _dive_effort(params, shape) + params["beam_effort"] * 1e6
        return generations * pod * -(-params["population"] // POD)

    def lasting_populations(self) -> dict[str, Population]:
        return {**super().lasting_populations(), "penguins": self.penguins}

    def start(self, initial: list[int] | None) -> None:
        self.colony.initialise(self.penguins)
        super().start(initial)

    def after_insertions(self) -> None:
        self.colony.adopt(self.penguins, self.best, rivals=self.penguins)

    def step(self, generation: int) -> None:
        colony, penguins, best = self.colony, self.penguins, self.best
        arrivals = self.beams.work()
        if self.finished.all():
            return
        if self.placed < len(self.times):
            self.insert_more()
            return
        # Ever rarer, so that a long run keeps its variety.
        migration = chance(min(1, self.params["migration"] / math.sqrt(generation)))
        colony.regroup(penguins, arrivals, migration)
        colony.insertion_dive(penguins, self.records, self.plan)
        colony.elect(best, self.records)

    def export(self) -> list[State]:
        return self.beams.export(super().export())

    def resume(self, states: list[State]) -> None:
        super().resume(states)
        self.beams.resume(states)


def _dive_effort(params: Mapping[str, Any], shape: tuple[int, int]) -> float:
    window = min(params["window"], shape[0])
    moves = (params["oxygen"] + params["partial_oxygen"]) * window + params["removed"]
    return CELL_EFFORT * (moves * window + shape[0]) * max(shape[1], 5)


def _beam_to_dive_ratio(jobs: int, machines: int) -> float:
    """A beam needs jobs to choose from: the more there are to a machine, the better it does."""
    if jobs <= PROVABLE_JOBS:
        return 10.0
    steps = {2.5: 0.8, 4: 2.0, 7: 4.0} if machines > 25 else {1.5: 0.35, 3: 1.0, 4: 4.0}
    return max((ratio for step, ratio in steps.items() if jobs >= step * machines), default=0.2)
