"""The CUDA backend."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ...problem.problem import Problem
from ..constants import GROUP
from .annealer import CROWDED, MOST_WORKSPACE_BYTES, mapping_for
from .colony import CudaColony
from .driver import Card
from .gpu import Gpu
from .sources import MACHINES_IN_REGISTERS, Table

# Left for the kernels' code and small arrays.
RESERVED_BYTES = 32 * 2**20
MOST_RESIDENT_THREADS = 2048
# Two warps for each scheduler hide some latency, and slow no penguin by much.
PENGUINS_PER_MULTIPROCESSOR = 8
_C_TYPES = {1: "char", 2: "short", 4: "int", 8: "long long"}


class CudaBackend:
    name = "cuda"

    def __init__(self, card: Card) -> None:
        self.gpu = Gpu(card)
        self._mapping: str | None = None

    def busy_penguins(self, problem: Problem) -> int:
        units = self.gpu.card.multiprocessors
        each = (
            CROWDED if mapping_for(1, problem, units) == "thread" else PENGUINS_PER_MULTIPROCESSOR
        )
        return -(-units * each // GROUP) * GROUP

    @contextmanager
    def mapped(self, mapping: str) -> Iterator[None]:
        """For checks and timings: colonies made meanwhile use this mapping, whatever their size."""
        self._mapping = mapping
        try:
            yield
        finally:
            self._mapping = None

    @property
    def hardware(self) -> str:
        return f"{self.gpu.card.name}, sm_{self.gpu.card.capability}"

    @property
    def setup_seconds(self) -> float:
        return self.gpu.setup_seconds

    @property
    def setup_cpu_seconds(self) -> float:
        return self.gpu.setup_seconds  # NVRTC works on the calling thread.

    def free_bytes(self, shape: tuple[int, int]) -> int:
        # The driver sets local memory aside for every thread that could be resident.
        threads = self.gpu.card.multiprocessors * MOST_RESIDENT_THREADS
        local = threads * 4 * shape[1] * (shape[1] > MACHINES_IN_REGISTERS)
        free = max(0, self.gpu.free_bytes() - RESERVED_BYTES - local)
        return free - min(MOST_WORKSPACE_BYTES, free // 4)

    def colony(self, problem: Problem, seeds: list[int]) -> CudaColony:
        return CudaColony(problem, seeds, self.gpu, self._mapping)

    def costs(self, problem: Problem, orders: Any) -> tuple[Any, int | None]:
        """The answer stays on the device if `orders` came from there."""
        gpu, (count, jobs) = self.gpu, orders.shape
        from_host = isinstance(orders, np.ndarray)
        dtype = orders.dtype.newbyteorder("=")
        orders = gpu.upload(orders, dtype) if from_host else gpu.contiguous(orders)
        table = Table.of(problem)
        given = f"{'unsigned' if dtype.kind == 'u' else 'signed'} {_C_TYPES[dtype.itemsize]}"
        kernel = gpu.kernel("evaluate_checked", (*table.defines(), ("GIVEN_JOB", given)))
        words, seen = (
            gpu.upload(table.words, np.uint32),
            gpu.empty((-(-jobs // 32), count), np.uint32),
        )
        costs, first_wrong = gpu.empty((count,), np.int64), gpu.full((1,), count, np.uint64)
        args = np.int32(jobs), words, count, orders, seen, costs, first_wrong
        cells = problem.times.size + 32 * jobs
        gpu.launch(kernel, count, args, cells=cells, shared_bytes=table.shared_bytes())
        wrong = int(gpu.download(first_wrong)[0])
        return gpu.download(costs) if from_host else costs, wrong if wrong < count else None
