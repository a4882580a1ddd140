"""The CPU backend."""

import threading
from contextlib import AbstractContextManager, nullcontext
from weakref import WeakKeyDictionary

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
from .target import own_array
from .workers import Scratch, Workers, per_worker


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
        return kind(problem, seeds, self, self._workers)

    @override
    def costs(self, problem: Problem, orders: np.ndarray) -> tuple[np.ndarray, int | None]:
        # Always contiguous and read-only, so that each integer type compiles only once.
        native = orders.dtype if orders.dtype.isnative else orders.dtype.newbyteorder("=")
        orders = np.ascontiguousarray(orders, native).view()
        orders.setflags(write=False)
        (sweeper, scratch), costs = _checkers.of(problem), np.empty(len(orders), np.int64)
        blocks, args = sweeper.blocks(len(orders)), (orders, costs)
        self._workers.run(evaluate_checked, blocks, sweeper.cost, lambda: None, args, scratch)
        least = int(costs.argmin()) if len(costs) else None
        return costs, least if least is not None and costs[least] < 0 else None


class _Checkers(threading.local):
    """What a thread needs to evaluate users' orders, for as long as their problem lives."""

    def __init__(self) -> None:
        self._kept: WeakKeyDictionary[Problem, tuple[Sweeper, Scratch]] = WeakKeyDictionary()

    def of(self, problem: Problem) -> tuple[Sweeper, Scratch]:
        if (kept := self._kept.get(problem)) is None:
            sweeper, jobs = Sweeper(problem), len(problem.times)
            memory = per_worker(lambda: (sweeper.arrays()[:], own_array(jobs, dtype=np.uint32)))
            kept = self._kept[problem] = sweeper, memory
        return kept


_checkers = _Checkers()
