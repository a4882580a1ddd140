"""Launches the kernels of kernels/insertion.cuh, which give a block to each order."""

from collections.abc import Callable

import numpy as np

from ...dynamic import Array
from ..constants import BLOCK_THREADS, WARP
from .annealer import CELLS_PER_ROUND
from .gpu import KEY_BYTES, Gpu, pieces
from .sources import ShopTable

# A launch's blocks have this much for their heads and tails, if that serves at least one.
WORKSPACE_BYTES = 2**27


class Inserter:
    """For one shop. A whole order costs a thread so many `cells`."""

    def __init__(self, gpu: Gpu, table: ShopTable, words: Array, cells: int) -> None:
        self._gpu, self._table, self._words, self._cells = gpu, table, words, cells
        self._workspace: tuple[Array, Array, int, Array] | None = None

    def fronts(self, orders: int, jobs: int) -> list[Array]:
        """The heads and the tails."""
        table, rows = self._table, jobs + 1 if self._table.taillard else 1
        stored = table.stored_time
        return [self._gpu.full((orders, rows * table.row_length), 0, stored) for _ in range(2)]

    def workspace(self, penguins: int) -> tuple[Array, Array, int, Array]:
        """Heads, tails, their stride and an order, for each block of one launch."""
        jobs = self._table.jobs
        blocks = min(penguins, max(1, WORKSPACE_BYTES // (8 * (jobs + 1) * self._table.row_length)))
        if self._workspace is None or self._workspace[0].shape[0] < blocks:
            heads, tails = self.fronts(blocks, jobs)
            orders = self._gpu.empty((blocks, jobs), np.uint16)
            self._workspace = heads, tails, heads.shape[1], orders
        return self._workspace

    def insert(
        self,
        name: str,
        orders: int,
        length: int,
        args: tuple[Array, ...],
        steps: tuple[int, int],
        poll: Callable[[], None],
    ) -> None:
        """These steps of a kernel, each among up to `length` jobs. `args` start with the heads."""
        table, file = self._table, "reinsert" if name == "insertion_costs" else name
        kernel = self._gpu.kernel(name, table.defines(staged=False), file)
        cells = (length // BLOCK_THREADS + 1) * self._cells * length // table.jobs + 1
        if table.taillard:
            cells = CELLS_PER_ROUND * (length // WARP + 2) * (table.machines + WARP)
        for start, stop in pieces(*steps, cells):
            self._gpu.launch(
                kernel,
                orders,
                (np.int32(table.jobs), self._words, *args, np.int32(start), np.int32(stop)),
                cells=BLOCK_THREADS * cells * (stop - start),
                shared_bytes=2 * KEY_BYTES,
                lanes=BLOCK_THREADS,
                most_items=args[0].shape[0],
                poll=poll,
            )
