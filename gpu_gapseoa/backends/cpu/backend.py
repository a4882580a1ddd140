"""The CPU backend."""

import numpy as np

from ...problem.ticks import Ticks
from .. import host
from ..protocol import GROUP
from . import jit, target
from .colony import CpuColony, Sweeper
from .operators.evaluate import evaluate_checked
from .workers import Workers, per_worker


class CpuBackend:
    name = "cpu"

    def __init__(self, threads: int | None = None) -> None:
        self._workers = Workers(threads)
        self.threads = self._workers.threads
        self.vector_bits = target.VECTOR_BITS
        self.busy_penguins = GROUP * self.threads

    @property
    def hardware(self) -> str:
        return f"{host.processor_name()}, {target.VECTOR_BITS}-bit vectors"

    @property
    def setup_seconds(self) -> float:
        return jit.setup_seconds()

    def free_bytes(self, shape: tuple[int, int]) -> int:
        return host.physical_memory()

    def colony(self, times: np.ndarray, seeds: list[int]) -> CpuColony:
        return CpuColony(times, seeds, self._workers)

    def makespans(self, ticks: Ticks, orders: np.ndarray) -> tuple[np.ndarray, int | None]:
        # Always contiguous and read-only, so that each integer type compiles only once.
        orders = np.ascontiguousarray(orders, orders.dtype.newbyteorder("=")).view()
        orders.flags.writeable = False
        sweeper, makespans = Sweeper(ticks.counts, ticks.ceiling), np.empty(len(orders), np.int64)
        scratch = per_worker(
            lambda: (*sweeper.arrays(), target.own_array(orders.shape[1], dtype=np.uint32))
        )
        blocks, args = sweeper.blocks(len(orders)), (orders, makespans)
        self._workers.run(evaluate_checked, blocks, sweeper.cost, lambda: None, args, scratch)
        wrong = len(orders) and makespans.min() < 0
        return makespans, int(makespans.argmin()) if wrong else None
