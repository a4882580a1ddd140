"""The two-ended beam as an algorithm of its own, and as a part of others."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from ...backends.protocol import NO_MAKESPAN, Colony, Population
from ...problem.bounds import lower_bound
from ..base import Search, State
from ..parameters import Parameter
from .passes import BeamPasses

BEAM_PARAMETERS = {
    "beam_effort": Parameter(10.0, 0, 10_000),
    "beam_megabytes": Parameter(512, 1, 2**20),
}


def few_seconds(shape: tuple[int, int]) -> dict[str, Any]:
    return {"time_limit": min(max(shape[0] * shape[1] * 0.002, 1.0), 10.0)}


class Beams:
    """The beam passes of each run of a search."""

    def __init__(self, search: Search, pods: int) -> None:
        self._colony = colony = search.colony
        self._best, self._bounds, self._finished = search.best, search.bounds, search.finished
        self._effort, self._jobs = round(search.params["beam_effort"] * 1e6), len(search.times)
        memory = search.params["beam_megabytes"] * 2**20
        self._passes = [
            BeamPasses(colony, search.times, seed, pods, memory) for seed in colony.seeds
        ]
        self._arrivals, self._nobody = colony.population(1), colony.population(1)
        self._bounds[:] = lower_bound(search.times)

    def work(self) -> Population:
        """One generation's share. Returns what each run's beams found, and updates the search."""
        if not self._effort:
            return self._nobody
        colony = self._colony
        incumbents = colony.read_makespans(self._best)[:, 0]
        orders = np.zeros((colony.runs, self._jobs), np.uint16)
        makespans = np.full(colony.runs, NO_MAKESPAN)
        for run in np.flatnonzero(incumbents > self._bounds).tolist():
            order, makespans[run], bound = self._passes[run].work(
                self._effort, int(incumbents[run])
            )
            self._bounds[run] = max(self._bounds[run], bound)
            if order is not None:
                orders[run] = order
        self._finished[:] = np.minimum(incumbents, makespans) <= self._bounds
        if makespans.min() == NO_MAKESPAN:
            return self._nobody
        colony.write(self._arrivals, orders, makespans)
        colony.adopt(self._best, self._arrivals, rivals=self._best)
        return self._arrivals

    def export(self, states: list[State]) -> list[State]:
        return [state | passes.export() for state, passes in zip(states, self._passes, strict=True)]

    def resume(self, states: list[State]) -> None:
        for state, passes in zip(states, self._passes, strict=True):
            passes.resume(state)


class BeamSearch(Search):
    PARAMETERS: ClassVar = {**BEAM_PARAMETERS, "beam_effort": Parameter(10.0, 0.01, 10_000)}

    def __init__(self, colony: Colony, times: np.ndarray, params: Mapping[str, Any]) -> None:
        super().__init__(colony, times, params)
        self.beams = Beams(self, pods=1)

    @classmethod
    def default_limits(cls, shape: tuple[int, int]) -> dict[str, Any]:
        return few_seconds(shape)

    @classmethod
    def effort(cls, params: Mapping[str, Any], shape: tuple[int, int], generations: int) -> float:
        return generations * params["beam_effort"] * 1e6

    def start(self, initial: list[int] | None) -> None:
        self.offer(np.arange(len(self.times)) if initial is None else initial)

    def step(self, generation: int) -> None:
        self.beams.work()

    def export(self) -> list[State]:
        return self.beams.export(super().export())

    def resume(self, states: list[State]) -> None:
        super().resume(states)
        self.beams.resume(states)
