"""The operators of the backend protocol, as launches of the kernels of the same names."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import cached_property

import numpy as np
from typing_extensions import override

from ...dynamic import Array, Handle
from ...problem.problem import Problem
from ..constants import BLOCK_THREADS, COST_WORDS, NO_COST, SWAP
from ..protocol.annealing import Annealing, Moves
from ..protocol.beams import Advanced, ForwardGuide, Guide, Turn
from ..protocol.colony import Backend, Colony
from ..protocol.fronts import Finds, Weighing
from ..protocol.spacing import Spacing
from ..protocol.state import Batch, Chains
from ..protocol.timetables import Assignments, Timetables
from ..protocol.trees import Tree
from .annealer import AnnealLauncher, mapping_for
from .beam import BeamLauncher, CudaBeam
from .gpu import CELLS_PER_MOVE, KEY_BYTES, Gpu, pieces
from .inserter import Inserter
from .sources import ShopTable
from .survivors import survivors
from .trials import TrialLauncher, anneal_front

# How often each operator touches a job at a place of its own, where neighbouring threads share no
# load. That moves a whole sector of memory for one job, which costs about as much as two moves.
SCATTERED = {"dive": 8, "cross_two_point": 5, "cross_ends": 2, "cross_stretch": 3, "initialise": 2}


class CudaColony(Colony):
    """A batch's orders are jobs x penguins, so that neighbouring threads read together."""

    is_on_host = False

    def __init__(
        self,
        problem: Problem,
        seeds: list[int],
        backend: Backend,
        gpu: Gpu,
        mapping: str | None,
        host: Backend,
    ) -> None:
        self.backend = backend
        self.seeds, self.runs, self.calls = seeds, len(seeds), 0
        self.poll: Callable[[], None] = lambda: None
        self._gpu, self._mapping, self._problem = gpu, mapping, problem
        self._jobs, self._machines = problem.shape
        self._host = host
        self._table = ShopTable.of(problem)
        self._cells = self._jobs * (self._machines + 8) * self._table.cell_cost
        self._seeds = gpu.upload(np.array(seeds, np.uint64), np.uint64)
        self._words = gpu.upload(self._table.words, np.uint32)
        self._inserter = Inserter(gpu, self._table, self._words, self._cells)
        self._scratch: Array = None
        self._annealer: AnnealLauncher | TrialLauncher | None = None
        self._beams: BeamLauncher | None = None

    @override
    def population(self, size: int) -> Batch:
        count = self.runs * size
        orders = self._gpu.empty((self._jobs, count), np.uint16)
        return Batch(size, orders, self._gpu.full((count,), NO_COST, np.int64))

    @override
    def read_costs(self, population: Batch) -> np.ndarray:
        return self._gpu.download(population.costs).reshape(self.runs, population.size)

    @override
    def read_orders(self, population: Batch) -> np.ndarray:
        return self._gpu.download(population.orders).T.reshape(
            self.runs, population.size, self._jobs
        )

    @override
    def read(self, population: Batch) -> tuple[np.ndarray, np.ndarray]:
        gpu, jobs, count = self._gpu, self._jobs, self.runs * population.size
        packed = gpu.empty((count * (jobs + COST_WORDS),), np.uint16)
        args = np.int32(jobs), count, *_arrays(population), packed
        gpu.launch(gpu.kernel("pack"), count * (jobs + COST_WORDS), args, cells=CELLS_PER_MOVE)
        rows = gpu.download(packed).reshape(self.runs, population.size, jobs + COST_WORDS)
        return rows[..., :jobs], rows[..., jobs:].copy().view("<i8")[..., 0]

    @override
    def write(self, population: Batch, orders: np.ndarray, costs: np.ndarray) -> None:
        population.orders = self._gpu.upload(orders.reshape(-1, self._jobs).T, np.uint16)
        population.costs = self._gpu.upload(costs.ravel(), np.int64)

    @override
    def initialise(self, penguins: Batch) -> None:
        self._each("initialise", penguins, penguins.orders, *self._draws())

    @override
    def evaluate(self, penguins: Batch) -> None:
        self._sweep("evaluate", penguins, self._cells, _arrays(penguins))

    @override
    def dive(self, dived: Batch, penguins: Batch, leaders: Batch, oxygen: int) -> None:
        arrays = self._scratch_like(penguins), dived.orders, penguins.orders, leaders.orders
        args = *arrays, leaders.size, *self._draws(), np.int32(oxygen)
        self._each("dive", penguins, *args, draws=oxygen)

    @override
    def select(self, parents: Batch, penguins: Batch, tournament: int) -> None:
        args = *_arrays(parents), *_arrays(penguins), penguins.size, *self._draws()
        self._each("select", parents, *args, np.int32(tournament), draws=tournament)

    @override
    def cross_two_point(
        self,
        first: Batch,
        second: Batch,
        mothers: Batch,
        fathers: Batch,
        chance: int,
    ) -> None:
        children = self._scratch_like(mothers), first.orders, second.orders
        parents = mothers.orders, fathers.orders, fathers.size
        self._each("cross_two_point", mothers, *children, *parents, *self._draws(), chance)

    @override
    def cross_ends(self, children: Batch, mothers: Batch, fathers: Batch, chance: int) -> None:
        arrays = self._scratch_like(children), children.orders, mothers.orders, fathers.orders
        self._each("cross_ends", children, *arrays, mothers.size, *self._draws(), chance)

    @override
    def select_brood(
        self,
        children: Batch,
        brood: Batch,
        parents: tuple[Batch, Batch],
        tries: int,
        margin: int,
    ) -> None:
        mothers, fathers = parents
        places = self._gpu.empty((2, *children.orders.shape), np.uint16)
        family = *_arrays(brood), *_arrays(mothers), fathers.orders
        args = places, *_arrays(children), *family, np.int32(tries), margin
        self._each("select_brood", children, *args, draws=5 * tries * self._jobs)

    @override
    def cross_stretch(
        self, children: Batch, mothers: Batch, fathers: Batch, chance: int, kind: int
    ) -> None:
        arrays = self._scratch_like(children), children.orders, mothers.orders, fathers.orders
        self._each("cross_stretch", children, *arrays, *self._draws(), chance, np.int32(kind))

    @override
    def mutate(self, penguins: Batch, chance: int, kind: int = SWAP) -> None:
        self._each("mutate", penguins, penguins.orders, *self._draws(), chance, np.int32(kind))

    @override
    def reinsert(self, penguins: Batch, turns: Batch, removed: int) -> None:
        count, inserter = self.runs * penguins.size, self._inserter
        args = *inserter.workspace(count), count, *_arrays(penguins), turns.orders
        steps = 0, removed or self._jobs
        inserter.insert("reinsert", count, self._jobs, (*args, np.int32(removed)), steps, self.poll)

    @override
    def insertion_costs(self, orders: Batch, length: int) -> Array:
        count, inserter = self.runs * orders.size, self._inserter
        costs = self._gpu.empty((count, length + 1), np.int64)
        args = *inserter.workspace(count), count, orders.orders, costs
        inserter.insert("insertion_costs", count, length, args, (length, length + 1), self.poll)
        return costs

    @override
    def ends(self, penguins: Batch) -> tuple[Array, Array]:
        count, shape = self.runs * penguins.size, self._problem.shape
        completions, machines = (self._gpu.empty((count, size), np.int64) for size in shape)
        cells = self._cells + CELLS_PER_MOVE * 3 * self._jobs
        self._sweep("ends", penguins, cells, (penguins.orders, completions, machines))
        return completions, machines

    @override
    def two_opt(self, penguins: Batch, tries: int) -> None:
        args = penguins.size, *_arrays(penguins), *self._draws()
        for start, stop in pieces(0, tries, self._cells):
            cells = (stop - start) * self._cells
            self._sweep("two_opt", penguins, cells, (*args, np.int32(start), np.int32(stop)))

    @override
    def adopt(self, penguins: Batch, challengers: Batch, rivals: Batch) -> None:
        others = *_arrays(challengers), challengers.size, rivals.costs, rivals.size
        self._each("adopt", penguins, *_arrays(penguins), *others)

    @override
    def elect(self, leaders: Batch, penguins: Batch) -> None:
        args = *self._shape(penguins), *_arrays(leaders), leaders.size, *_arrays(penguins)
        seats, kernel = -(-penguins.size // leaders.size), self._gpu.kernel("elect")
        for start, stop in pieces(0, seats, -(-CELLS_PER_MOVE // BLOCK_THREADS)):
            cells = CELLS_PER_MOVE * (stop - start + self._jobs)
            self._together(kernel, self.runs * leaders.size, (*args, start, stop), cells)

    @override
    def migrate(self, penguins: Batch, leaders: Batch) -> None:
        rank_groups = self._gpu.kernel("rank_groups", file="migrate")
        ranking = leaders.costs, leaders.size, self._extremes
        self._together(rank_groups, self.runs, ranking, CELLS_PER_MOVE * leaders.size)
        args = *_arrays(penguins), *_arrays(leaders), leaders.size, self._extremes
        self._each("migrate", penguins, *args)

    @override
    def anneal(self, penguins: Batch, records: Batch, plan: Moves, heat: np.ndarray) -> None:
        gpu, count, random = self._gpu, self.runs * penguins.size, self._draws()
        if not heat.any():
            return
        if (
            not self._annealer
            or self._annealer.plan is not plan
            or self._annealer.penguins != count
        ):
            mapping = self._mapping or mapping_for(count, self._problem, gpu.card.multiprocessors)
            self._annealer = (
                AnnealLauncher(gpu, self._table, plan, count, mapping)
                if isinstance(plan, Annealing)
                else TrialLauncher(gpu, self._table, plan, count)
            )
        arrays = *_arrays(penguins), *_arrays(records)
        args = np.int32(self._jobs), self._words, count, penguins.size, *arrays, *random
        self._annealer.anneal(args, heat, self.poll)

    @override
    def anneal_front(self, chains: np.ndarray, plan: Weighing) -> Finds:
        shop = self._table, self._words
        return anneal_front(self._gpu, shop, chains, plan, self._draws(), self.poll)

    @override
    def survivors(self, kept: Batch, children: Batch, parents: Batch, spacing: Spacing) -> None:
        survivors(self._gpu, kept, (children, parents), spacing, self.poll)

    @override
    def beam(self, times: np.ndarray, guide: Guide, capacity: int) -> CudaBeam:
        if self._beams is None or self._beams.times is not times:
            self._beams = BeamLauncher.two_ended(self._gpu, times)
        return CudaBeam.two_ended(self._gpu, times.shape, guide, capacity)

    @override
    def forward_beam(self, guide: ForwardGuide, capacity: int) -> CudaBeam:
        if self._beams is None:
            times, table, words = self._problem.times, self._table, self._words
            if not self._problem.has_plain_state:
                table = ShopTable.of(self._problem.for_beams)
                words = self._gpu.upload(table.words, np.uint32)
            self._beams = BeamLauncher.forward(self._gpu, times, table, words)
        return CudaBeam.forward(self._gpu, guide, capacity)

    @override
    def advance(self, turns: list[Turn], groups: int) -> list[Advanced]:
        assert self._beams is not None
        return self._beams.advance(turns, groups, self.poll)

    @override
    def meanwhile(self, chore: Callable[[], None]) -> AbstractContextManager[None]:
        return self._gpu.meanwhile(chore)

    @override
    def tree(self) -> Tree:
        return self._on_host.tree()

    @override
    def anneal_timetables(
        self, timetables: Timetables | Assignments, thresholds: np.ndarray, trips: int
    ) -> None:
        self._on_host.calls, self._on_host.poll = self.calls, self.poll
        self._on_host.anneal_timetables(timetables, thresholds, trips)
        self.calls, self._on_host.poll = self._on_host.calls, lambda: None

    @cached_property
    def _on_host(self) -> Colony:
        return self._host.colony(self._problem, self.seeds)

    @override
    def neh(self, order: np.ndarray, placed: int, until: int) -> np.ndarray:
        on_device = self._gpu.upload(order, np.uint16)
        args = *self._inserter.fronts(1, until), on_device
        self._inserter.insert("neh", 1, until, args, (placed, until), self.poll)
        return self._gpu.download(on_device)

    @override
    def iterated_greedy(
        self, chains: Chains, removed: int, thresholds: np.ndarray, insertions: int
    ) -> None:
        gpu, fronts = self._gpu, self._inserter.fronts(self.runs, self._jobs)
        state = [gpu.upload(array, array.dtype) for array in chains]
        rules = np.int32(removed), gpu.upload(thresholds, np.int64), np.int32(len(thresholds))
        args = *fronts, fronts[0].shape[1], *state, *self._draws(), *rules
        steps = 0, insertions
        self._inserter.insert("iterated_greedy", self.runs, self._jobs, args, steps, self.poll)
        for array, on_device in zip(chains, state, strict=True):
            array[:] = gpu.download(on_device)

    @cached_property
    def _extremes(self) -> Array:
        return self._gpu.empty((self.runs, 2), np.int64)

    def _scratch_like(self, population: Batch) -> Array:
        if self._scratch is None or self._scratch.shape != population.orders.shape:
            self._scratch = self._gpu.empty(population.orders.shape, np.uint16)
        return self._scratch

    def _draws(self) -> tuple[Array, int]:
        self.calls += 1
        return self._seeds, self.calls - 1

    def _shape(self, population: Batch) -> tuple[np.int32, int, int]:
        return np.int32(self._jobs), self.runs * population.size, population.size

    def _each(self, name: str, population: Batch, *args: object, draws: int = 0) -> None:
        """A thread per penguin, for a kernel that needs no times."""
        self._gpu.launch(
            self._gpu.kernel(name),
            self.runs * population.size,
            (*self._shape(population), *args),
            cells=CELLS_PER_MOVE * (self._jobs * (1 + 2 * SCATTERED.get(name, 0)) + draws),
            poll=self.poll,
        )

    def _sweep(self, name: str, population: Batch, cells: int, args: tuple[object, ...]) -> None:
        """A thread per penguin, for a kernel that reads the times."""
        count = self.runs * population.size
        self._gpu.launch(
            self._gpu.kernel(name, self._table.defines()),
            count,
            (np.int32(self._jobs), self._words, count, *args),
            cells=cells,
            shared_bytes=self._table.staged_bytes,
            poll=self.poll,
        )

    def _together(self, kernel: Handle, items: int, args: tuple[object, ...], cells: int) -> None:
        """A block per item, whose threads agree through shared memory."""
        self._gpu.launch(
            kernel,
            items,
            args,
            cells=cells,
            shared_bytes=2 * KEY_BYTES,
            lanes=BLOCK_THREADS,
            poll=self.poll,
        )


def _arrays(population: Batch) -> tuple[Array, Array]:
    return population.orders, population.costs
