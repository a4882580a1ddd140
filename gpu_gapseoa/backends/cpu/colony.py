"""The operators of the backend protocol, as calls of numba kernels."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, cast

import numpy as np

from ...problem.problem import Problem
from ..protocol import GROUP, NO_COST, Advanced, Annealing, Chains, Guide, Population, Turn
from .annealer import Annealer
from .beam import CpuBeam, TwoEndedBeam, beam_shop
from .operators import breed, dive, evaluate, genetic, neh, populations, two_opt
from .operators.anneal import Annealed
from .operators.iterated_greedy import iterated_greedy
from .sweeper import Sweeper
from .target import own_array
from .workers import Scratch, Workers, no_scratch, per_worker


class CpuColony:
    """For plain problems. variants/colony.py has what differs for the others."""

    def __init__(self, problem: Problem, seeds: list[int], workers: Workers) -> None:
        self.seeds, self.runs, self.tick = seeds, len(seeds), 0
        self.poll: Callable[[], None] = lambda: None
        self.problem, times = problem, problem.times
        self._jobs = len(times)
        self._seeds = np.array(seeds, np.uint64)
        self.workers = workers
        self.sweeper = sweeper = Sweeper(problem)
        self._by_job = per_worker(lambda: (own_array(len(times), dtype=np.uint16),))
        self._annealer = Annealer(times, problem.horizon, workers)
        self._for_breeding = per_worker(
            lambda: (own_array(GROUP, dtype=np.int64), own_array(len(times), dtype=np.uint16))
        )
        self._for_beams: tuple[np.ndarray, Any] | None = None
        self._for_sweeps = per_worker(sweeper.arrays)
        self._for_two_opt = per_worker(
            lambda: (*sweeper.arrays(), own_array(sweeper.lanes, 3, dtype=np.int64))
        )

    def population(self, size: int) -> Population:
        count = self.runs * size
        orders = np.zeros((count, self._jobs), np.uint16)
        return Population(size, orders, np.full(count, NO_COST, np.int64))

    def read_costs(self, population: Population) -> np.ndarray:
        return population.costs.reshape(self.runs, population.size).copy()

    def read_orders(self, population: Population) -> np.ndarray:
        return population.orders.reshape(self.runs, population.size, self._jobs).copy()

    def read(self, population: Population) -> tuple[np.ndarray, np.ndarray]:
        return self.read_orders(population), self.read_costs(population)

    def write(self, population: Population, orders: np.ndarray, costs: np.ndarray) -> None:
        population.orders[:] = orders.reshape(population.orders.shape)
        population.costs[:] = costs.ravel()

    def upload(self, values: np.ndarray) -> np.ndarray:
        return values.astype(np.int64)

    def download(self, values: np.ndarray) -> np.ndarray:
        return values.copy()

    def initialise(self, penguins: Population) -> None:
        self._each(
            populations.initialise, penguins, 6, penguins.orders, penguins.size, *self.draws()
        )

    def evaluate(self, penguins: Population) -> None:
        sweeper = self.sweeper
        blocks = sweeper.blocks(len(penguins.orders))
        args = penguins.orders, penguins.costs
        self.workers.run(evaluate.evaluate, blocks, sweeper.cost, self.poll, args, self._for_sweeps)

    def dive(
        self, dived: Population, penguins: Population, leaders: Population, oxygen: int
    ) -> None:
        args = dived.orders, penguins.orders, penguins.size, leaders.orders, leaders.size
        cost = 8 + 4 * oxygen / self._jobs
        self._each(dive.dive, penguins, cost, *args, *self.draws(), oxygen, scratch=self._by_job)

    def select(self, parents: Population, penguins: Population, tournament: int) -> None:
        args = parents.orders, parents.costs, *_whole(penguins), *self.draws(), tournament
        self._each(populations.select, penguins, 1 + 4 * tournament / self._jobs, *args)

    def crossover(
        self,
        first: Population,
        second: Population,
        mothers: Population,
        fathers: Population,
        chance: int,
    ) -> None:
        parents = mothers.orders, mothers.size, fathers.orders, fathers.size
        args = first.orders, second.orders, *parents, *self.draws(), chance
        self._each(genetic.crossover, mothers, 6, *args, scratch=self._by_job)

    def mutate(self, penguins: Population, chance: int) -> None:
        args = penguins.orders, penguins.size, *self.draws(), chance
        self._each(genetic.mutate, penguins, 30 / self._jobs, *args)

    def two_opt(self, penguins: Population, tries: int) -> None:
        sweeper = self.sweeper
        blocks, cost = sweeper.blocks(len(penguins.orders)), sweeper.cost * (tries + 1)
        args = *_whole(penguins), *self.draws(), tries
        self.workers.run(two_opt.two_opt, blocks, cost, self.poll, args, self._for_two_opt)

    def adopt(self, penguins: Population, challengers: Population, rivals: Population) -> None:
        args = *_whole(penguins), *_whole(challengers), rivals.costs, rivals.size
        self._each(populations.adopt, penguins, 0.5, *args)

    def elect(self, leaders: Population, penguins: Population) -> None:
        cost = penguins.size / leaders.size / self._jobs + 0.5
        self._each(populations.elect, leaders, cost, *_whole(leaders), *_whole(penguins))

    def migrate(self, penguins: Population, leaders: Population) -> None:
        populations.migrate(0, self.runs, *_whole(penguins), *_whole(leaders))

    def anneal(
        self,
        penguins: Population,
        records: Population,
        sums: Any,
        plan: Annealing,
        heat: np.ndarray,
    ) -> None:
        colony = Annealed.of(penguins, records, sums)
        self._annealer.anneal(colony, self.draws(), plan, heat, self.poll)

    def breed(self, penguins: Population, sums: Any, counts: np.ndarray) -> None:
        groups, cost = self.runs * -(-penguins.size // GROUP), 500 + 5 * self._jobs
        args = penguins.orders, sums, penguins.size, *self.draws(), counts
        if counts.any():
            self.workers.run(breed.breed, groups, cost, self.poll, args, self._for_breeding)

    def beam(self, times: np.ndarray, guide: Guide, capacity: int) -> CpuBeam:
        if self._for_beams is None or self._for_beams[0] is not times:
            self._for_beams = times, beam_shop(times)
        return TwoEndedBeam(self._for_beams[1], guide, capacity, self.workers, lambda: self.poll())

    def advance(self, turns: list[Turn], groups: int) -> list[Advanced]:
        return [cast(CpuBeam, turn.beam).advance(turn, groups) for turn in turns]

    def neh(self, order: np.ndarray, placed: int, until: int) -> np.ndarray:
        order = order.astype(np.uint16)
        neh.neh(self._for_insertions(until), order, placed, until)
        return order

    def iterated_greedy(
        self, chains: Chains, removed: int, thresholds: np.ndarray, insertions: int
    ) -> None:
        args = chains[:], *self.draws(), (removed, thresholds), insertions
        scratch = per_worker(lambda: (self._for_insertions(self._jobs),))
        cost = 2 * insertions * self.problem.times.size
        self.workers.run(iterated_greedy, self.runs, cost, self.poll, args, scratch)

    def _for_insertions(self, jobs: int) -> tuple[np.ndarray, ...]:
        return self._for_neh, *np.zeros((2, jobs + 1, self.problem.shape[1]), np.int32)

    @cached_property
    def _for_neh(self) -> np.ndarray:
        return self.problem.times.astype(np.int32, order="C")

    def draws(self) -> tuple[np.ndarray, int]:
        self.tick += 1
        return self._seeds, self.tick - 1

    def _each(
        self,
        kernel: Any,
        population: Population,
        cost_per_job: float,
        *args: Any,
        scratch: Scratch = no_scratch,
    ) -> None:
        cost = cost_per_job * self._jobs
        self.workers.run(kernel, len(population.orders), cost, self.poll, args, scratch)


def _whole(population: Population) -> tuple[np.ndarray, np.ndarray, int]:
    return population.orders, population.costs, population.size
