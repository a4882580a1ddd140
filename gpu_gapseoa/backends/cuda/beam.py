"""The memory of a beam on the device, and the launches of one level."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..protocol import Guide, Level, Nodes
from .gpu import BLOCK, Gpu

BINS = 256
RANKS_PER_BLOCK = 4096
NODE_DTYPES = np.uint16, np.int32, np.float32, np.float32


class CudaBeam:
    def __init__(
        self, times: np.ndarray, guide: Guide, capacity: int, gpu: Gpu, poll: Callable[[], None]
    ) -> None:
        jobs, machines = self._shape = times.shape
        self._gpu, self._poll, self._count = gpu, poll, 0
        totals = times.sum(axis=0)
        self._times, self._totals, self._weights, self._allowances, self._prices = (
            gpu.upload(np.asarray(array), np.float32)
            for array in (times.T, [totals, totals[::-1]], *guide[:3])
        )
        self._cushion, self._credit = guide.cushion, guide.credit
        shapes = (capacity, jobs), (capacity,), (capacity, 2, 2, machines), (capacity,)
        self._nodes, self._next = (list(map(gpu.empty, shapes, NODE_DTYPES)) for _ in range(2))
        self._ends = gpu.empty((capacity,), np.int32)
        self._ranks = gpu.empty((capacity * jobs,), np.uint32)
        self._tallies = gpu.empty((capacity,), np.uint64)
        self._chosen = gpu.empty((capacity,), np.uint32)
        self._bar, self._histogram = gpu.empty((3,), np.uint32), gpu.full((BINS,), 0, np.uint32)

    def write(self, nodes: Nodes) -> None:
        self._count = len(nodes.orders)
        for target, source in zip(self._nodes, nodes, strict=True):
            self._gpu.overwrite(target[: self._count], source)

    def read(self) -> Nodes:
        return Nodes(*(self._gpu.download(array[: self._count]) for array in self._nodes))

    def advance(self, level: Level) -> int:
        (jobs, machines), unplaced = self._shape, np.int32(level.unplaced)
        shop = np.int32(jobs), np.int32(machines), self._times
        guide = self._weights, self._allowances, self._prices, self._cushion, self._credit
        outputs = self._ends, self._ranks, unplaced
        args = *shop, self._totals, *guide, *self._nodes, *outputs, np.int32(level.end), *level[3:]
        cells = 8 * (level.unplaced + BLOCK) * machines
        self._blocks("expand", "expand", self._count, args, cells, 16 + 40 * machines)
        survivors = self._shortlist(level)
        self._count = min(survivors, level.width)
        args = *shop, self._prices, *self._nodes, *self._next, self._ends, self._chosen, unplaced
        self._blocks("branch", "branch", self._count, args, 16 * jobs + BLOCK * machines, 0)
        self._nodes, self._next = self._next, self._nodes
        return survivors

    def _shortlist(self, level: Level) -> int:
        gpu, nodes, count = self._gpu, self._count, self._count * level.unplaced
        args: tuple[Any, ...]
        for shift in map(np.int32, (24, 16, 8, 0)):
            state = self._bar, self._histogram
            args = self._ranks, count, RANKS_PER_BLOCK, shift, *state
            blocks = -(-count // RANKS_PER_BLOCK)
            self._blocks("count_ranks", "shortlist", blocks, args, 16 * RANKS_PER_BLOCK, 4 * BINS)
            self._blocks(
                "narrow", "shortlist", 1, (shift, np.uint32(level.width), *state), 1, 4 * BINS
            )
        args = self._ranks, np.int32(level.unplaced), self._bar, self._tallies
        cells = 64 * level.unplaced
        gpu.launch(gpu.kernel("tally", file="shortlist"), nodes, args, cells=cells)
        self._blocks("accumulate", "shortlist", 1, (nodes, self._tallies), 1, 8 * BLOCK)
        gpu.launch(gpu.kernel("shortlist"), nodes, (*args, self._chosen), cells=cells)
        return int(gpu.download(self._bar)[2])

    def _blocks(
        self, name: str, file: str, items: int, args: tuple[Any, ...], cells: int, shared: int
    ) -> None:
        self._gpu.launch(
            self._gpu.kernel(name, file=file),
            items,
            args,
            cells=cells,
            shared_bytes=shared,
            block_per_item=True,
            poll=self._poll,
        )
