"""Runs a user's class, with its `start` and `step`, as one of our searches."""

import inspect
import math
from collections.abc import Callable
from copy import deepcopy
from typing import ClassVar

import numpy as np
from typing_extensions import override

from ..backends.protocol.colony import Backend, Colony
from ..backends.speed import Work
from ..dynamic import Keywords, Params, Unchecked
from ..errors import BackendError, InputError
from ..operators.arrays import array_of, on_host
from ..operators.operators import RunOperators
from ..operators.population import Origin, Population, stored_in
from ..problem.instance import Instance
from ..problem.problem import Problem
from ..search import algorithm_named
from ..search.base import Search, State
from ..search.beams.beam import few_seconds
from ..search.parameters import Parameter
from .user_algorithm import UserAlgorithm, described

# What `auto` assumes of an algorithm that it cannot see into.
USUAL_POPULATION, USUAL_CALLS, USUAL_EVALUATIONS = 4096, 20, 10


def search_for(algorithm: str | UserAlgorithm) -> type[Search]:
    """The class of search that runs one of our algorithms, or a user's."""
    if not isinstance(algorithm, UserAlgorithm):
        return algorithm_named(algorithm)
    own = {"users": algorithm, "PARAMETERS": _parameters_of(algorithm.load())}
    return type(UsersSearch.__name__, (UsersSearch,), own)


def _parameters_of(given: Unchecked) -> dict[str, Parameter]:
    """The arguments of a class that have a number as their default."""
    arguments = inspect.signature(given).parameters.values() if inspect.isclass(given) else ()
    numbers = (one for one in arguments if type(one.default) in (int, float))
    return {one.name: Parameter(one.default, -(2**63), 2**63 - 1) for one in numbers}


class UsersSearch(Search):
    """For one seed at a time."""

    users: ClassVar[UserAlgorithm]
    _penguins: Population

    def __init__(
        self,
        shop: Instance,
        backend: Backend,
        colony: Colony,
        problem: Problem,
        params: Params,
    ) -> None:
        super().__init__(colony, problem, params)
        self._origin = Origin(shop, problem.objective, backend, colony)
        self._ops, given = RunOperators(self._origin), self.users.load()
        # An object is copied, so that no run inherits what an earlier one left in it.
        make = (lambda: given(**params)) if inspect.isclass(given) else (lambda: deepcopy(given))
        self._algorithm = self._called("__init__", make)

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
        penguins = math.ceil(max(params.get("population", USUAL_POPULATION), 1))
        return Work(penguins, USUAL_CALLS, evaluated_cells=USUAL_EVALUATIONS * problem.times.size)

    @override
    def start(self, initial: list[int] | None) -> None:
        self.offer(initial)
        self._take("start")
        if initial is not None:  # It takes the place of the first penguin.
            rest = [self._penguins[1:]] if len(self._penguins) > 1 else []
            self._penguins = self._ops.join(self._ops.population([initial]), *rest)

    @override
    def step(self, generation: int) -> None:
        self._take("step", self._penguins)

    def _take(self, method: str, *args: Population) -> None:
        returned = self._called(method, lambda: getattr(self._algorithm, method)(self._ops, *args))
        try:
            stored = stored_in(self._origin, returned, evaluated=True)
        except InputError as error:
            raise InputError(
                f"What {self.users.name}.{method} returned is wrong. {error}"
            ) from None
        self._penguins = returned
        self.colony.elect(self.best, stored)

    def _called(self, method: str, call: Callable[[], Unchecked]) -> Unchecked:
        try:
            return call()
        except (BackendError, MemoryError):
            raise
        except (Exception, SystemExit) as error:
            raise InputError(
                f"{self.users.name}.{method} failed with {described(error)}"
            ) from error

    @override
    def export(self) -> list[State]:
        (state,) = super().export()
        state["penguins_orders"] = on_host(self._penguins.orders)
        for name in getattr(self._algorithm, "checkpointed", ()):
            if isinstance(value := getattr(self._algorithm, name, None), Population):
                state[f"population {name}"] = on_host(value.orders)
                continue
            array = array_of(value, f"{self.users.name}.{name} is ragged.")
            if array.dtype.kind not in "biufU":
                raise InputError(
                    f"{self.users.name}.{name} is a {type(value).__name__}. "
                    "A checkpoint holds only populations, arrays, numbers and text."
                )
            kind = "array" if hasattr(value, "shape") else "value"
            state[f"{kind if isinstance(array, np.ndarray) else 'device'} {name}"] = on_host(array)
        return [state]

    @override
    def resume(self, states: list[State]) -> None:
        super().resume(states)
        self._penguins = self._ops.population(states[0]["penguins_orders"])
        kinds = {
            "population": self._ops.population,
            "device": self._ops.xp.asarray,
            "array": np.array,
        }
        for key, array in states[0].items():
            kind, _, name = key.partition(" ")
            if name:
                setattr(self._algorithm, name, kinds.get(kind, np.ndarray.tolist)(array))
