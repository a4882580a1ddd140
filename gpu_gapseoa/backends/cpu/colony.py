"""The operators of the backend protocol, as calls of numba kernels."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from types import ModuleType
from typing import cast

import numpy as np
from typing_extensions import override

from ...problem.problem import Problem
from ..constants import GROUP, NO_COST, SWAP
from ..protocol.annealing import Moves
from ..protocol.beams import Advanced, ForwardGuide, Guide, Turn
from ..protocol.colony import Backend, Colony
from ..protocol.fronts import Finds, Weighing
from ..protocol.spacing import Spacing
from ..protocol.state import Batch, Chains
from ..protocol.timetables import Assignments, Timetables
from ..protocol.trees import Tree
from .annealer import PlainAnnealer
from .assignments import anneal_assignments
from .beam import BeamRoom, CpuBeam, TwoEndedBeam, beam_shop
from .operators import (
    dive,
    evaluate,
    genetic,
    insertions,
    populations,
    reinsertions,
    survivors,
    two_opt,
)
from .operators.anneal import Annealed
from .operators.ends import ends
from .operators.expand import BeamShop
from .operators.iterated_greedy import Rules
from .operators.populations import Rows
from .operators.random import Random
from .recurrence import LineSweep, line_of
from .sweeper import Sweeper
from .target import own_array
from .timetables import anneal_timetables
from .trees import tree_for
from .workers import LONGEST_PIECE, Kernel, Scratch, Workers, no_scratch, per_worker


class CpuColony(Colony):
    """With the kernels of the TAILLARD fast path. general/colony.py has the general ones."""

    is_on_host = True

    def __init__(
        self, problem: Problem, seeds: list[int], backend: Backend, workers: Workers
    ) -> None:
        self.backend = backend
        self.seeds, self.runs, self.calls = seeds, len(seeds), 0
        self.poll: Callable[[], None] = lambda: None
        self.problem, times = problem, problem.times
        self._jobs = len(times)
        self._seeds = np.array(seeds, np.uint64)
        self.workers = workers
        self.sweeper = sweeper = Sweeper(problem)
        self._by_job = per_worker(lambda: own_array(len(times), dtype=np.uint16))
        self._by_parent = per_worker(lambda: own_array(2, len(times), dtype=np.uint16))
        self.annealer: Callable[..., None] = PlainAnnealer(problem, workers).anneal
        self.insertions: ModuleType = insertions
        self.insertion_cost = 2.0 * times.size
        self.for_insertions = per_worker(lambda: insertions.Fronts.of(times))
        self.reinsertions: ModuleType = reinsertions
        self.for_reinsertions = per_worker(
            lambda: reinsertions.Lanes.of(sweeper.table, times.shape[1])
        )
        self.reinsertion_lanes = sweeper.lanes
        self._for_beams: tuple[np.ndarray, BeamShop] | None = None
        self._for_sweeps = per_worker(lambda: sweeper.arrays()[:])
        self._for_two_opt = per_worker(
            lambda: (sweeper.arrays()[:], own_array(sweeper.lanes, 3, dtype=np.int64))
        )

    @override
    def population(self, size: int) -> Batch:
        count = self.runs * size
        orders = np.zeros((count, self._jobs), np.uint16)
        return Batch(size, orders, np.full(count, NO_COST, np.int64))

    @override
    def read_costs(self, population: Batch) -> np.ndarray:
        return population.costs.reshape(self.runs, population.size).copy()

    @override
    def read_orders(self, population: Batch) -> np.ndarray:
        return population.orders.reshape(self.runs, population.size, self._jobs).copy()

    @override
    def read(self, population: Batch) -> tuple[np.ndarray, np.ndarray]:
        return self.read_orders(population), self.read_costs(population)

    @override
    def write(self, population: Batch, orders: np.ndarray, costs: np.ndarray) -> None:
        population.orders[:] = orders.reshape(population.orders.shape)
        population.costs[:] = costs.ravel()

    @override
    def initialise(self, penguins: Batch) -> None:
        self._each(populations.initialise, penguins, 6, rows(penguins), self.draws())

    @override
    def evaluate(self, penguins: Batch) -> None:
        sweeper = self.sweeper
        blocks = sweeper.blocks(len(penguins.orders))
        args = penguins.orders, penguins.costs
        self.workers.run(evaluate.evaluate, blocks, sweeper.cost, self.poll, args, self._for_sweeps)

    @override
    def dive(self, dived: Batch, penguins: Batch, leaders: Batch, oxygen: int) -> None:
        args = rows(dived), rows(penguins), rows(leaders), self.draws(), oxygen
        self._each(dive.dive, penguins, 8 + 4 * oxygen / self._jobs, *args, scratch=self._by_job)

    @override
    def select(self, parents: Batch, penguins: Batch, tournament: int) -> None:
        args = rows(parents), rows(penguins), self.draws(), tournament
        self._each(populations.select, parents, 1 + 4 * tournament / self._jobs, *args)

    @override
    def cross_two_point(
        self,
        first: Batch,
        second: Batch,
        mothers: Batch,
        fathers: Batch,
        chance: int,
    ) -> None:
        args = (rows(first), rows(second)), (rows(mothers), rows(fathers)), self.draws(), chance
        self._each(genetic.cross_two_point, mothers, 6, *args, scratch=self._by_job)

    @override
    def cross_ends(self, children: Batch, mothers: Batch, fathers: Batch, chance: int) -> None:
        args = rows(children), (rows(mothers), rows(fathers)), self.draws(), chance
        self._each(genetic.cross_ends, children, 4, *args, scratch=self._by_job)

    @override
    def select_brood(
        self,
        children: Batch,
        brood: Batch,
        parents: tuple[Batch, Batch],
        tries: int,
        margin: int,
    ) -> None:
        args = rows(children), rows(brood), tuple(map(rows, parents)), tries, margin
        self._each(genetic.select_brood, children, 3 + tries, *args, scratch=self._by_parent)

    @override
    def cross_stretch(
        self, children: Batch, mothers: Batch, fathers: Batch, chance: int, kind: int
    ) -> None:
        args = rows(children), (rows(mothers), rows(fathers)), self.draws(), chance, kind
        self._each(genetic.cross_stretch, children, 6, *args, scratch=self._by_job)

    @override
    def mutate(self, penguins: Batch, chance: int, kind: int = SWAP) -> None:
        args = rows(penguins), self.draws(), chance, kind
        self._each(genetic.mutate, penguins, 30 / self._jobs + (kind != SWAP) / 3, *args)

    @override
    def reinsert(self, penguins: Batch, turns: Batch, removed: int) -> None:
        steps, at_once = removed or self._jobs, int(LONGEST_PIECE // self.insertion_cost) + 1
        for start in range(0, steps, at_once):
            stop = min(start + at_once, steps)
            args = (penguins.orders, penguins.costs), turns.orders, removed, (start, stop)
            self._insert(self.reinsertions.reinsert, penguins, stop - start, *args)

    @override
    def insertion_costs(self, orders: Batch, length: int) -> np.ndarray:
        costs = np.empty((len(orders.orders), length + 1), np.int64)
        self._insert(self.reinsertions.insertion_costs, orders, 1, orders.orders, costs)
        return costs

    def _insert(self, kernel: Kernel, penguins: Batch, steps: int, *args: object) -> None:
        items, cost = -(-len(penguins.orders) // self.reinsertion_lanes), self.insertion_cost
        self.workers.run(kernel, items, steps * cost, self.poll, args, self.for_reinsertions)

    @override
    def ends(self, penguins: Batch) -> tuple[np.ndarray, np.ndarray]:
        count, cost = len(penguins.orders), 3 * self.sweeper.cost
        completions, machines = (np.empty((count, size), np.int64) for size in self.problem.shape)
        args = penguins.orders, (completions, machines)
        self.workers.run(ends, -(-count // GROUP), cost, self.poll, args, self._for_ends)
        return completions, machines

    @cached_property
    def _for_ends(self) -> Scratch:
        line, jobs = self.sweeper.line or line_of(self.problem), self._jobs
        return per_worker(
            lambda: (
                LineSweep.of(line, jobs),
                own_array(jobs, GROUP, dtype=np.uint32),
                line.lanes(jobs + line.machines),
            )
        )

    @override
    def two_opt(self, penguins: Batch, tries: int) -> None:
        sweeper = self.sweeper
        blocks, cost = sweeper.blocks(len(penguins.orders)), sweeper.cost * (tries + 1)
        args = rows(penguins), self.draws(), tries
        self.workers.run(two_opt.two_opt, blocks, cost, self.poll, args, self._for_two_opt)

    @override
    def adopt(self, penguins: Batch, challengers: Batch, rivals: Batch) -> None:
        self._each(populations.adopt, penguins, 0.5, *map(rows, (penguins, challengers, rivals)))

    @override
    def elect(self, leaders: Batch, penguins: Batch) -> None:
        cost = penguins.size / leaders.size / self._jobs + 0.5
        self._each(populations.elect, leaders, cost, rows(leaders), rows(penguins))

    @override
    def migrate(self, penguins: Batch, leaders: Batch) -> None:
        populations.migrate(0, self.runs, rows(penguins), rows(leaders))

    @override
    def anneal(self, penguins: Batch, records: Batch, plan: Moves, heat: np.ndarray) -> None:
        colony = Annealed(Rows(*rows(penguins)), Rows(*rows(records)), heat.astype(np.int64))
        random = self.draws()
        if heat.any():
            self.annealer(colony, random, plan, self.poll)

    @override
    def anneal_front(self, chains: np.ndarray, plan: Weighing) -> Finds:
        raise NotImplementedError("A joint problem takes the general path.")

    @override
    def survivors(self, kept: Batch, children: Batch, parents: Batch, spacing: Spacing) -> None:
        costs = np.hstack([self.read_costs(one) for one in (children, parents) if one.size])
        listed = costs.argsort(kind="stable")[:, : spacing.shortlist].copy()
        aparts, places = spacing.aparts.astype(np.int64), spacing.places
        most = int(aparts.max()) + 1 + survivors.JOBS_AT_ONCE * int(places[-1])
        shortlists = survivors.Shortlists.of(listed, self._jobs, kept.size, most)
        # It takes about a nanosecond for each job to set a survivor against a tile.
        work = min(2 * (kept.size + 1) * shortlists.known.shape[1], LONGEST_PIECE // self._jobs)
        args = (
            shortlists,
            rows(kept),
            (rows(children), rows(parents)),
            spacing._replace(aparts=aparts),
            work,
        )
        while shortlists.counts[:, survivors.PICKED].min() < kept.size:
            self.workers.run(survivors.survivors, self.runs, work * self._jobs, self.poll, args)

    @override
    def beam(self, times: np.ndarray, guide: Guide, capacity: int) -> CpuBeam:
        if self._for_beams is None or self._for_beams[0] is not times:
            self._for_beams = times, beam_shop(times)
        return TwoEndedBeam(self._for_beams[1], guide, self.room_for(capacity))

    @override
    def forward_beam(self, guide: ForwardGuide, capacity: int) -> CpuBeam:
        raise NotImplementedError("The plain makespan has two-ended beams.")

    def room_for(self, capacity: int) -> BeamRoom:
        """For a beam, which outlives any one `poll`."""
        return BeamRoom(capacity, self.workers, lambda: self.poll())

    @override
    def advance(self, turns: list[Turn], groups: int) -> list[Advanced]:
        return [cast(CpuBeam, turn.beam).advance(turn, groups) for turn in turns]

    @contextmanager
    @override
    def meanwhile(self, chore: Callable[[], None]) -> Iterator[None]:
        yield
        chore()

    @override
    def tree(self) -> Tree:
        return tree_for(self.problem, self.workers)

    @override
    def anneal_timetables(
        self, timetables: Timetables | Assignments, thresholds: np.ndarray, trips: int
    ) -> None:
        args = self.draws(), thresholds, trips, self.workers, self.poll
        if isinstance(timetables, Assignments):
            anneal_assignments(self.problem, timetables, *args)
        else:
            anneal_timetables(self.problem, timetables, *args)

    @override
    def neh(self, order: np.ndarray, placed: int, until: int) -> np.ndarray:
        order = order.astype(np.uint16)
        self.insertions.neh(*self.for_insertions(0), order, placed, until)
        return order

    @override
    def iterated_greedy(
        self, chains: Chains, removed: int, thresholds: np.ndarray, insertions: int
    ) -> None:
        args = chains, self.draws(), Rules(removed, thresholds), insertions
        kernel, cost = self.insertions.iterated_greedy, insertions * self.insertion_cost
        self.workers.run(kernel, self.runs, cost, self.poll, args, self.for_insertions)

    def draws(self) -> Random:
        """The key of one operator call's random numbers."""
        self.calls += 1
        return self._seeds, self.calls - 1

    def _each(
        self,
        kernel: Kernel,
        population: Batch,
        cost_per_job: float,
        *args: object,
        scratch: Scratch = no_scratch,
    ) -> None:
        cost = cost_per_job * self._jobs
        self.workers.run(kernel, len(population.orders), cost, self.poll, args, scratch)


def rows(population: Batch) -> Rows:
    """As a plain tuple, for a kernel whose calls are short."""
    return population.size, population.orders, population.costs  # type: ignore[return-value]
