"""The memory of beams on the device, and the launches of their turns."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np

from ..constants import BEAM_WARPS, CHUNK_BYTES, FORWARD_BEAM_WARPS, PASSES, SELECTION_WORDS, WARP
from ..protocol.beams import LEVEL_EFFORT, Advanced, ForwardGuide, Guide, Nodes, Turn, level_effort
from .gpu import Gpu
from .sources import SHARED_BYTES, Defines, Table

NODE_DTYPES = np.uint16, np.int32, np.float32, np.float32
FORWARD_DTYPES = np.uint16, np.int32, np.int32, np.int64
SELECTION_BYTES = 4 * SELECTION_WORDS
# What one block passes over in one launch: 64 MB, in an estimated 10 ms.
RANKS_PER_LAUNCH = 2**24
# A turn of up to this many levels has wide ones, which are each worth three launches on the whole
# device. Any other takes one block, which is estimated at ten times the speed of a CPU core.
WIDE_LEVELS = 8
# In nominal nanoseconds of a CPU core: the most that one multiprocessor does in one launch.
EFFORT_PER_LAUNCH = 400_000_000
CELLS_PER_EFFORT = 2


class CudaBeam:
    def __init__(
        self, gpu: Gpu, jobs: int, front: tuple[int, ...], guide: np.ndarray, capacity: int
    ) -> None:
        """`guide` is as kernels/beam.cuh lays it out, and a forward beam's is of integers."""
        self._gpu, self._shape = gpu, (jobs, front)
        self.count, self.fresh = 1, True
        shapes = (capacity, jobs), (capacity,), (capacity, *front), (capacity,)
        kinds = FORWARD_DTYPES if guide.dtype == np.int64 else NODE_DTYPES
        self._nodes, self._next = (list(map(gpu.empty, shapes, kinds)) for _ in range(2))
        self._others = (
            gpu.empty((capacity,), np.int32),
            gpu.empty((capacity * jobs,), np.uint32),
            gpu.empty((capacity,), np.uint32),
            gpu.upload(guide, guide.dtype),
        )

    @classmethod
    def two_ended(cls, gpu: Gpu, shape: tuple[int, int], guide: Guide, capacity: int) -> "CudaBeam":
        numbers = guide.cushion, guide.credit, guide.weights.ravel(), guide.allowances, guide.prices
        return cls(gpu, shape[0], (2, 2, shape[1]), np.hstack(numbers).astype(np.float32), capacity)

    @classmethod
    def forward(cls, gpu: Gpu, guide: ForwardGuide, capacity: int) -> "CudaBeam":
        numbers = np.append(guide.cost_weight, np.hstack(guide[1:])).astype(np.int64)
        return cls(gpu, guide.prices.shape[1], guide.weights.shape[1:], numbers, capacity)

    def write(self, nodes: Nodes) -> None:
        self.count, self.fresh = len(nodes.orders), False
        for target, source in zip(self._nodes, nodes, strict=True):
            self._gpu.overwrite(target[: self.count], source)

    def read(self) -> Nodes:
        if self.fresh:
            self.write(Nodes.root(*self._shape))
        return Nodes(*(self._gpu.download(array[: self.count]) for array in self._nodes))

    def addresses(self) -> list[int]:
        """The start of a Turn in kernels/beam.cuh."""
        return [array.data.ptr for array in (*self._nodes, *self._next, *self._others)]

    def follow(self, turn: Turn, survivors: list[int], groups: int) -> Turn:
        """Keeps up with the levels that the device took, and returns the rest of the turn."""
        effort, self.fresh = turn.effort, False
        for (_, width, _, node_effort, *_), found in zip(
            turn.levels.tolist(), survivors, strict=False
        ):
            effort -= level_effort(self.count, node_effort, groups)
            self.count, self._nodes, self._next = min(found, width), self._next, self._nodes
        return Turn(self, turn.levels[len(survivors) :], effort)

    def forecast(self, turn: Turn, groups: int) -> list[tuple[int, int]]:
        """The nodes and the effort of each at the turn's first levels, if none is pruned."""
        count, effort, levels = self.count, turn.effort, []
        for unplaced, width, _, node_effort, *_ in turn.levels[: WIDE_LEVELS + 1].tolist():
            if effort > 0:
                levels.append((count, node_effort))
                effort -= level_effort(count, node_effort, groups)
                count = min(count * unplaced, width)
        return levels


