"""The operators of the backend protocol, as launches of the kernels of the same names."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from ...problem.ticks import longest_path
from ..protocol import NO_MAKESPAN, POD, DivePlan, Guide, Population
from .beam import CudaBeam
from .gpu import BLOCK, CELLS_PER_THREAD, Gpu
from .sources import CHUNK_BYTES, Table

KEY_BYTES = 8
# An operator that only moves jobs around costs about this many cells for each of them.
CELLS_PER_MOVE = 64
NEH_ROWS_PER_LAUNCH = 100_000
# Insertion dives take as many penguins at a time as have room for their tails in this.
DIVE_BYTES = 512 * 2**20


class CudaColony:
    def __init__(self, times: np.ndarray, seeds: list[int], gpu: Gpu) -> None:
        self.seeds, self.runs, self.tick = seeds, len(seeds), 0
        self.poll: Callable[[], None] = lambda: None
        self._gpu, self._times = gpu, times
        self._jobs, self._machines = times.shape
        self._cells = self._jobs * (self._machines + 8)
        self._seeds = gpu.upload(np.array(seeds, np.uint64), np.uint64)
        self._table = Table.of(times, int(longest_path(times)))
        self._words = gpu.upload(self._table.words, np.uint32)
        self._scratch: Any = None
        self._dive_memory: tuple[DivePlan, int, Any, Any, Any] | None = None

    def population(self, size: int) -> Population:
        count = self.runs * size
        orders = self._gpu.empty((self._jobs, count), np.uint16)
        return Population(size, orders, self._gpu.full((count,), NO_MAKESPAN, np.int32))

    def read_makespans(self, population: Population) -> np.ndarray:
        return self._gpu.download(population.makespans).reshape(self.runs, population.size)

    def read_orders(self, population: Population) -> np.ndarray:
        return self._gpu.download(population.orders).T.reshape(
            self.runs, population.size, self._jobs
        )

    def write(self, population: Population, orders: np.ndarray, makespans: np.ndarray) -> None:
        self._gpu.overwrite(population.orders, orders.reshape(-1, self._jobs).T)
        self._gpu.overwrite(population.makespans, makespans.ravel())

    def initialise(self, penguins: Population) -> None:
        self._each("initialise", penguins, penguins.orders, *self._draws())

    def evaluate(self, penguins: Population) -> None:
        self._sweep("evaluate", penguins, self._cells, _arrays(penguins))

    def dive(
        self, dived: Population, penguins: Population, leaders: Population, oxygen: int
    ) -> None:
        arrays = self._scratch_like(penguins), dived.orders, penguins.orders, leaders.orders
        args = *arrays, leaders.size, *self._draws(), np.int32(oxygen)
        self._each("dive", penguins, *args, draws=oxygen)

    def select(self, parents: Population, penguins: Population, tournament: int) -> None:
        args = *_arrays(parents), *_arrays(penguins), *self._draws(), np.int32(tournament)
        self._each("select", penguins, *args, draws=tournament)

    def crossover(
        self,
        first: Population,
        second: Population,
        mothers: Population,
        fathers: Population,
        chance: int,
    ) -> None:
        children = self._scratch_like(mothers), first.orders, second.orders
        parents = mothers.orders, fathers.orders, fathers.size
        self._each("crossover", mothers, *children, *parents, *self._draws(), chance)

    def mutate(self, penguins: Population, chance: int) -> None:
        self._each("mutate", penguins, penguins.orders, *self._draws(), chance)

    def two_opt(self, penguins: Population, tries: int) -> None:
        args = penguins.size, *_arrays(penguins), *self._draws()
        self._repeat("two_opt", penguins, tries, self._cells, args)

    def adopt(self, penguins: Population, challengers: Population, rivals: Population) -> None:
        others = *_arrays(challengers), challengers.size, rivals.makespans, rivals.size
        self._each("adopt", penguins, *_arrays(penguins), *others)

    def elect(self, leaders: Population, penguins: Population) -> None:
        args = *self._shape(penguins), *_arrays(leaders), leaders.size, *_arrays(penguins)
        cells = CELLS_PER_MOVE * (penguins.size // leaders.size + self._jobs)
        self._together(self._gpu.kernel("elect"), self.runs * leaders.size, args, cells)

    def migrate(self, penguins: Population, leaders: Population) -> None:
        rank_groups = self._gpu.kernel("rank_groups", file="migrate")
        ranking = leaders.makespans, leaders.size, self._extremes
        self._together(rank_groups, self.runs, ranking, CELLS_PER_MOVE * leaders.size)
        args = *_arrays(penguins), *_arrays(leaders), leaders.size, self._extremes
        self._each("migrate", penguins, *args)

    def insertion_dive(self, penguins: Population, records: Population, plan: DivePlan) -> None:
        gpu, window = self._gpu, plan.window
        if self._dive_memory is None or self._dive_memory[0] is not plan:
            chunks = (window + 1) * self._table.tail_chunks
            room = max(BLOCK, DIVE_BYTES // (chunks * CHUNK_BYTES + 2 * window) // BLOCK * BLOCK)
            threads = min(room, self.runs * penguins.size)
            sequences = gpu.empty((window, threads), np.uint16)
            shelves = gpu.empty((chunks, threads, 4), np.uint32)
            self._dive_memory = (
                plan,
                threads,
                sequences,
                shelves,
                gpu.upload(plan.thresholds, np.int32),
            )
        _, threads, sequences, shelves, thresholds = self._dive_memory
        moves = plan.removed, plan.partial_moves, plan.full_moves
        arrays = *_arrays(penguins), *_arrays(records), sequences, shelves
        args = penguins.size, *arrays, *self._draws(), *map(np.int32, (window, *moves)), thresholds
        # With its tails going through memory, a cell of a scan costs some 16 of a makespan.
        cells = self._cells + 16 * sum(moves) * window * self._machines
        self._repeat("insertion_dive", penguins, plan.dives, cells, args, threads)

    def regroup(self, penguins: Population, arrivals: Population, chance: int) -> None:
        self._gpu.launch(
            self._gpu.kernel("regroup"),
            self.runs * -(-penguins.size // POD),
            (
                *self._shape(penguins),
                *_arrays(penguins),
                *_arrays(arrivals),
                *self._draws(),
                chance,
            ),
            cells=CELLS_PER_MOVE * (self._jobs + POD * POD),
            poll=self.poll,
        )

    def beam(self, times: np.ndarray, guide: Guide, capacity: int) -> CudaBeam:
        return CudaBeam(times, guide, capacity, self._gpu, lambda: self.poll())

    def neh(self, order: np.ndarray, placed: int, until: int) -> np.ndarray:
        gpu, rows = self._gpu, until + 1
        heads, tails = (gpu.full((self._machines, rows), 0, np.int32) for _ in range(2))
        on_device, kernel = gpu.upload(order, np.uint16), gpu.kernel("neh", self._table.defines)
        at_once = max(1, min(NEH_ROWS_PER_LAUNCH, CELLS_PER_THREAD // self._machines) // rows)
        for start in range(placed, until, at_once):
            sizes = map(np.int32, (rows, start, min(start + at_once, until)))
            self._together(kernel, 1, (self._words, on_device, heads, tails, *sizes), 1)
        return gpu.download(on_device)

    @cached_property
    def _extremes(self) -> Any:
        return self._gpu.empty((self.runs, 2), np.uint64)

    def _scratch_like(self, population: Population) -> Any:
        if self._scratch is None or self._scratch.shape != population.orders.shape:
            self._scratch = self._gpu.empty(population.orders.shape, np.uint16)
        return self._scratch

    def _draws(self) -> tuple[Any, int]:
        self.tick += 1
        return self._seeds, self.tick - 1

    def _shape(self, population: Population) -> tuple[np.int32, int, int]:
        return np.int32(self._jobs), self.runs * population.size, population.size

    def _each(self, name: str, population: Population, *args: Any, draws: int = 0) -> None:
        """A thread per penguin, for a kernel that needs no times."""
        self._gpu.launch(
            self._gpu.kernel(name),
            self.runs * population.size,
            (*self._shape(population), *args),
            cells=CELLS_PER_MOVE * (self._jobs + draws),
            poll=self.poll,
        )

    def _sweep(
        self,
        name: str,
        population: Population,
        cells: int,
        args: tuple[Any, ...],
        most_items: int = 2**30,
    ) -> None:
        """A thread per penguin, for a kernel that reads the times."""
        count = self.runs * population.size
        self._gpu.launch(
            self._gpu.kernel(name, self._table.defines),
            count,
            (np.int32(self._jobs), self._words, count, *args),
            cells=cells,
            shared_bytes=self._table.shared_bytes,
            most_items=most_items,
            poll=self.poll,
        )

    def _repeat(
        self,
        name: str,
        population: Population,
        rounds: int,
        cells: int,
        args: tuple[Any, ...],
        most_items: int = 2**30,
    ) -> None:
        """`_sweep` for a kernel that loops over a range of rounds, each of which costs `cells`."""
        at_once = max(1, CELLS_PER_THREAD // cells)
        for start in range(0, rounds, at_once):
            stop = min(start + at_once, rounds)
            limits = np.int32(start), np.int32(stop)
            self._sweep(name, population, (stop - start) * cells, (*args, *limits), most_items)
            if at_once < rounds:
                self._gpu.synchronise()

    def _together(self, kernel: Any, items: int, args: tuple[Any, ...], cells: int) -> None:
        """A block per item, whose threads agree through shared memory."""
        self._gpu.launch(
            kernel,
            items,
            args,
            cells=cells,
            shared_bytes=2 * KEY_BYTES,
            block_per_item=True,
            poll=self.poll,
        )


def _arrays(population: Population) -> tuple[Any, Any]:
    return population.orders, population.makespans
