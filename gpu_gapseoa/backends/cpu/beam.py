"""The memory of a beam, and the three kernels of one level."""

from collections.abc import Callable

import numpy as np

from ..protocol import Guide, Level, Nodes
from .operators.expand import BeamShop, Children, ExpandScratch, expand
from .operators.shortlist import BATCH, branch, shortlist
from .target import lane_array, lane_count, lookup_table, own_array
from .workers import Workers, per_worker


class CpuBeam:
    def __init__(
        self,
        times: np.ndarray,
        guide: Guide,
        capacity: int,
        workers: Workers,
        poll: Callable[[], None],
    ) -> None:
        jobs, machines = self._shape = times.shape
        self._guide, self._workers, self._poll, self._count = guide, workers, poll, 0
        table = lookup_table(times, np.float32)
        totals = times.sum(axis=0)
        self._shop = BeamShop(table, np.array([totals, totals[::-1]], np.float32))
        self._nodes, self._next = (
            Nodes(
                np.empty((capacity, jobs), np.uint16),
                np.empty(capacity, np.int32),
                np.empty((capacity, 2, 2, machines), np.float32),
                np.empty(capacity, np.float32),
            )
            for _ in range(2)
        )
        self._children = Children(
            np.empty(capacity, np.int32), np.empty(capacity * jobs, np.uint32)
        )
        self._keys, self._work = np.empty((2, 2 * capacity + BATCH + 1), np.uint64)
        lanes = lane_count(np.float32)
        blocks = jobs // lanes + 2
        self._scratch = per_worker(
            lambda: ExpandScratch(
                own_array(blocks * lanes, dtype=np.uint32),
                lane_array(blocks, table.shape[1], dtype=np.float32),
                own_array(2, 4, machines, dtype=np.float32),
                own_array(2, 2, blocks * lanes, dtype=np.float32),
            )
        )

    def write(self, nodes: Nodes) -> None:
        self._count = len(nodes.orders)
        for target, source in zip(self._nodes, nodes, strict=True):
            target[: self._count] = source

    def read(self) -> Nodes:
        return Nodes(*(array[: self._count].copy() for array in self._nodes))

    def advance(self, level: Level) -> int:
        (jobs, machines), run, poll = self._shape, self._workers.run, self._poll
        (ends, ranks), unplaced = self._children, level.unplaced
        # numba takes microseconds to type a named tuple, so the kernels get plain ones to unpack.
        nodes = self._nodes[:]
        args: tuple[object, ...] = self._shop[:], self._guide[:], nodes, (ends, ranks), level[:]
        run(expand, self._count, 0.4 * (unplaced + 32) * machines, poll, args, self._scratch)
        survivors = shortlist(ranks[: self._count * unplaced], self._keys, self._work, level.width)
        self._count = min(survivors, level.width)
        args = self._shop.table, self._guide.prices, nodes, self._next[:], ends, self._keys
        run(branch, self._count, 40 + 0.2 * jobs + 5 * machines, poll, (*args, unplaced))
        self._nodes, self._next = self._next, self._nodes
        return survivors