class BeamLauncher:
    def __init__(
        self, gpu: Gpu, times: np.ndarray, arrays: list[Any], warps: int, defines: Defines = ()
    ) -> None:
        self._gpu, self.times, self._warps, self._defines = gpu, times, warps, defines
        self._shop = *map(np.int32, times.shape), *arrays
        self._shared_bytes = SELECTION_BYTES

    @classmethod
    def two_ended(cls, gpu: Gpu, times: np.ndarray) -> "BeamLauncher":
        totals, for_a_warp = times.sum(axis=0), 3 * times.shape[1] * CHUNK_BYTES
        arrays = [gpu.upload(np.asarray(a), np.float32) for a in (times.T, [totals, totals[::-1]])]
        launcher = cls(gpu, times, arrays, min(BEAM_WARPS, SHARED_BYTES // for_a_warp))
        launcher._shared_bytes = max(SELECTION_BYTES, launcher._warps * for_a_warp)
        return launcher

    @classmethod
    def forward(cls, gpu: Gpu, times: np.ndarray, table: Table, words: Any) -> "BeamLauncher":
        return cls(gpu, times, [words], FORWARD_BEAM_WARPS, table.defines(beside=SHARED_BYTES))

    def advance(self, turns: list[Turn], groups: int, poll: Callable[[], None]) -> list[Advanced]:
        """One wait for all the turns, unless a launch had to be cut short."""
        found = [Advanced([], np.empty(0)) for _ in turns]
        left = dict(enumerate(turns))
        while left:
            outcomes = self._launch(list(left.values()), groups, poll)
            for (number, turn), (survivors, order) in zip(
                list(left.items()), outcomes, strict=True
            ):
                beam = cast(CudaBeam, turn.beam)
                found[number] = Advanced(found[number].survivors + survivors, order)
                rest = left[number] = beam.follow(turn, survivors, groups)
                if not (beam.count and len(rest.levels) and rest.effort > 0):
                    del left[number]
        return found

    def _launch(self, turns: list[Turn], groups: int, poll: Callable[[], None]) -> list[Advanced]:
        gpu, count, jobs = self._gpu, len(turns), len(self.times)
        beams = [cast(CudaBeam, turn.beam) for turn in turns]
        starts = np.cumsum([0, *(len(turn.levels) for turn in turns)]).tolist()
        records = [
            [*beam.addresses(), first, last, beam.count, turn.effort, LEVEL_EFFORT, groups]
            for beam, turn, first, last in zip(beams, turns, starts, starts[1:], strict=False)
        ]
        levels = np.concatenate([turn.levels for turn in turns]).view(np.int32)
        reports = gpu.full((starts[-1] + count * jobs,), -1, np.int32)
        shared = gpu.upload(np.array(records), np.int64), gpu.upload(levels, np.int32), reports

        def run(name: str, blocks: int, effort: int, *args: Any) -> None:
            threads = self._warps * WARP
            gpu.launch(
                gpu.kernel(name, self._defines, file="advance"),
                count * blocks,
                (*self._shop, *shared, *args),
                cells=CELLS_PER_EFFORT * effort // blocks + 1,
                shared_bytes=self._shared_bytes,
                lanes=threads,
                block=threads,
                poll=poll,
            )

        if any(fresh := [beam.fresh for beam in beams]):
            run("start_beams", 1, 0, gpu.upload(np.array(fresh), np.int32))
        forecasts = [beam.forecast(turn, groups) for beam, turn in zip(beams, turns, strict=True)]
        if wide := [levels for levels in forecasts if _is_wide(levels)]:
            self._wide_levels(run, wide, count)
        most = min(EFFORT_PER_LAUNCH, max(turn.effort for turn in turns) * groups)
        run("advance", 1, most, EFFORT_PER_LAUNCH, starts[-1])
        reported = gpu.download(reports)
        orders = reported[starts[-1] :].reshape(count, jobs).astype(np.uint16)
        return [
            Advanced([found for found in reported[first:last].tolist() if found >= 0], order)
            for first, last, order in zip(starts, starts[1:], orders, strict=False)
        ]

    def _wide_levels(self, run: Any, forecasts: list[list[tuple[int, int]]], turns: int) -> None:
        """All turns take part. Their kernels go by the real counts, whatever was forecast."""
        units, unplaced = self._gpu.card.multiprocessors, self._gpu.empty((turns,), np.int32)
        blocks, saved = -(-2 * units // turns), self._gpu.empty((turns, SELECTION_WORDS), np.uint32)
        for at in range(min(WIDE_LEVELS, max(map(len, forecasts)))):
            nodes, node_effort = max(levels[min(at, len(levels) - 1)] for levels in forecasts)
            piece = max(1, EFFORT_PER_LAUNCH * min(blocks, units) // node_effort)
            for first in range(0, nodes, piece):
                last = first + piece if first + piece < nodes else 2**31
                effort = min(piece, nodes) * node_effort
                run("expand", blocks, effort, np.int32(blocks), first, last)
            ranks = nodes * len(self.times)
            slices = -(-ranks // RANKS_PER_LAUNCH)
            at_once = min(PASSES, max(1, RANKS_PER_LAUNCH // ranks))
            for step in range(0, PASSES * slices, at_once):
                steps = map(np.int32, (slices, step, min(step + at_once, PASSES * slices)))
                run("shortlist", 1, 8 * at_once * ranks // slices, unplaced, saved, *steps)
            run("branch", blocks, nodes * node_effort // 16, np.int32(blocks), unplaced)


def _is_wide(forecast: list[tuple[int, int]]) -> bool:
    """A few levels fill the turn and outweigh their launches, or one block would take too long."""
    efforts = [nodes * node_effort for nodes, node_effort in forecast]
    few = len(forecast) <= WIDE_LEVELS and max(efforts) > 20 * LEVEL_EFFORT
    return few or max(efforts) + LEVEL_EFFORT > EFFORT_PER_LAUNCH
