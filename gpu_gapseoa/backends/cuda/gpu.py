"""One CUDA device: memory, kernels and launches, with CuPy's errors turned into ours."""

import importlib
import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ...errors import BackendError
from .driver import Card
from .sources import OPTIONS, Defines, source

log = logging.getLogger(__name__)

BLOCK = 128
# Work is counted in cells of a makespan. A desktop stutters past 100 ms and Windows kills a
# launch after 2 s; by the estimates in docs/gpu.md, these take a T4 some tens of milliseconds.
CELLS_PER_LAUNCH = 2**32
CELLS_PER_THREAD = 2**21
SLOW_COMPILATION_SECONDS = 0.5


class Gpu:
    def __init__(self, card: Card) -> None:
        self.card, self.setup_seconds = card, 0.0
        self._kernels: dict[tuple[str, Defines], Any] = {}
        self._announced = False
        try:
            self._cupy = importlib.import_module("cupy")
        except ImportError as error:
            raise BackendError(
                f"Found {card.name}, but CuPy cannot be imported ({_first_line(error)}). "
                f"Install it with: {card.install_command}"
            ) from error
        self._device = self._cupy.cuda.Device(card.number)
        self._failures = RuntimeError, MemoryError, self._cupy.cuda.compiler.CompileException

    @contextmanager
    def active(self) -> Iterator[None]:
        try:
            with self._device:
                yield
        except BackendError:
            raise
        except self._failures as error:
            cause = f"{type(error).__name__}: {_first_line(error)}"
            hint = f" Try: {self.card.install_command}" if "nvrtc" in cause.lower() else ""
            raise BackendError(f"CUDA device {self.card.number} failed ({cause}).{hint}") from error

    def versions(self) -> str:
        with self.active():
            nvrtc = "{}.{}".format(*self._cupy.cuda.nvrtc.getVersion())
        return f"CuPy {self._cupy.__version__}, NVRTC {nvrtc}, driver {self.card.driver}"

    def free_bytes(self) -> int:
        with self.active():
            return self._device.mem_info[0] + self._cupy.get_default_memory_pool().free_bytes()

    def empty(self, shape: tuple[int, ...], dtype: type) -> Any:
        with self.active():
            return self._cupy.empty(shape, dtype)

    def full(self, shape: tuple[int, ...], value: int, dtype: type) -> Any:
        with self.active():
            return self._cupy.full(shape, value, dtype)

    def upload(self, array: np.ndarray, dtype: Any) -> Any:
        with self.active():
            return self._cupy.asarray(np.ascontiguousarray(array, dtype))

    def overwrite(self, target: Any, array: np.ndarray) -> None:
        with self.active():
            target.set(np.ascontiguousarray(array, target.dtype))

    def contiguous(self, array: Any) -> Any:
        with self.active():
            return self._cupy.ascontiguousarray(array)

    def download(self, array: Any) -> np.ndarray:
        with self.active():
            return array.get()

    def synchronise(self) -> None:
        with self.active():
            self._device.synchronize()

    def kernel(self, name: str, defines: Defines = (), file: str | None = None) -> Any:
        if (name, defines) not in self._kernels:
            started = time.perf_counter()
            with self.active():
                module = self._cupy.RawModule(code=source(file or name, defines), options=OPTIONS)
                self._kernels[name, defines] = module.get_function(name)
            seconds = time.perf_counter() - started
            self.setup_seconds += seconds
            if seconds > SLOW_COMPILATION_SECONDS and not self._announced:
                self._announced = True
                log.warning("Compiling for this GPU and machine count; no time limit counts it.")
        return self._kernels[name, defines]

    def launch(
        self,
        kernel: Any,
        items: int,
        args: tuple[Any, ...],
        *,
        cells: int = 1,
        shared_bytes: int = 0,
        block_per_item: bool = False,
        most_items: int = 2**30,
        poll: Callable[[], None] = lambda: None,
    ) -> None:
        """Runs `kernel(first, last, *args)` over range(items), where an item costs `cells`.

        CuPy checks no argument: a Python int is a 64-bit Index, and an `int` needs np.int32.
        """
        per_block = 1 if block_per_item else BLOCK
        # Fewer blocks than multiprocessors would leave some idle, and end no sooner.
        blocks_at_once = max(self.card.multiprocessors, CELLS_PER_LAUNCH // (cells * per_block))
        piece = min(most_items, blocks_at_once * per_block)
        for first in range(0, items, piece):
            last = min(first + piece, items)
            blocks = -(-(last - first) // per_block)
            with self.active():
                kernel((blocks,), (BLOCK,), (first, last, *args), shared_mem=shared_bytes)
            if piece < items:
                self.synchronise()  # Or the queue would run far ahead of the clock.
            poll()


def _first_line(error: BaseException) -> str:
    return next((line.strip() for line in str(error).splitlines() if line.strip("= ")), "")
