"""What every algorithm has in common."""

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import ClassVar, Protocol

import numpy as np

from ..backends.constants import NO_COST
from ..backends.protocol.colony import Backend, Colony
from ..backends.protocol.state import Batch
from ..backends.speed import Work
from ..dynamic import Keywords, Params
from ..problem.order import Order, Solution
from ..problem.problem import Problem
from .archive import Archive
from .parameters import Parameter, resolved
from .stopping import Limits

# A timed run notes the generation at which each of so many equal stages of its time has passed.
STAGES = 32
# All that one run needs to go on, on any backend.
State = dict[str, np.ndarray]


def order_bytes(jobs: int) -> int:
    """Of one penguin, with its cost."""
    return 2 * jobs + 12


class Part(Protocol):
    """A part of a search that keeps some state on the host."""

    def export(self, run: int) -> State:
        """All that one run needs of it to go on."""

    def resume(self, states: list[State]) -> None:
        """`states` are those of all runs, and hold the other parts' arrays too."""


class Search(ABC):
    """One algorithm on one problem, for each of a colony's seeds at once.

    A search sees a problem and nothing else: no name, no best-known value and no clock.
    """

    # Raised when a seed's answer changes, so that stored runs of two versions are never pooled.
    VERSION: ClassVar[int] = 1
    PARAMETERS: ClassVar[dict[str, Parameter]] = {}
    # How many populations of `population` penguins it holds.
    POPULATIONS: ClassVar[int] = 0
    # The parts whose kernels `rehearse` can compile by themselves, while a run compiles the rest.
    REHEARSALS: ClassVar[tuple[str, ...]] = ()
    # Whether several seeds may be one batch.
    CAN_SHARE: ClassVar = True

    def __init__(self, colony: Colony, problem: Problem, params: Params) -> None:
        self.colony, self.problem, self.params = colony, problem, params
        self.jobs = len(problem.times)
        self.best = colony.population(1)
        # Of `best`, as `read_best` left them.
        self.costs = np.full(colony.runs, NO_COST)
        self.orders = np.zeros((colony.runs, self.jobs), np.uint16)
        # Lower bounds that the runs have proved, and the runs that have nothing left to try.
        self.bounds = np.zeros(colony.runs, np.int64)
        self.finished = np.zeros(colony.runs, bool)
        # For a search that fits itself to a time limit: see `cycles.py`. The runner adds to it.
        self.pace: list[int] = []
        self.stages = STAGES
        # With several objectives: all trade-offs so far.
        self.front: Archive | None = None
        self.parts: list[Part] = []
        # If known: how long its longest piece of work that cannot be interrupted takes, as a
        # multiple of generation 0. The runner starts none that would end past the time limit.
        self.longest_piece = 0.0

    @classmethod
    def settings(cls, given: Params, problem: Problem) -> Keywords:
        """Every parameter, checked, with defaults for those not given."""
        return resolved(cls.PARAMETERS, given)

    @classmethod
    def default_limits(cls, shape: tuple[int, int]) -> Keywords:
        """What stops a run for which the user gave no budget."""
        return {}

    @classmethod
    def limits(cls, given: Limits, shape: tuple[int, int]) -> Limits:
        """The `given` ones, with the default budget if they have none."""
        return given if given.has_budget else replace(given, **cls.default_limits(shape))

    @classmethod
    def fitting(cls, backend: Backend, problem: Problem, seconds: float, given: Params) -> Keywords:
        """Defaults for a timed run on this hardware."""
        return {}

    @classmethod
    def penguin_bytes(cls, params: Params, jobs: int) -> int:
        """The memory that each penguin of the population takes in all."""
        return (cls.POPULATIONS + 1) * order_bytes(jobs)

    @classmethod
    @abstractmethod
    def effort(cls, params: Params, problem: Problem, generations: int) -> float:
        """A rough guess at a run's nanoseconds on one core."""

    @classmethod
    def work(cls, params: Params, problem: Problem) -> Work:
        """What a generation asks of a backend. By default, nothing that a GPU does faster."""
        return Work(penguins=1, calls=1)

    @abstractmethod
    def start(self, initial: list[int] | None) -> None:
        """Generation 0, which leaves an order in `best`."""

    @abstractmethod
    def step(self, generation: int) -> None:
        """One generation of every run. They count from 1."""

    @property
    def notes_pace(self) -> bool:
        """Whether the runner is to add to `pace`."""
        return self.params.get("pace") == []

    def replay_params(self) -> Keywords:
        """With all that the clock has told it."""
        return {**self.params, **({"pace": self.pace[:]} if self.pace else {})}

    def keep_unfinished(self) -> bool:
        """After the clock has ended a step: whether a gain of that step is now in `best`."""
        return False

    def rehearse(self, part: str) -> None:
        """Calls the kernels of one of the REHEARSALS. The search is of no use afterwards."""
        raise NotImplementedError

    def read_best(self) -> np.ndarray:
        """Each run's least cost. Call this after `start`, `resume` and each `step`."""
        orders, costs = self.colony.read(self.best)
        self.orders[:], self.costs[:] = orders[:, 0], costs[:, 0]
        return self.costs

    def solution_of(self, run: int) -> Solution:
        """Of the cost that `read_best` gave."""
        return Solution(self.orders[run].tolist())

    def lasting_populations(self) -> dict[str, Batch]:
        """The populations whose contents carry over from one generation to the next."""
        return {"best": self.best}

    def export(self) -> list[State]:
        """For each run, all that `resume` needs."""
        # Checkpoints have the count of calls under "tick", and costs under "makespans".
        shared = {"tick": np.full(self.colony.runs, self.colony.calls), "bound": self.bounds}
        for name, population in self.lasting_populations().items():
            shared[f"{name}_orders"], shared[f"{name}_makespans"] = self.colony.read(population)
        states = []
        for run in range(self.colony.runs):
            states.append({name: np.array(values[run]) for name, values in shared.items()})
            for part in self.parts:
                states[run] |= part.export(run)
        return states

    def resume(self, states: list[State]) -> None:
        """Takes the place of `start`."""
        self.colony.calls = int(states[0]["tick"])
        self.bounds[:] = [state["bound"] for state in states]
        for name, population in self.lasting_populations().items():
            orders = np.stack([state[f"{name}_orders"] for state in states])
            costs = np.stack([state[f"{name}_makespans"] for state in states])
            self.colony.write(population, orders, costs)
        for part in self.parts:
            part.resume(states)

    @classmethod
    def upgraded(cls, state: State, generation: int) -> State:
        """The state of an earlier VERSION, as `resume` needs it."""
        return state

    def hand_in(self, finds: dict[int, tuple[np.ndarray, int]]) -> None:
        """For some runs an order and its cost, which becomes the best if it is better."""
        if finds:
            colony, arrivals = self.colony, self.colony.population(1)
            orders, costs = np.zeros_like(self.orders), np.full(colony.runs, NO_COST)
            for run, (order, cost) in finds.items():
                orders[run], costs[run] = order, cost
                if cost < self.costs[run]:
                    self.orders[run], self.costs[run] = order, cost
            colony.write(arrivals, orders, costs)
            colony.adopt(self.best, arrivals, rivals=self.best)

    def offer(self, order: Order | None) -> None:
        """Makes `order`, if there is one, the best of each run that has no better."""
        if order is None:
            return
        colony, candidate = self.colony, self.colony.population(1)
        colony.write(candidate, np.tile(order, (colony.runs, 1, 1)), np.zeros((colony.runs, 1)))
        colony.evaluate(candidate)
        colony.adopt(self.best, candidate, self.best)
