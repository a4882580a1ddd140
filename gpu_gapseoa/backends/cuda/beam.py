"""The memory of beams on the device, and the launches of their turns."""

from collections.abc import Callable
from typing import NamedTuple, cast

import numpy as np
from typing_extensions import override

from ...dynamic import Array
from ..constants import (
    BEAM_SHARED_BYTES,
    BEAM_WARPS,
    BINS,
    FORWARD_BEAM_WARPS,
    QUAD_TERMS_BYTES,
    TALLY_WORDS,
    TILE,
    TURN_WORDS,
    WARP,
)
from ..protocol.beams import (
    LEVEL_EFFORT,
    Advanced,
    Beam,
    ForwardGuide,
    Guide,
    Nodes,
    Turn,
    level_effort,
)
from .gpu import Gpu
from .sources import Defines, ShopTable

NODE_DTYPES = np.uint16, np.int32, np.float32, np.float32, np.int32
FORWARD_DTYPES = np.uint16, np.int32, np.int32, np.int64, np.int32
# Efforts are nominal nanoseconds of a CPU core. One block does this much in the time of a launch.
WORTH_A_LAUNCH = 100_000
# The most that one block does in one launch, in an estimated 30 ms.
EFFORT_PER_LAUNCH = 400_000_000
CELLS_PER_EFFORT = 2
# To choose among the children of a wide level: two histograms, and the marks.
CHOOSING_STAGES = 3
NOT_REPORTED = -1


