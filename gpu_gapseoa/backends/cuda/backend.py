"""The CUDA backend."""

from typing import Any

import numpy as np

from ...problem.ticks import Ticks
from .colony import DIVE_BYTES, CudaColony
from .driver import Card
from .gpu import BLOCK, Gpu
from .sources import Table

# Left for the driver, the kernels' local memory and small arrays.
RESERVED_BYTES = 256 * 2**20
_C_TYPES = {1: "char", 2: "short", 4: "int", 8: "long long"}


class CudaBackend:
    name = "cuda"

    def __init__(self, card: Card) -> None:
        self.gpu = Gpu(card)
        self.busy_penguins = card.multiprocessors * BLOCK

    @property
    def hardware(self) -> str:
        return f"{self.gpu.card.name}, sm_{self.gpu.card.capability}"

    @property
    def setup_seconds(self) -> float:
        return self.gpu.setup_seconds

    def capacity(self, jobs: int, populations: int, other_bytes: int) -> int:
        free = self.gpu.free_bytes() - RESERVED_BYTES - DIVE_BYTES - other_bytes
        return max(0, free) // ((populations + 1) * (2 * jobs + 4))

    def colony(self, times: np.ndarray, seeds: list[int]) -> CudaColony:
        return CudaColony(times, seeds, self.gpu)

    def makespans(self, ticks: Ticks, orders: Any) -> tuple[Any, int | None]:
        """The answer stays on the device if `orders` came from there."""
        gpu, (count, jobs) = self.gpu, orders.shape
        from_host = isinstance(orders, np.ndarray)
        dtype = orders.dtype.newbyteorder("=")
        orders = gpu.upload(orders, dtype) if from_host else gpu.contiguous(orders)
        table = Table.of(ticks.counts, ticks.ceiling)
        given = f"{'unsigned' if dtype.kind == 'u' else 'signed'} {_C_TYPES[dtype.itemsize]}"
        kernel = gpu.kernel("evaluate_checked", (*table.defines, ("GIVEN_JOB", given)))
        words, seen = (
            gpu.upload(table.words, np.uint32),
            gpu.empty((-(-jobs // 32), count), np.uint32),
        )
        makespans, first_wrong = gpu.empty((count,), np.int64), gpu.full((1,), count, np.uint64)
        args = np.int32(jobs), words, count, orders, seen, makespans, first_wrong
        cells = ticks.counts.size + 32 * jobs
        gpu.launch(kernel, count, args, cells=cells, shared_bytes=table.shared_bytes)
        wrong = int(gpu.download(first_wrong)[0])
        return gpu.download(makespans) if from_host else makespans, wrong if wrong < count else None
