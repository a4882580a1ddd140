"""The default search's genetic algorithm."""

from functools import cached_property

import numpy as np

from ..backends.constants import NO_COST
from ..backends.protocol.colony import Colony
from ..backends.protocol.state import Population
from ..problem.problem import Problem
from .annealing.rounds import Annealer
from .broods import Broods
from .neh import NehOrder
from .parameters import chance
from .tuning.budget import round_of
from .tuning.record import Tuning

TOURNAMENT = 2
# More children than this share broods, so that those take little memory.
MOST_BROODS = 1024


class Breeding:
    """`penguins` are the parents of the next generation."""

    def __init__(self, colony: Colony, problem: Problem, tuning: Tuning, neh: NehOrder) -> None:
        self._colony, self._problem, self._tuning, self._neh = colony, problem, tuning, neh
        size = tuning.population
        self._children, parents = colony.population(size), min(size, tuning.parents)
        self.penguins = colony.population(parents)
        self._broods = parents * min(-(-size // parents), -(-MOST_BROODS // parents))

    @cached_property
    def _annealer(self) -> Annealer:
        one_round = round_of(self._problem, self._tuning)
        return one_round.annealer(self._tuning.dives, self._neh.order, self._colony.poll)

    def scatter(self) -> None:
        """Half start at random, and half from NEH, which wins where the cycle is short."""
        colony, starts = self._colony, self._colony.population(2)
        colony.initialise(self.penguins)
        colony.evaluate(self.penguins)
        costs = np.tile([0, NO_COST], (colony.runs, 1))
        colony.write(starts, np.tile(self._neh.order, (colony.runs, 2, 1)), costs)
        colony.adopt(self.penguins, starts, rivals=self.penguins)
        colony.evaluate(self.penguins)

    def breed(
        self, progress: float, starts: np.ndarray, arrivals: dict[int, np.ndarray]
    ) -> Population:
        """One generation, at this `progress` of a cycle. Gives the children.

        A run breeds once the progress has passed its `start`, and keeps its penguins until then.
        `arrivals` are orders that take the place of some of a run's children.
        """
        colony, penguins, children, annealer = (
            self._colony,
            self.penguins,
            self._children,
            self._annealer,
        )
        heat, aparts = self._course(progress, starts)
        mothers, fathers, heirs, survivors = (colony.population(penguins.size) for _ in range(4))
        cooled, tries = colony.population(children.size), self._tuning.brood if heat.any() else 1
        colony.select(mothers, penguins, TOURNAMENT)
        colony.select(fathers, penguins, TOURNAMENT)
        Broods(self._broods, tries, annealer.unit).cross(
            colony, children, (mothers, fathers), chance(1)
        )
        if arrivals:
            self._take_in(arrivals)
        colony.anneal(children, cooled, annealer.plan, heat)
        colony.elect(heirs, cooled)  # The best of each litter.
        colony.survivors(survivors, heirs, penguins, aparts)
        self.penguins = survivors
        return heirs

    def _take_in(self, arrivals: dict[int, np.ndarray]) -> None:
        """Into up to half of the litters."""
        colony, litters = self._colony, self.penguins.size
        orders = np.zeros((colony.runs, litters, len(self._problem.times)), np.uint16)
        costs, newcomers = np.full(orders.shape[:2], NO_COST), colony.population(litters)
        for run, traces in arrivals.items():
            traces = traces[: -(-litters // 2)]
            orders[run, : len(traces)], costs[run, : len(traces)] = traces, -1
        colony.write(newcomers, orders, costs)
        colony.adopt(self._children, newcomers, rivals=self.penguins)

    def _course(self, progress: float, starts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each run, the heat of each round, and the least distance of survivors."""
        tuning, annealer, breeding = self._tuning, self._annealer, progress > starts
        hot = tuning.temperature * annealer.unit
        cold = min(hot, tuning.final_temperature * annealer.unit)
        end, apart = tuning.polish_at, tuning.apart * len(self._problem.times) ** 2 / 3
        if progress > tuning.polish_at:
            starts, end, apart = np.full_like(starts, tuning.polish_at), 1.0, 0
            hot, cold = (factor * cold for factor in tuning.polish)
        done = np.clip((progress - starts) / np.maximum(end - starts, 1e-9), 0, 1)
        # The population cools from hot to cold, and each child through a part of that range.
        of_a_child = np.linspace(1, 0, tuning.dives)[::-1] * tuning.cooling
        heat = annealer.heat(
            hot + (cold - hot) * (done[:, None] * (1 - tuning.cooling) + of_a_child)
        )
        aparts = 1 + (apart * (1 - done)).astype(np.int32)
        return heat * breeding[:, None, None], aparts * breeding
