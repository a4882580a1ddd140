"""The CUDA backend."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import partial

import numpy as np
from typing_extensions import override

from ... import __version__
from ...dynamic import Array
from ...errors import BackendError
from ...problem.problem import Problem
from ..cache import recall, remember
from ..constants import GROUP, WARP
from ..cpu import open_cpu
from ..parity import first_difference_on
from ..protocol.annealing import Scan
from ..protocol.colony import Backend
from . import sources
from .annealer import (
    MAPPINGS,
    MOST_MACHINES_BY_THREAD,
    MOST_WORKSPACE_BYTES,
    THREADS_PER_MULTIPROCESSOR,
    AnnealLayout,
    mapping_for,
)
from .colony import CudaColony
from .gpu import Gpu
from .sources import ShopTable
from .survivors import ranking

# Left for the kernels' code and small arrays.
RESERVED_BYTES = 32 * 2**20
MOST_RESIDENT_THREADS = 2048
# Two warps for each scheduler hide some latency, and slow no penguin by much.
WARPS_PER_MULTIPROCESSOR = 8
_C_TYPES = {1: "char", 2: "short", 4: "int", 8: "long long"}


class CudaBackend(Backend):
    """The kernels on one card. `host` does what needs no device."""

    name, penguin_axis = "cuda", 1

    def __init__(self, gpu: Gpu, threads: int | None = None) -> None:
        self.gpu, self.host = gpu, open_cpu(threads)
        self.threads, self.xp = self.host.threads, gpu.cupy
        self.device: int | None = gpu.card.number
        self._mapping: str | None = None

    @override
    def active(self) -> AbstractContextManager[None]:
        return self.gpu.active()

    @override
    def busy_penguins(self, problem: Problem) -> int:
        units = self.gpu.card.multiprocessors
        by_thread = mapping_for(1, problem, units) == "thread"
        each = WARPS_PER_MULTIPROCESSOR * (WARP if by_thread else 1)
        return -(-units * each // GROUP) * GROUP

    @override
    def crowding_penguins(self, problem: Problem) -> int:
        return self.gpu.card.multiprocessors * THREADS_PER_MULTIPROCESSOR

    @override
    def check(self, problem: Problem, window: int) -> None:
        table, window = ShopTable.of(problem), min(window, len(problem.times))
        layouts = [
            AnnealLayout.of(table, window, one, self.gpu.card.shared_bytes) for one in MAPPINGS
        ]
        kernels = Scan.of(problem), table.defines(), [layout.defines for layout in layouts]
        compare = partial(first_difference_on, problem, window, self, self.host)
        self.check_once(f"of {kernels}", compare)

    def check_once(self, what: str, compare: Callable[[], str | None]) -> None:
        """`compare` names an operator that differs from the CPU's. Only a pass is remembered."""
        if what in self.gpu.passed:
            return
        if recall(check := f"self-check {what}, on {self.identity}") is None:
            if operator := self.by_each_mapping(compare):
                raise BackendError(
                    f"{self.gpu.card.name} and the CPU disagree on `{operator}`; "
                    "please report this with the output of `gapseoa doctor`."
                )
            remember(check, "passed")
        self.gpu.passed.add(what)

    def by_each_mapping(self, compare: Callable[[], str | None]) -> str | None:
        """The first difference that `compare` names, under any mapping."""
        for mapping in MAPPINGS:
            with self.mapped(mapping):
                if operator := compare():
                    return operator
        return None

    @property
    def identity(self) -> str:
        """All that a check or a measurement of the device depends on."""
        return repr((self.gpu.card, self.gpu.versions(), __version__, sources.digest()))

    @contextmanager
    def mapped(self, mapping: str) -> Iterator[None]:
        """For checks and timings: colonies made meanwhile use this mapping, whatever their size."""
        self._mapping = mapping
        try:
            yield
        finally:
            self._mapping = None

    @property
    @override
    def hardware(self) -> str:
        return f"{self.gpu.card.name}, sm_{self.gpu.card.capability}"

    @property
    @override
    def setup_seconds(self) -> float:
        return self.gpu.setup_seconds + self.host.setup_seconds

    @property
    @override
    def setup_cpu_seconds(self) -> float:
        # NVRTC works on the calling thread.
        return self.gpu.setup_seconds + self.host.setup_cpu_seconds

    @override
    def free_bytes(self, problem: Problem) -> int:
        # The driver sets local memory aside for every thread that could be resident.
        local = self.gpu.card.multiprocessors * MOST_RESIDENT_THREADS * self._stack_bytes(problem)
        free = max(0, self.gpu.free_bytes() - RESERVED_BYTES - local)
        return free - min(MOST_WORKSPACE_BYTES, free // 4)

    def _stack_bytes(self, problem: Problem) -> int:
        """Evaluation holds one front, and annealing the most. Few machines need no stack."""
        if problem.shape[1] <= MOST_MACHINES_BY_THREAD and not problem.rule.holds_jobs:
            return 0
        table, scan = ShopTable.of(problem), Scan.of(problem)
        by_thread = AnnealLayout.of(table, 2, "thread", self.gpu.card.shared_bytes)
        defines = by_thread.defines if scan is Scan.TAILS else table.defines()
        kernels = self.gpu.kernel("evaluate", table.defines()), self.gpu.kernel(scan.value, defines)
        with self.active():
            return max(kernel.local_size_bytes for kernel in kernels)

    @override
    def colony(self, problem: Problem, seeds: list[int]) -> CudaColony:
        return CudaColony(problem, seeds, self, self.gpu, self._mapping, self.host)

    @override
    def ranking(self, costs: Array) -> Array:
        return ranking(self.gpu, 1, (costs.shape[0], 0), (costs, costs))

    def costs(self, problem: Problem, orders: Array) -> tuple[Array, int | None]:
        """The answer stays on the device if `orders` came from there."""
        gpu, (count, jobs) = self.gpu, orders.shape
        from_host = isinstance(orders, np.ndarray)
        dtype = orders.dtype.newbyteorder("=")
        orders = gpu.upload(orders, dtype) if from_host else gpu.contiguous(orders)
        if problem not in gpu.tables:
            table = ShopTable.of(problem)
            gpu.tables[problem] = table, gpu.upload(table.words, np.uint32)
        table, words = gpu.tables[problem]
        given = f"{'unsigned' if dtype.kind == 'u' else 'signed'} {_C_TYPES[dtype.itemsize]}"
        kernel = gpu.kernel("evaluate_checked", (*table.defines(), ("GIVEN_JOB", given)))
        seen = gpu.empty((-(-jobs // 32), count), np.uint32)
        costs, first_wrong = gpu.empty((count,), np.int64), gpu.full((1,), count, np.uint64)
        args = np.int32(jobs), words, count, orders, seen, costs, first_wrong
        cells = problem.times.size + 32 * jobs
        gpu.launch(kernel, count, args, cells=cells, shared_bytes=table.staged_bytes)
        wrong = int(gpu.download(first_wrong)[0])
        return gpu.download(costs) if from_host else costs, wrong if wrong < count else None