class CudaBeam(Beam):
    """A beam's nodes and its guide, on the device."""

    def __init__(
        self, gpu: Gpu, jobs: int, front: tuple[int, ...], guide: np.ndarray, capacity: int
    ) -> None:
        """`guide` is as kernels/beam.cuh lays it out, and a forward beam's is of integers."""
        self._gpu, self._shape = gpu, (jobs, front)
        self.count, self.has_nodes = 1, False
        shapes = (capacity, jobs), (capacity,), (capacity, *front), (capacity,), (capacity,)
        kinds = FORWARD_DTYPES if guide.dtype == np.int64 else NODE_DTYPES
        self._nodes, self._parents = (list(map(gpu.empty, shapes, kinds)) for _ in range(2))
        tiles = -(-capacity * jobs // TILE)
        sizes = tiles * TILE, tiles * TILE // WARP, tiles
        self._others = *(gpu.empty((size,), np.uint32) for size in sizes), gpu.upload(guide)

    @classmethod
    def two_ended(cls, gpu: Gpu, shape: tuple[int, int], guide: Guide, capacity: int) -> "CudaBeam":
        """With the guide's float32 numbers in one array."""
        numbers = guide.cushion, guide.credit, guide.weights.ravel(), guide.allowances, guide.prices
        return cls(gpu, shape[0], (2, 2, shape[1]), np.hstack(numbers).astype(np.float32), capacity)

    @classmethod
    def forward(cls, gpu: Gpu, guide: ForwardGuide, capacity: int) -> "CudaBeam":
        """With the guide's int64 numbers in one array."""
        numbers = np.append(guide.cost_weight, np.hstack(guide[1:])).astype(np.int64)
        return cls(gpu, guide.prices.shape[1], guide.weights.shape[1:], numbers, capacity)

    @override
    def write(self, nodes: Nodes) -> None:
        self.count, self.has_nodes = len(nodes.orders), True
        for source, target in zip(nodes, self._nodes, strict=False):
            self._gpu.overwrite(target[: self.count], source)

    @override
    def read(self) -> Nodes:
        if not self.has_nodes:
            return Nodes.root(*self._shape)
        arrays = self._nodes[: len(Nodes._fields)]
        return Nodes(*(self._gpu.download(array[: self.count]) for array in arrays))

    def addresses(self) -> list[int]:
        """The start of a Turn in kernels/beam.cuh."""
        return [array.data.ptr for array in (*self._nodes, *self._parents, *self._others)]

    def follow(self, levels: np.ndarray, survivors: list[int]) -> None:
        """Keeps up with the levels that the device took."""
        self.has_nodes = True
        self.count = min(survivors[-1], int(levels["width"][len(survivors) - 1]))
        if len(survivors) % 2:
            self._nodes, self._parents = self._parents, self._nodes


class Forecast(NamedTuple):
    """What is left of a turn, if no child is pruned."""

    effort: int
    # The stages that are worth a launch of their own, and the nodes of the widest level.
    wide_stages: int
    nodes: int

    @classmethod
    def of(cls, turn: Turn, survivors: list[int], groups: int, machines: int) -> "Forecast":
        """`survivors` are those of the levels that the device has taken already."""
        count, left = cast(CudaBeam, turn.beam).count, turn.effort
        effort = wide_stages = nodes = 0
        for at, (unplaced, width, _, node_effort, *_) in enumerate(turn.levels.tolist()):
            growing = count * node_effort
            if at >= len(survivors) - 1:
                effort, nodes = effort + growing + CHOOSING_STAGES * LEVEL_EFFORT, max(nodes, count)
                wide_stages += growing > WORTH_A_LAUNCH
                wide_stages += CHOOSING_STAGES * (growing > 2 * machines * WORTH_A_LAUNCH)
            if (left := left - level_effort(count, node_effort, groups)) <= 0:
                break
            count = min(survivors[at] if at < len(survivors) else count * unplaced, width)
        return cls(effort, wide_stages, nodes)


class BeamLauncher:
    """Launches the levels of all beams of one colony."""

    def __init__(
        self,
        gpu: Gpu,
        times: np.ndarray,
        arrays: list[Array],
        defines: Defines,
        warps: int,
        warp_bytes: int = 0,
    ) -> None:
        """A block has so many `warps`, each with so many bytes of shared memory."""
        self._gpu, self.times, self._warps, self._defines = gpu, times, warps, defines
        self._shop = np.int32(len(times)), *arrays
        self._shared_bytes = BEAM_SHARED_BYTES + max(4 * BINS, warps * warp_bytes)

    @classmethod
    def two_ended(cls, gpu: Gpu, times: np.ndarray) -> "BeamLauncher":
        """With as many warps in a block as have room in shared memory."""
        ends = np.array([times, times[:, ::-1]])
        padded = np.pad(ends, ((0, 0), (0, 0), (0, -times.shape[1] % 4)))
        quads = padded.reshape(2, len(times), -1, 4)
        worked = np.pad(ends, ((0, 0), (0, 0), (1, 0))).cumsum(axis=2)
        tables = quads.swapaxes(1, 2), worked, ends.sum(axis=1)
        arrays = [gpu.upload(table, np.float32) for table in tables]
        warp_bytes = quads.shape[2] * QUAD_TERMS_BYTES
        warps = min(BEAM_WARPS, (gpu.card.shared_bytes - BEAM_SHARED_BYTES) // warp_bytes)
        return cls(gpu, times, arrays, (("MACHINES", times.shape[1]),), warps, warp_bytes)

    @classmethod
    def forward(cls, gpu: Gpu, times: np.ndarray, table: ShopTable, words: Array) -> "BeamLauncher":
        """For the problem that `table` holds, whose `words` are on the device."""
        return cls(gpu, times, [words], table.defines(staged=False), FORWARD_BEAM_WARPS)

    def advance(self, turns: list[Turn], groups: int, poll: Callable[[], None]) -> list[Advanced]:
        """One wait for all the turns, unless pruning lets them take more levels than forecast."""
        gpu, (jobs, machines) = self._gpu, self.times.shape
        # Each turn reports its first order, and then the survivors of each level.
        shape = len(turns), jobs + max(len(turn.levels) for turn in turns)
        reports = gpu.upload(np.full(shape, NOT_REPORTED, np.int32))
        levels = gpu.upload(np.concatenate([turn.levels for turn in turns]).view(np.int32))
        records = gpu.upload(_records(turns, groups, jobs, levels, reports))

        survivors: list[list[int]] = [[] for _ in turns]
        going, eagerness = list(range(len(turns))), 1
        while going:
            forecasts = [Forecast.of(turns[at], survivors[at], groups, machines) for at in going]
            self._launch(records, forecasts, eagerness, poll)
            orders, counts = np.hsplit(gpu.download(reports), [jobs])
            survivors = [row[row != NOT_REPORTED].tolist() for row in counts]
            going, eagerness = np.flatnonzero(orders[:, 0] == NOT_REPORTED).tolist(), 4 * eagerness
        for turn, found in zip(turns, survivors, strict=True):
            cast(CudaBeam, turn.beam).follow(turn.levels, found)
        return list(map(Advanced, survivors, orders.astype(np.uint16)))

    def _launch(
        self,
        records: Array,
        forecasts: list[Forecast],
        eagerness: int,
        poll: Callable[[], None],
    ) -> None:
        """As many launches as the longest turn should need, times `eagerness`."""
        gpu, threads = self._gpu, self._warps * WARP
        effort, wide_stages, nodes = map(max, zip(*forecasts, strict=True))
        room = gpu.card.multiprocessors * (BEAM_WARPS // self._warps)
        blocks = min(-(-room // len(forecasts)), nodes) if wide_stages else 1
        launches = 1 + wide_stages if blocks > 1 else 1
        launches += effort // (blocks * EFFORT_PER_LAUNCH)
        limits = WORTH_A_LAUNCH if blocks > 1 else EFFORT_PER_LAUNCH, EFFORT_PER_LAUNCH
        kernel = gpu.kernel("advance", self._defines)
        with gpu.active():
            for _ in range(launches * eagerness):
                gpu.launch(
                    kernel,
                    records.shape[0] * blocks,
                    (*self._shop, records, np.int32(blocks), *limits),
                    cells=CELLS_PER_EFFORT * effort // (blocks * launches * eagerness) + 1,
                    shared_bytes=self._shared_bytes,
                    lanes=threads,
                    block=threads,
                    poll=poll,
                )


def _records(
    turns: list[Turn], groups: int, jobs: int, levels: Array, reports: Array
) -> np.ndarray:
    """A Turn and a Tally of kernels/beam.cuh for each. They point into the two device arrays."""
    records = np.zeros((len(turns), TURN_WORDS + TALLY_WORDS), np.int64)
    level, report = levels.data.ptr, reports.data.ptr
    for record, turn in zip(records, turns, strict=True):
        beam = cast(CudaBeam, turn.beam)
        places = level, level + turn.levels.nbytes, report + 4 * jobs, report
        # A beam with nodes begins at the stage GROW, which is 1, and any other at START.
        numbers = beam.count, beam.count, turn.effort, LEVEL_EFFORT, groups, beam.has_nodes
        fields = *beam.addresses(), *places, *numbers
        record[: len(fields)] = fields
        level, report = places[1], report + 4 * reports.shape[1]
    return records
