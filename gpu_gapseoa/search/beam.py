"""The two-ended beam as an algorithm of its own, and as a part of others."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from ..backends.protocol import NO_MAKESPAN, Colony
from ..bounds import lower_bound
from .base import Search, State
from .parameters import Parameter
from .scout import Scout

BEAM_MEMORY = {"beam_megabytes": Parameter(512, 1, 2**20)}
GENERATION_EFFORT = 10_000_000


def few_seconds(shape: tuple[int, int]) -> dict[str, Any]:
    return {"time_limit": min(max(shape[0] * shape[1] * 0.002, 1.0), 10.0)}


class Scouts:
    """A scout for each run of a search."""

    def __init__(self, search: Search, pods: int) -> None:
        colony, memory = search.colony, search.params["beam_megabytes"] * 2**20
        self._scouts = [Scout(colony, search.times, seed, pods, memory) for seed in colony.seeds]
        self.arrivals = colony.flock(1)
        search.bounds[:] = lower_bound(search.times)

    def work(self, search: Search, effort: int, incumbents: np.ndarray) -> bool:
        """Puts each improvement in `search.best` and `arrivals`, and tells if there was any."""
        colony = search.colony
        orders = np.zeros((colony.runs, len(search.times)), np.uint16)
        makespans = np.full(colony.runs, NO_MAKESPAN)
        for run in np.flatnonzero(incumbents > search.bounds).tolist():
            order, incumbents[run], bound = self._scouts[run].work(effort, int(incumbents[run]))
            search.bounds[run] = max(search.bounds[run], bound)
            if order is not None:
                orders[run], makespans[run] = order, incumbents[run]
        search.finished[:] = incumbents <= search.bounds
        if makespans.min() == NO_MAKESPAN:
            return False
        colony.write(self.arrivals, orders, makespans)
        colony.adopt(search.best, self.arrivals, rivals=search.best)
        return True

    def export(self, states: list[State]) -> list[State]:
        return [state | scout.export() for state, scout in zip(states, self._scouts, strict=True)]

    def resume(self, states: list[State]) -> None:
        for state, scout in zip(states, self._scouts, strict=True):
            scout.resume(state)


class BeamSearch(Search):
    PARAMETERS: ClassVar = BEAM_MEMORY

    def __init__(self, colony: Colony, times: np.ndarray, params: Mapping[str, Any]) -> None:
        super().__init__(colony, times, params)
        self.scouts = Scouts(self, pods=1)

    @classmethod
    def default_limits(cls, shape: tuple[int, int]) -> dict[str, Any]:
        return few_seconds(shape)

    def start(self, initial: list[int] | None) -> None:
        self.offer(np.arange(len(self.times)) if initial is None else initial)

    def step(self, generation: int) -> None:
        self.scouts.work(self, GENERATION_EFFORT, self.colony.read_makespans(self.best)[:, 0])

    def export(self) -> list[State]:
        return self.scouts.export(super().export())

    def resume(self, states: list[State]) -> None:
        super().resume(states)
        self.scouts.resume(states)
