"""Which mapping holds an annealing penguin, where its fronts live, and how rounds are cut."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...problem.fast_paths import TAILLARD
from ...problem.problem import Problem
from ..constants import BLOCK_THREADS, CHUNK_BYTES, SPARE_ROWS, WARP
from ..heat_bath import NOISE
from ..protocol.annealing import Annealing, Scan
from .gpu import Gpu, pieces
from .sources import Defines, ShopTable

MAPPINGS = "warp", "thread"
# A thread does more with each instruction, and takes several times as long for a step. So it
# needs this many penguins on each multiprocessor to win, and its fronts must fit in registers.
CROWDED, MOST_MACHINES_BY_THREAD = 64, 32
# A launch has at least this many threads for each multiprocessor, which fill its registers.
THREADS_PER_MULTIPROCESSOR = 512
# The fronts of any default window fit in this much shared memory. The driver keeps some for itself.
MOST_SHARED_BY_A_WARP, RESERVED_FOR_A_BLOCK = 56 * 1024, 1024
# Penguins whose fronts are in global memory go as many at a time as have room in this.
MOST_WORKSPACE_BYTES = 512 * 2**20
# What a lane's round of a wavefront, and a thread's cell of a scan, cost in cells of a makespan.
CELLS_PER_ROUND, CELLS_PER_SCANNED = 10, 8


class AnnealLayout(NamedTuple):
    """How one mapping of penguins to threads uses a card's memory."""

    defines: Defines
    lanes: int
    chunks: int  # of one penguin's workspace
    in_shared: bool
    table_bytes: int

    @classmethod
    def of(cls, table: ShopTable, window: int, mapping: str, shared_bytes: int) -> "AnnealLayout":
        """`shared_bytes` is the most that the card gives a block."""
        by_warp = mapping == "warp" or table.machines > MOST_MACHINES_BY_THREAD
        by_warp &= table.taillard
        if by_warp:
            fronts = (window + 2 + SPARE_ROWS) * table.row_length * table.tail_bits // 8
            chunks = -(-(fronts + 2 * window) // CHUNK_BYTES)
        else:
            chunks = -(-table.slots * table.tail_bits // (8 * CHUNK_BYTES)) + table.has_releases
            chunks *= window + 2
        own_bytes = chunks * CHUNK_BYTES
        in_shared = by_warp and own_bytes <= min(MOST_SHARED_BY_A_WARP, shared_bytes)
        # The times give way where they would leave room for too few warps.
        staged = not in_shared or table.staged_bytes + 2 * own_bytes <= shared_bytes
        own = ("BY_WARP", int(by_warp)), ("FRONTS_IN_SHARED", int(in_shared))
        defines, lanes = (*table.defines(staged), *own), WARP if by_warp else 1
        return cls(defines, lanes, chunks, in_shared, staged * table.staged_bytes)

    def warps_in_a_block(self, shared_bytes: int) -> int:
        """The largest block of those that give a multiprocessor the most warps."""

        def resident(warps: int) -> int:
            needed = self.table_bytes + self.in_shared * warps * self.chunks * CHUNK_BYTES
            blocks = (shared_bytes + RESERVED_FOR_A_BLOCK) // (needed + RESERVED_FOR_A_BLOCK)
            return min(blocks * warps, THREADS_PER_MULTIPROCESSOR // WARP)

        return max(range(BLOCK_THREADS // WARP, 0, -1), key=resident)

    def step_cells(self, plan: Annealing, machines: int) -> int:
        """The most that a step costs each lane, on average over a round."""
        reaches = np.minimum(plan.trips[:, 0], plan.window)
        if self.lanes == 1:
            return int(CELLS_PER_SCANNED * (reaches + 2).mean() * machines)
        return int(CELLS_PER_ROUND * (-(-reaches // (WARP - 1)) * machines + reaches + 8).mean())


def mapping_for(penguins: int, problem: Problem, multiprocessors: int) -> str:
    """Only Taillard's scan has a wavefront, and trials always take a warp."""
    if not TAILLARD.serves(problem):
        return "thread" if Scan.of(problem) is Scan.TAILS else "warp"
    crowded = penguins >= CROWDED * multiprocessors
    return "thread" if crowded and problem.shape[1] <= MOST_MACHINES_BY_THREAD else "warp"


class AnnealLauncher:
    """Launches kernels/anneal.cu for one plan and one size of population."""

    def __init__(
        self, gpu: Gpu, table: ShopTable, plan: Annealing, penguins: int, mapping: str
    ) -> None:
        self._gpu, self.plan, self.penguins = gpu, plan, penguins
        self._jobs, self._machines = table.jobs, table.machines
        self._layout = layout = AnnealLayout.of(table, plan.window, mapping, gpu.card.shared_bytes)
        self._noise, self._trips = gpu.upload(NOISE, np.uint16), gpu.upload(plan.trips, np.int32)
        own_bytes = layout.chunks * CHUNK_BYTES
        # A small population is spread over all multiprocessors.
        warps = -(-penguins * layout.lanes // (WARP * gpu.card.multiprocessors))
        warps = min(warps, layout.warps_in_a_block(gpu.card.shared_bytes))
        self._block = warps * WARP
        if layout.in_shared:
            self._at_once, self._shared_bytes = penguins, layout.table_bytes + warps * own_bytes
            self._workspaces = gpu.empty((4,), np.uint32)
        else:
            room = min(MOST_WORKSPACE_BYTES, gpu.free_bytes() // 4) // own_bytes
            self._at_once, self._shared_bytes = max(1, min(room, penguins)), layout.table_bytes
            self._workspaces = gpu.empty((self._at_once * layout.chunks, 4), np.uint32)

    def anneal(self, args: tuple[object, ...], heat: np.ndarray, poll: Callable[[], None]) -> None:
        """`args` are the kernel's, up to its call."""
        gpu, layout, (rounds, window, trips) = self._gpu, self._layout, self.plan
        kernel, round_steps = gpu.kernel("anneal", layout.defines), 2 * len(trips) * window
        shape = np.int32(2 * len(trips)), np.int32(window), self._workspaces, layout.chunks
        args = *args, self._noise, gpu.upload(heat, np.int32), np.int32(rounds), self._trips, *shape
        # Each launch first finds the fronts of the whole order.
        loading = CELLS_PER_ROUND * -(-self._jobs // layout.lanes) * (self._machines + layout.lanes)
        step_cells = layout.step_cells(self.plan, self._machines)
        for start, stop in pieces(0, rounds * round_steps, step_cells, THREADS_PER_MULTIPROCESSOR):
            gpu.launch(
                kernel,
                self.penguins,
                (*args, np.int32(start), np.int32(stop)),
                cells=layout.lanes * ((stop - start) * step_cells + loading),
                shared_bytes=self._shared_bytes,
                lanes=layout.lanes,
                block=self._block,
                least_waves=THREADS_PER_MULTIPROCESSOR // self._block,
                most_items=self._at_once,
                poll=poll,
            )
