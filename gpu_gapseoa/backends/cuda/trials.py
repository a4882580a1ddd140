"""The launches of the scans by trials, in which a warp holds a penguin."""

from collections.abc import Callable

import numpy as np

from ...dynamic import Array
from ..constants import BLOCK_THREADS, WARP
from ..heat_bath import NOISE
from ..protocol.annealing import Exchanges, Transfers, Trials
from ..protocol.fronts import Finds, Weighing
from .annealer import MOST_WORKSPACE_BYTES, THREADS_PER_MULTIPROCESSOR
from .gpu import Gpu, pieces
from .sources import ShopTable

# What a job of a trial costs beside its machines, and one of a tour, in cells of a makespan.
CELLS_PER_JOB, CELLS_PER_STOP = 16, 24


class TrialLauncher:
    """Launches the annealing kernels in which a warp tries one penguin's moves."""

    def __init__(
        self, gpu: Gpu, table: ShopTable, plan: Trials | Exchanges | Transfers, penguins: int
    ) -> None:
        self._gpu, self.plan, self.penguins, self._at_once = gpu, plan, penguins, penguins
        shares = getattr(plan, "shares", np.zeros(1))
        self._tables = gpu.upload(NOISE, np.uint16), gpu.upload(shares, np.int32)
        jobs = table.jobs
        self._own: tuple[object, ...]
        if isinstance(plan, Trials):
            self._kernel = gpu.kernel("anneal_sums", table.defines())
            self._shared_bytes = table.staged_bytes
            self._step_cells = _cells_of_a_step(table)
            self._own = gpu.upload(plan.moves, np.int32), np.int32(len(plan.moves))
            return
        if isinstance(plan, Transfers):
            self._kernel = gpu.kernel("anneal_factories", table.defines())
            self._shared_bytes = table.staged_bytes
            self._step_cells = 4 * _cells_of_a_step(table) // plan.factories + 1
            tails, stored = (jobs + 1) * table.machines * WARP, np.dtype(table.stored_time)
            self._at_once = self._room_for(tails * stored.itemsize)
            self._own = (
                np.int32(plan.factories),
                np.int32(plan.by_excess),
                gpu.empty((self._at_once, tails), table.stored_time),
                gpu.empty((self._at_once, 2, plan.factories + 1), np.int32),
            )
            return
        self._kernel = gpu.kernel("anneal_no_wait", table.defines(staged=False))
        self._shared_bytes, self._step_cells = 0, (jobs + WARP) * CELLS_PER_STOP
        self._at_once = self._room_for(32 * (jobs + 2))
        self._own = (
            np.int32(plan.near),
            np.int32(plan.linear),
            gpu.upload(plan.gaps, np.int32),
            gpu.upload(plan.successors, np.uint16),
            np.int32(plan.successors.shape[1]),
            gpu.upload(plan.earliest, np.int32),
            gpu.empty((self._at_once, 4, jobs + 2), np.int64),
        )

    def _room_for(self, own_bytes: int) -> int:
        """How many penguins a launch can give so large a workspace."""
        room = min(MOST_WORKSPACE_BYTES, self._gpu.free_bytes() // 4) // own_bytes
        return max(1, min(room, self.penguins))

    def anneal(self, args: tuple[object, ...], heat: np.ndarray, poll: Callable[[], None]) -> None:
        """`args` are the kernel's, up to its call."""
        gpu, (noise, shares), steps = self._gpu, self._tables, self.plan.rounds * self.plan.window
        args = *args, noise, gpu.upload(heat, np.int64), shares, *map(np.int32, self.plan[:2])
        for start, stop in pieces(0, steps, self._step_cells, THREADS_PER_MULTIPROCESSOR):
            gpu.launch(
                self._kernel,
                self.penguins,
                (*args, *self._own, np.int32(start), np.int32(stop)),
                cells=WARP * (stop - start + 1) * self._step_cells,
                shared_bytes=self._shared_bytes,
                lanes=WARP,
                least_waves=THREADS_PER_MULTIPROCESSOR // BLOCK_THREADS,
                most_items=self._at_once,
                poll=poll,
            )


def anneal_front(
    gpu: Gpu,
    shop: tuple[ShopTable, Array],
    chains: np.ndarray,
    plan: Weighing,
    random: tuple[Array, int],
    poll: Callable[[], None],
) -> Finds:
    """`Colony.anneal_front`, on a shop's table and its words on the device."""
    (table, words), (rounds, window, *arrays) = shop, plan
    state = [gpu.upload(one, one.dtype) for one in (chains, *Finds.empty(*chains.shape))]
    args = (
        *(np.int32(table.jobs), words, len(chains), *state, *random),
        *(gpu.upload(NOISE, np.uint16), np.int32(rounds), np.int32(window)),
        *(
            gpu.upload(np.append(one, one.dtype.type(0)), one.dtype) for one in arrays
        ),  # Never empty.
        *(np.int32(len(plan.moves)), np.int32(len(plan.known))),
    )
    cells = _cells_of_a_step(table)
    for start, stop in [*pieces(0, rounds * window, cells, THREADS_PER_MULTIPROCESSOR)] or [(0, 0)]:
        gpu.launch(
            gpu.kernel("anneal_front", table.defines()),
            len(chains),
            (*args, np.int32(start), np.int32(stop)),
            cells=WARP * (stop - start + 1) * cells,
            shared_bytes=table.staged_bytes,
            lanes=WARP,
            least_waves=THREADS_PER_MULTIPROCESSOR // BLOCK_THREADS,
            poll=poll,
        )
    chains[:], *finds = map(gpu.download, state)
    return Finds(*finds)


def _cells_of_a_step(table: ShopTable) -> int:
    return 2 * table.jobs * (table.machines * table.cell_cost + CELLS_PER_JOB)
