"""Runs a user's class, with its `start` and `step`, as one of our searches."""

import inspect
import json
import math
from bisect import bisect_left
from collections import deque
from collections.abc import Callable
from copy import deepcopy
from typing import ClassVar

import numpy as np
from typing_extensions import override

from ..backends.protocol.colony import Colony
from ..backends.speed import Work
from ..dynamic import Keywords, Params, Unchecked
from ..errors import InputError
from ..operators.arrays import on_host
from ..operators.operators import RunOperators
from ..operators.population import Origin, Population, ranks_of, stored_in
from ..problem.objectives import Objective
from ..problem.problem import Problem
from ..scripts import called
from ..search import DEFAULT_ALGORITHM, algorithm_named
from ..search.archive import Archive, most_points
from ..search.base import STAGES, Search, State
from ..search.beams.beam import few_seconds
from ..search.dominance import without_noise
from ..search.fronts.search import front_search
from ..search.parameters import Marks, Parameter, Settled, Switch, Word, resolved
from ..search.stopping import Limits
from . import attributes, own_annealing
from .user_algorithm import UserAlgorithm

# What `auto` assumes of an algorithm that it cannot see into.
USUAL_POPULATION, USUAL_CALLS, USUAL_EVALUATIONS = 4096, 20, 10
KINDS = {int: Parameter, float: Parameter, bool: Switch, str: Word}
# A replay's further parameters: what `progress` told the run, and where the clock ended a step.
PACE, PLANNED, CUT_IN, CUT_AFTER = "run_pace", "run_generations", "run_cut_in", "run_cut_after"
COURSE = {PACE: Marks(STAGES)} | dict.fromkeys((PLANNED, CUT_IN, CUT_AFTER), Parameter(1, 1, 2**53))


def search_for(algorithm: str | UserAlgorithm, objective: Objective) -> type[Search]:
    """The class of search that runs one of our algorithms, or a user's."""
    if not isinstance(algorithm, UserAlgorithm):
        ours = algorithm_named(algorithm)
        return front_search(ours) if objective.is_several else ours
    own = {"users": algorithm, "PARAMETERS": _parameters_of(algorithm.load())}
    return type(UsersSearch.__name__, (UsersSearch,), own)


def ours_for(name: Unchecked, objective: Objective) -> UserAlgorithm | None:
    """Checks the name of one of ours. For a user's objective, gives the class to run."""
    if not objective.is_own:
        algorithm_named(name)
        return None
    if name not in (DEFAULT_ALGORITHM, own_annealing.NAME):
        raise InputError(
            f"{name} cannot minimise your own objective. "
            f"Use {own_annealing.NAME}, which is then the default, or an algorithm of your own."
        )
    return UserAlgorithm(own_annealing.NAME, own_annealing.class_for(objective))


def _parameters_of(given: Unchecked) -> dict[str, Parameter]:
    """A class's arguments, or an object's settings, that are numbers, text or truth values."""
    if inspect.isclass(given):
        values = {name: one.default for name, one in inspect.signature(given).parameters.items()}
    else:
        values = {name: v for name, v in getattr(given, "__dict__", {}).items() if name[0] != "_"}
    return {
        name: (KINDS[type(value)] if inspect.isclass(given) else Settled)(
            value, -(2**63), 2**63 - 1
        )
        for name, value in values.items()
        if type(value) in KINDS
    }


def _fresh(given: Unchecked, params: Params) -> Unchecked:
    """No run inherits what an earlier one left in an object, or in a table of its class."""
    algorithm = given(**params) if inspect.isclass(given) else deepcopy(given)
    for name, value in inspect.getmembers_static(type(algorithm)):
        is_table = isinstance(value, list | dict | set | deque | np.ndarray) and name[:2] != "__"
        if is_table and hasattr(algorithm, "__dict__") and name not in vars(algorithm):
            vars(algorithm)[name] = deepcopy(value)
    return algorithm


class _CutShort(BaseException):
    """Ends a step of a replay where the clock ended it."""


