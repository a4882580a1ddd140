"""The CPU backend."""

from contextlib import AbstractContextManager, nullcontext

import numpy as np
from typing_extensions import override

from ...problem.fast_paths import TAILLARD
from ...problem.problem import Problem
from .. import host
from ..protocol.annealing import Scan
from ..protocol.colony import Backend, Colony
from . import jit, target
from .colony import CpuColony
from .general.colony import GeneralColony
from .operators.evaluate import evaluate_checked
from .sweeper import Sweeper
from .workers import Workers, per_worker


class CpuBackend(Backend):
    """numba's kernels, on so many threads."""

    name, xp, penguin_axis = "cpu", np, 0
    device: int | None = None

    def __init__(self, threads: int | None = None) -> None:
        self._workers = Workers(threads)
        self.threads = self._workers.threads
        self.vector_bits = target.VECTOR_BITS

    @override
    def busy_penguins(self, problem: Problem) -> int:
        return Scan.of(problem).group * self.threads

    crowding_penguins = busy_penguins

    @property
    @override
    def hardware(self) -> str:
        return f"{host.processor_name()}, {target.VECTOR_BITS}-bit vectors"

    @property
    @override
    def setup_seconds(self) -> float:
        return jit.setup.seconds

    @property
    @override
    def setup_cpu_seconds(self) -> float:
        return jit.setup.cpu_seconds

    @override
    def free_bytes(self, problem: Problem) -> int:
        return host.memory_bytes()

    @override
    def active(self) -> AbstractContextManager[None]:
        return nullcontext()

    def check(self, problem: Problem, window: int) -> None:
        """The tests check these kernels, which are the same for all shops."""

    @override
    def ranking(self, costs: np.ndarray) -> np.ndarray:
        return costs.argsort(kind="stable")

    @override
    def colony(self, problem: Problem, seeds: list[int]) -> Colony:
        kind = CpuColony if TAILLARD.serves(problem) else GeneralColony
        return kind(problem, seeds, self._workers)

    @override
    def costs(self, problem: Problem, orders: np.ndarray) -> tuple[np.ndarray, int | None]:
        # Always contiguous and read-only, so that each integer type compiles only once.
        orders = np.ascontiguousarray(orders, orders.dtype.newbyteorder("=")).view()
        orders.flags.writeable = False
        sweeper, costs = Sweeper(problem), np.empty(len(orders), np.int64)
        scratch = per_worker(
            lambda: (sweeper.arrays(), target.own_array(orders.shape[1], dtype=np.uint32))
        )
        blocks, args = sweeper.blocks(len(orders)), (orders, costs)
        self._workers.run(evaluate_checked, blocks, sweeper.cost, lambda: None, args, scratch)
        wrong = len(orders) and costs.min() < 0
        return costs, int(costs.argmin()) if wrong else None
