"""Beam search as an algorithm of its own, and as a part of others."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from ...backends.constants import GROUP, NO_COST
from ...backends.protocol.colony import Colony
from ...backends.speed import Work
from ...problem.fast_paths import TWO_ENDED_BEAM
from ...problem.problem import Problem
from ..base import Search, State
from ..parameters import Parameter
from .forward import ForwardSetting
from .passes import BeamPasses
from .two_ended import TwoEndedSetting

BEAM_PARAMETERS = {
    "beam_effort": Parameter(10.0, 0, 10_000),
    "beam_megabytes": Parameter(512, 1, 2**20),
}


def few_seconds(shape: tuple[int, int]) -> dict[str, Any]:
    return {"time_limit": min(max(shape[0] * shape[1] * 0.002, 1.0), 10.0)}


class Beams:
    """The beam passes of each run of a search. All runs take their turns in one call."""

    def __init__(self, search: Search, groups: int, with_colony: bool = False) -> None:
        self._colony = colony = search.colony
        self._best, self._incumbents, self._orders = search.best, search.costs, search.orders
        self._bounds, self._finished = search.bounds, search.finished
        self._arrivals = colony.population(1)
        effort, memory = search.params["beam_effort"] * 1e6, search.params["beam_megabytes"] * 2**20
        setting = TwoEndedSetting if TWO_ENDED_BEAM.serves(search.problem) else ForwardSetting
        self.setting = setting(search.problem, groups, round(effort), memory, with_colony)
        self._passes = [BeamPasses(colony, self.setting, seed) for seed in colony.seeds]

    @property
    def costs(self) -> np.ndarray:
        """The best that each run's beams have found."""
        return np.array([passes.cost for passes in self._passes])

    def work(self, wanted: np.ndarray, generations_left: np.ndarray | None = None) -> None:
        """A generation for each `wanted` run, which updates the search's best order and bound."""
        runs = np.flatnonzero(wanted & (self._incumbents > self._bounds)).tolist()
        for run in runs:
            left = None if generations_left is None else generations_left[run]
            self._passes[run].begin(int(self._incumbents[run]), self._orders[run], left)
        while working := [self._passes[run] for run in runs if self._passes[run].working]:
            turns = [passes.turn() for passes in working]
            outcomes = self._colony.advance(turns, self.setting.groups)
            del turns  # So that a finished beam is freed before the next is made.
            for passes, advanced in zip(working, outcomes, strict=True):
                passes.take(advanced)
        self._report(runs)

    def _report(self, runs: list[int]) -> None:
        colony = self._colony
        finds = {run: order for run in runs if (order := self._passes[run].found) is not None}
        for run in runs:
            passes = self._passes[run]
            if passes.proved:
                self._bounds[run] = passes.incumbent
            self._finished[run] = passes.incumbent <= self._bounds[run]
        if finds:
            orders = np.zeros((colony.runs, self.setting.jobs), np.uint16)
            costs = np.full(colony.runs, NO_COST)
            for run, order in finds.items():
                orders[run], costs[run] = order, self._passes[run].incumbent
            colony.write(self._arrivals, orders, costs)
            colony.adopt(self._best, self._arrivals, rivals=self._best)

    def export(self, states: list[State]) -> list[State]:
        return [state | passes.export() for state, passes in zip(states, self._passes, strict=True)]

    def resume(self, states: list[State]) -> None:
        for state, passes in zip(states, self._passes, strict=True):
            passes.resume(state)


class BeamSearch(Search):
    PARAMETERS: ClassVar = {**BEAM_PARAMETERS, "beam_effort": Parameter(10.0, 0.01, 10_000)}

    def __init__(self, colony: Colony, problem: Problem, params: Mapping[str, Any]) -> None:
        super().__init__(colony, problem, params)
        self.beams = Beams(self, groups=1)

    @classmethod
    def default_limits(cls, shape: tuple[int, int]) -> dict[str, Any]:
        return few_seconds(shape)

    @classmethod
    def effort(cls, params: Mapping[str, Any], problem: Problem, generations: int) -> float:
        return generations * params["beam_effort"] * 1e6

    @classmethod
    def work(cls, params: Mapping[str, Any], problem: Problem) -> Work:
        return Work(GROUP, calls=8, beam_effort=params["beam_effort"] * 1e6)

    def start(self, initial: list[int] | None) -> None:
        self.offer(initial or self.beams.setting.first_order())

    def step(self, generation: int) -> None:
        self.beams.work(np.ones(self.colony.runs, bool))

    def export(self) -> list[State]:
        return self.beams.export(super().export())

    def resume(self, states: list[State]) -> None:
        super().resume(states)
        self.beams.resume(states)