class UsersSearch(Search):
    """For one seed at a time."""

    users: ClassVar[UserAlgorithm]
    _penguins: Population

    def __init__(
        self,
        open_origin: Callable[[Colony], Origin],
        limits: Limits,
        colony: Colony,
        problem: Problem,
        params: Params,
    ) -> None:
        super().__init__(colony, problem, params)
        self._origin, self._limits = open_origin(colony), limits
        self._ops = RunOperators(self._origin, self._progress)
        own = {name: value for name, value in params.items() if name not in COURSE}
        self._algorithm = called(
            f"{self.users.name}.__init__", lambda: _fresh(self.users.load(), own)
        )
        self._known = attributes.Known(self._algorithm, self._ops)
        self.pace[:] = params.get(PACE, [])
        self._planned = params.get(PLANNED, None if PACE in params else limits.generations)
        self._reads_progress, self._cut = False, Keywords()
        # The best of all that this step has evaluated, and how many finds it has had.
        self._passing, self._finds = colony.population(1), 0
        if (objective := self._origin.objective).is_several:
            self.front = Archive.empty(len(objective.parts), self.jobs)
        self._passing_front = self.front

    @classmethod
    @override
    def settings(cls, given: Params, problem: Problem) -> Keywords:
        course = {name: spec for name, spec in COURSE.items() if name in given}
        return resolved(cls.PARAMETERS | course, given)

    @classmethod
    @override
    def default_limits(cls, shape: tuple[int, int]) -> Keywords:
        return few_seconds(shape)

    @classmethod
    @override
    def effort(cls, params: Params, problem: Problem, generations: int) -> float:
        return generations * 1e7

    @classmethod
    @override
    def work(cls, params: Params, problem: Problem) -> Work:
        size = params.get("population")
        penguins = math.ceil(max(size, 1)) if isinstance(size, int | float) else USUAL_POPULATION
        return Work(penguins, USUAL_CALLS, evaluated_cells=USUAL_EVALUATIONS * problem.times.size)

    @override
    def start(self, initial: list[int] | None) -> None:
        self._origin.on_found = self._add_to_the_front
        self._take("start")
        if initial is not None:  # It takes the place of the first penguin, and wins a tie.
            first, rest = self._ops.population([initial]), self._penguins
            self._penguins = self._ops.join(first, *([rest[1:]] if len(rest) > 1 else []))
            found, self.best = self.best, self.colony.population(1)
            for candidate in stored_in(self._origin, first, evaluated=True), found:
                self.colony.elect(self.best, candidate)
        self.front, self._origin.on_found = self._passing_front, lambda found: None

    @override
    def step(self, generation: int) -> None:
        self._ops.generation, self._finds = generation, 0
        self._passing_front, self._origin.on_found = self.front, self._add_to_the_front
        if self._limits.time_limit or self.params.get(CUT_IN) == generation:
            self._passing, self._origin.on_found = self.colony.population(1), self._note
        try:
            self._take("step", self._penguins)
            self._finds = 0
        except _CutShort:
            self.colony.elect(self.best, self._passing)
        finally:
            self._origin.on_found = lambda found: None
        self.front = self._passing_front

    def _add_to_the_front(self, found: Population) -> None:
        """It takes all that the algorithm evaluates, whether that keeps it or not."""
        if self._passing_front:
            costs = ranks_of(without_noise(on_host(found.values), self._origin.objective))
            most = most_points(self.problem.times.size)
            self._passing_front = self._passing_front.taking(
                costs, on_host(found.orders), self._ops.generation, most
            )

    def _note(self, found: Population) -> None:
        poll, self.colony.poll = self.colony.poll, lambda: None
        self.colony.elect(self._passing, stored_in(self._origin, found))
        self._add_to_the_front(found)
        self._finds, self.colony.poll = self._finds + 1, poll
        if (self._ops.generation, self._finds) == tuple(map(self.params.get, (CUT_IN, CUT_AFTER))):
            raise _CutShort

    @override
    def keep_unfinished(self) -> bool:
        is_better = self.colony.read_costs(self._passing)[0, 0] < self.costs[0]
        if not (self._finds and (is_better or self._passing_front is not self.front)):
            return False
        self.front = self._passing_front
        self.colony.elect(self.best, self._passing)
        self._cut = {CUT_IN: self._ops.generation, CUT_AFTER: self._finds}
        return True

    def _progress(self) -> float:
        self._reads_progress, generation = True, self._ops.generation
        if self._planned:
            return min(max(generation - 1, 0) / self._planned, 1.0)
        return bisect_left(self.pace, generation) / STAGES

    @property
    @override
    def notes_pace(self) -> bool:
        return PACE not in self.params

    @override
    def replay_params(self) -> Keywords:
        budget = {PLANNED: self._planned} if self._planned else {PACE: self.pace[:]}
        return {**self.params, **(budget if self._reads_progress else {}), **self._cut}

    def last(self) -> tuple[Unchecked, Population | None]:
        """The user's object, and the last population that it returned."""
        return self._algorithm, getattr(self, "_penguins", None)

    def _take(self, method: str, *args: Population) -> None:
        what = f"{self.users.name}.{method}"
        returned = called(what, lambda: getattr(self._algorithm, method)(self._ops, *args))
        try:
            stored_in(self._origin, returned)
        except InputError as error:
            raise InputError(f"What {what} returned is wrong. {error}") from None
        with self._origin.active():
            stored = stored_in(self._origin, returned, evaluated=True)
        self._penguins = returned
        self.colony.elect(self.best, stored)

    @override
    def export(self) -> list[State]:
        (state,) = super().export()
        state["penguins_orders"] = on_host(self._penguins.orders)
        state["generator"] = np.array(json.dumps(self._ops.rng.bit_generator.state))
        if self._reads_progress:
            state["planned"] = np.array(self._planned or 0)
        state |= self.front.export() if self.front else {}
        return [state | attributes.saved(self._known, self.users.name)]

    @override
    def resume(self, states: list[State]) -> None:
        super().resume(states)
        (state,) = states
        self._penguins = self._ops.population(state["penguins_orders"])
        self.front = self.front and Archive.resumed(state)
        if "planned" in state:  # Steps have seen shares of the first budget, so that one stays.
            self._reads_progress, self._planned = True, int(state["planned"])
        if "generator" in state:
            self._ops.rng.bit_generator.state = json.loads(state["generator"].item())
        attributes.restore(self._known, state)
