"""The memory of a beam, and the three kernels of one level."""

from collections.abc import Callable

import numpy as np

from ..protocol import Advanced, Guide, Nodes, Turn, level_effort
from .operators.expand import BeamShop, Children, ExpandScratch, expand
from .operators.shortlist import BATCH, branch, shortlist
from .target import lane_array, lane_count, lookup_table, own_array
from .workers import Workers, per_worker


def beam_shop(times: np.ndarray) -> BeamShop:
    totals = times.sum(axis=0)
    return BeamShop(lookup_table(times, np.float32), np.array([totals, totals[::-1]], np.float32))


class CpuBeam:
    def __init__(
        self,
        shop: BeamShop,
        guide: Guide,
        capacity: int,
        workers: Workers,
        poll: Callable[[], None],
    ) -> None:
        jobs, machines = self._shape = len(shop.table), shop.totals.shape[1]
        self._guide, self._workers, self._poll, self._count = guide, workers, poll, 0
        self._shop = shop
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
                lane_array(blocks, shop.table.shape[1], dtype=np.float32),
                own_array(2, 4, machines, dtype=np.float32),
                own_array(2, 2, blocks * lanes, dtype=np.float32),
            )
        )

        self.write(Nodes.root(jobs, machines))

    def write(self, nodes: Nodes) -> None:
        self._count = len(nodes.orders)
        for target, source in zip(self._nodes, nodes, strict=True):
            target[: self._count] = source

    def read(self) -> Nodes:
        return Nodes(*(array[: self._count].copy() for array in self._nodes))

    def advance(self, turn: Turn, groups: int) -> Advanced:
        effort, survivors = turn.effort, []
        for at, (unplaced, width, _, node_effort, *_) in enumerate(turn.levels.tolist()):
            if effort <= 0 or not self._count:
                break
            effort -= level_effort(self._count, node_effort, groups)
            survivors.append(self._level(turn.levels, at, unplaced, width))
        return Advanced(survivors, self._nodes.orders[0].copy())

    def _level(self, levels: np.ndarray, at: int, unplaced: int, width: int) -> int:
        (jobs, machines), run, poll = self._shape, self._workers.run, self._poll
        # numba takes microseconds to type a named tuple, so the kernels get plain ones to unpack.
        nodes, (ends, ranks) = self._nodes[:], self._children
        args: tuple[object, ...] = self._shop[:], self._guide[:], nodes, (ends, ranks), levels, at
        run(expand, self._count, 0.4 * (unplaced + 32) * machines, poll, args, self._scratch)
        survivors = shortlist(ranks[: self._count * unplaced], self._keys, self._work, width)
        self._count = min(survivors, width)
        args = self._shop.table, self._guide.prices, nodes, self._next[:], ends, self._keys
        run(branch, self._count, 40 + 0.2 * jobs + 5 * machines, poll, (*args, unplaced))
        self._nodes, self._next = self._next, self._nodes
        return survivors
