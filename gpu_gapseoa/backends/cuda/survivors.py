"""The launches that rank a pool of orders by cost, and pick survivors from it."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ...dynamic import Array
from ..constants import PICKING_THREADS, SQUARE, WARP
from ..protocol.spacing import Spacing
from ..protocol.state import Batch
from .gpu import CELLS_PER_MOVE, KEY_BYTES, Gpu, pieces

RANKED_TILE = 128
# Where the distances of all candidates would take more, they are measured some rows at a time.
MOST_DISTANCE_BYTES = 256 * 2**20
# It is slow to ask for the free memory, and the backend keeps more than this in reserve.
ALWAYS_FREE_BYTES = 8 * 2**20
# In cells of a makespan: a candidate's part in a pick, and a job's in a distance by one thread.
CELLS_PER_LOOK_UP, CELLS_PER_SHIFT = 16, 8


def ranking(gpu: Gpu, runs: int, sizes: tuple[int, int], costs: tuple[Array, Array]) -> Array:
    """For each run, the indices that sort its part of two arrays of costs, with ties by index.

    With kernels of our own: CuPy sorts by precompiled code, which only a device can run.
    """
    pool, count, width = (runs, *sizes, *costs), runs * sum(sizes), RANKED_TILE
    ranked, spare = gpu.empty((count,), np.int64), gpu.empty((count,), np.int64)
    tiles, merge = (gpu.kernel(name, file="ranking") for name in ("rank_tiles", "merge_tiles"))
    gpu.launch(tiles, count, (*pool, width, ranked), cells=8 * width)
    while width < sum(sizes):
        gpu.launch(merge, count, (*pool, width, ranked, spare), cells=256 * width.bit_length())
        ranked, spare, width = spare, ranked, 2 * width
    return ranked


def survivors(
    gpu: Gpu,
    kept: Batch,
    pools: tuple[Batch, Batch],
    spacing: Spacing,
    poll: Callable[[], None],
) -> None:
    """kernels/survivors.cu describes the arrays."""
    (children, parents), runs, jobs = pools, len(spacing.aparts), len(spacing.places)
    sizes, costs = (children.size, parents.size), (children.costs, parents.costs)
    pool = runs, *sizes, *costs, children.orders, parents.orders, ranking(gpu, runs, sizes, costs)
    listed = min(spacing.shortlist, sum(sizes))
    padded = listed + -listed % SQUARE
    rows = _rows_at_once(gpu, runs, padded)
    places = gpu.empty((runs, jobs, padded), np.uint16)
    distances = gpu.empty((runs, rows, padded), np.int32)
    rooms, picks = gpu.empty((runs, padded), np.int32), gpu.empty((runs, kept.size + 1), np.int32)
    aparts, scale = gpu.upload(spacing.aparts, np.int32), gpu.upload(spacing.places, np.uint16)
    shape, total = (np.int32(jobs), padded, kept.size), np.int32(spacing.places.sum())
    kernel, launch = partial(gpu.kernel, file="survivors"), partial(gpu.launch, poll=poll)
    threads = min(PICKING_THREADS, padded + -padded % WARP)

    def pick(first_row: int, count: int, measures: bool) -> None:
        cells = (CELLS_PER_SHIFT * jobs if measures else CELLS_PER_LOOK_UP) * -(-padded // threads)
        for start, stop in pieces(0, count, cells, threads):
            known = distances, first_row, rows
            launch(
                kernel("pick_survivors"),
                runs,
                (*shape, places, rooms, picks, *known, stop - start, np.int32(measures)),
                cells=threads * cells * (stop - start),
                shared_bytes=2 * WARP * KEY_BYTES,
                lanes=threads,
                block=threads,
            )

    args: tuple[object, ...] = *shape, places, rooms, picks, *pool, listed, aparts, scale
    launch(kernel("list_candidates"), runs * padded, args, cells=3 * CELLS_PER_MOVE * jobs)
    # Clear candidates are picked in order of cost, so each needs the rows only as they come by.
    for first_row in range(0, padded, rows):
        args = *shape, places, picks, aparts, distances, first_row, rows, total
        squares = runs * rows * padded // SQUARE**2
        launch(kernel("measure_distances"), squares, args, cells=jobs * SQUARE**2)
        pick(first_row, min(rows, kept.size), measures=False)
    if rows < padded:
        pick(first_row, kept.size, measures=True)
    args = np.int32(jobs), kept.size, kept.orders, kept.costs, picks, *pool
    launch(kernel("keep_survivors"), runs * kept.size, args, cells=CELLS_PER_MOVE * jobs)


def _rows_at_once(gpu: Gpu, runs: int, padded: int) -> int:
    """Of the distances, in whole squares."""
    row_bytes = 4 * runs * padded
    room = min(MOST_DISTANCE_BYTES, padded * row_bytes)
    if room > ALWAYS_FREE_BYTES:
        room = min(room, gpu.free_bytes() // 4)
    return max(1, room // (row_bytes * SQUARE)) * SQUARE
