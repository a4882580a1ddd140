"""Beam search as an algorithm of its own, and as a part of others."""

import weakref
from typing import ClassVar

import numpy as np
from typing_extensions import override

from ...backends.constants import GROUP
from ...backends.protocol.colony import Colony
from ...backends.protocol.trees import has_tree
from ...backends.speed import Work
from ...dynamic import Keywords, Params
from ...errors import BackendError
from ...problem.fast_paths import BLIND_BEAM, TWO_ENDED_BEAM
from ...problem.problem import Problem
from ...problem.rules.base import conflict
from ..base import Part, Search, State
from ..parameters import Parameter
from .forward import ForwardSetting
from .passes import BeamPasses
from .setting import BeamSetting, node_bytes
from .two_ended import TwoEndedSetting

BEAM_PARAMETERS = {
    "beam_effort": Parameter(10.0, 0, 10_000),
    "beam_megabytes": Parameter(512, 1, 2**20),
}
# To guess the widest beam: beams that keep improving get up to twice their usual effort, and a pass
# that pruning ends early costs about half of a whole one.
WIDTH_ALLOWANCE = 4


def few_seconds(shape: tuple[int, int]) -> Keywords:
    """The usual default budget: 2 ms for each job x machine, from 1 to 10 s."""
    return {"time_limit": min(max(shape[0] * shape[1] * 0.002, 1.0), 10.0)}


def _setting_for(problem: Problem, with_colony: bool = True) -> type[BeamSetting]:
    """Blind beams need a population, which mends their orders."""
    path = BLIND_BEAM if with_colony else TWO_ENDED_BEAM
    return TwoEndedSetting if path.serves(problem) else ForwardSetting


def likely_beam_bytes(problem: Problem, params: Params, effort: float) -> int:
    """Of the widest beam in a run of this effort, which must pay for all narrower passes first."""
    jobs, machines = problem.shape
    for_a_node = jobs * _setting_for(problem).node_effort(jobs // 2, machines)
    likely = WIDTH_ALLOWANCE * effort / for_a_node * node_bytes(jobs, machines)
    return int(min(likely, params["beam_megabytes"] << 20)) if params.get("beam_effort") else 0


class Beams(Part):
    """The beam passes of each run of a search. All runs take their turns in one call."""

    def __init__(self, search: Search, with_colony: bool = False) -> None:
        self._search, colony = weakref.proxy(search), search.colony  # No cycle may hold it.
        effort, memory = search.params["beam_effort"] * 1e6, search.params["beam_megabytes"] * 2**20
        setting = _setting_for(search.problem, with_colony)
        self.setting = setting(search.problem, round(effort), memory, with_colony)
        self._passes = [BeamPasses(colony, self.setting, seed) for seed in colony.seeds]

    @property
    def costs(self) -> np.ndarray:
        """The best that each run's beams have found."""
        return np.array([passes.cost for passes in self._passes])

    def traces(self, wanted: np.ndarray) -> dict[int, np.ndarray]:
        """For each `wanted` run, where its last passes ended, the latest first."""
        return {run: self._passes[run].traces for run in np.flatnonzero(wanted).tolist()}

    def work(
        self, wanted: np.ndarray, groups: int = 1, generations_left: np.ndarray | None = None
    ) -> None:
        """A generation for each `wanted` run, which updates the search's best order and bound.

        It is as long as that of so many `groups` of penguins.
        """
        search, self.setting.groups = self._search, groups
        runs = np.flatnonzero(wanted & (search.costs > search.bounds)).tolist()
        for run in runs:
            left = None if generations_left is None else generations_left[run]
            self._passes[run].begin(int(search.costs[run]), search.orders[run], left)
        while working := [self._passes[run] for run in runs if self._passes[run].working]:
            turns = [passes.turn() for passes in working]
            outcomes = search.colony.advance(turns, self.setting.groups)
            del turns  # So that a finished beam is freed before the next is made.
            for passes, advanced in zip(working, outcomes, strict=True):
                passes.take(advanced)
        self._report(runs)

    def _report(self, runs: list[int]) -> None:
        search, finds = self._search, {}
        for run in runs:
            passes = self._passes[run]
            if passes.found is not None:
                finds[run] = passes.found, passes.incumbent
            if passes.proved and (search.colony.is_on_host or self._is_confirmed(passes.incumbent)):
                search.bounds[run] = passes.incumbent
            search.finished[run] = passes.incumbent <= search.bounds[run]
        search.hand_in(finds)

    def _is_confirmed(self, least: int) -> bool:
        """A device's proof counts only once branch and bound has repeated it on the host."""
        search = self._search
        if not has_tree(search.problem):
            return False
        tree = search.colony.tree()
        tree.restart(np.arange(search.jobs))
        while not (explored := tree.explore(least, 2**30, search.colony.poll)).exhausted:
            if explored.order is not None:
                break
        if explored.order is not None:
            raise BackendError("The device's proof is false; please run `gapseoa doctor`.")
        return True

    @override
    def export(self, run: int) -> State:
        return self._passes[run].export()

    @override
    def resume(self, states: list[State]) -> None:
        for state, passes in zip(states, self._passes, strict=True):
            passes.resume(state)


class BeamSearch(Search):
    """`beam`: ever wider passes, with no population."""

    PARAMETERS: ClassVar = {**BEAM_PARAMETERS, "beam_effort": Parameter(10.0, 0.01, 10_000)}

    def __init__(self, colony: Colony, problem: Problem, params: Params) -> None:
        super().__init__(colony, problem, params)
        self.beams = Beams(self)
        self.parts = [self.beams]

    @classmethod
    @override
    def settings(cls, given: Params, problem: Problem) -> Keywords:
        if "factories" in problem.features:
            raise conflict("the algorithm beam", "factories")
        return super().settings(given, problem)

    @classmethod
    @override
    def default_limits(cls, shape: tuple[int, int]) -> Keywords:
        return few_seconds(shape)

    @classmethod
    @override
    def effort(cls, params: Params, problem: Problem, generations: int) -> float:
        return generations * params["beam_effort"] * 1e6

    @classmethod
    @override
    def work(cls, params: Params, problem: Problem) -> Work:
        return Work(GROUP, calls=8, beam_effort=params["beam_effort"] * 1e6)

    @override
    def start(self, initial: list[int] | None) -> None:
        self.offer(initial or self.beams.setting.first_order())

    @override
    def step(self, generation: int) -> None:
        self.beams.work(np.ones(self.colony.runs, bool))
