"""The memory of a beam, and the three kernels of one level."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from typing_extensions import override

from ..protocol.beams import Advanced, Beam, Guide, Nodes, Turn, level_effort
from .operators.expand import BeamShop, Children, ExpandScratch, expand
from .operators.shortlist import BATCH, branch, shortlist
from .target import lane_array, lane_count, lookup_table, own_array
from .workers import Kernel, Scratch, Workers, no_scratch, per_worker


def beam_shop(times: np.ndarray) -> BeamShop:
    """The tables that all two-ended beams on these times share."""
    totals = times.sum(axis=0)
    return BeamShop(lookup_table(times, np.float32), np.array([totals, totals[::-1]], np.float32))


class BeamRoom(NamedTuple):
    """The most nodes of a beam, and who works on them."""

    capacity: int
    workers: Workers
    poll: Callable[[], None]


class CpuBeam(Beam, ABC):
    """The nodes of one level, and room for the next."""

    def __init__(
        self,
        jobs: int,
        kinds: tuple[tuple[int, ...], type, type],
        room: BeamRoom,
    ) -> None:
        """`kinds` are a front's shape and type, and the type of what a node has paid."""
        front, front_type, paid_type = kinds
        (capacity, self._workers, self._poll), self._count = room, 0
        self.nodes, self.next = (
            Nodes(
                np.empty((capacity, jobs), np.uint16),
                np.empty(capacity, np.int32),
                np.empty((capacity, *front), front_type),
                np.empty(capacity, paid_type),
            )
            for _ in range(2)
        )
        self.ranks = np.empty(capacity * jobs, np.uint32)
        self.keys, self._work = np.empty((2, 2 * capacity + BATCH + 1), np.uint64)
        self.write(Nodes.root(jobs, front))

    @abstractmethod
    def expand(self, levels: np.ndarray, at: int, unplaced: int) -> None:
        """Fills `ranks`."""

    @abstractmethod
    def branch(self, unplaced: int) -> None:
        """Fills `next`, from `keys`."""

    @override
    def write(self, nodes: Nodes) -> None:
        self._count = len(nodes.orders)
        for target, source in zip(self.nodes, nodes, strict=True):
            target[: self._count] = source

    @override
    def read(self) -> Nodes:
        return Nodes(*(array[: self._count].copy() for array in self.nodes))

    def advance(self, turn: Turn, groups: int) -> Advanced:
        """One turn of `Colony.advance`."""
        effort, survivors = turn.effort, []
        for at, (unplaced, width, _, node_effort, *_) in enumerate(turn.levels.tolist()):
            if effort <= 0 or not self._count:
                break
            effort -= level_effort(self._count, node_effort, groups)
            self.expand(turn.levels, at, unplaced)
            ranks = self.ranks[: self._count * unplaced]
            survivors.append(shortlist(ranks, self.keys, self._work, width))
            self._count = min(survivors[-1], width)
            self.branch(unplaced)
            self.nodes, self.next = self.next, self.nodes
        return Advanced(survivors, (self.nodes if self._count else self.next).orders[0].copy())

    def run(
        self, kernel: Kernel, cost: float, args: tuple[object, ...], scratch: Scratch = no_scratch
    ) -> None:
        """A kernel whose items are the nodes."""
        self._workers.run(kernel, self._count, cost, self._poll, args, scratch)


class TwoEndedBeam(CpuBeam):
    """For the plain makespan."""

    def __init__(self, shop: BeamShop, guide: Guide, room: BeamRoom) -> None:
        jobs, machines = self._shape = len(shop.table), shop.totals.shape[1]
        super().__init__(jobs, ((2, 2, machines), np.float32, np.float32), room)
        self._shop, self._guide, self._ends = shop, guide, np.empty(room.capacity, np.int32)
        lanes = lane_count(np.float32)
        blocks = jobs // lanes + 2
        self._scratch = per_worker(
            lambda: ExpandScratch(
                own_array(blocks * lanes, dtype=np.uint32),
                lane_array(blocks, shop.table.shape[1], dtype=np.float32),
                own_array(2, 4, machines, dtype=np.float32),
                own_array(2, 2, blocks * lanes, dtype=np.float32),
            )[:]
        )

    @override
    def expand(self, levels: np.ndarray, at: int, unplaced: int) -> None:
        children = Children(self._ends, self.ranks)
        args = self._shop[:], self._guide[:], self.nodes[:], children[:], levels, at
        self.run(expand, 0.4 * (unplaced + 32) * self._shape[1], args, self._scratch)

    @override
    def branch(self, unplaced: int) -> None:
        shop, chosen = (self._shop.table, self._guide.prices), (self.keys, unplaced, self._ends)
        cost = 40 + 0.2 * self._shape[0] + 5 * self._shape[1]
        self.run(branch, cost, (*shop, self.nodes[:], self.next[:], *chosen))
