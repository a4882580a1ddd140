"""One CUDA device: memory, kernels and launches, with CuPy's errors turned into ours."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from weakref import WeakKeyDictionary

import numpy as np

from ...dynamic import Array, Handle
from ...errors import BackendError
from ...problem.problem import Problem
from ..cache import compilations
from ..constants import BLOCK_THREADS
from .driver import USUAL_SHARED_BYTES, Card
from .loading import first_line, import_cupy, selecting
from .sources import OPTIONS, Defines, ShopTable, source
from .streams import Streams

log = logging.getLogger(__name__)

# Work is counted in cells of a makespan. A desktop stutters past 100 ms and Windows kills a
# launch after 2 s; at 2.4 instructions a cell, these should take a T4 tens of milliseconds.
CELLS_PER_MULTIPROCESSOR = 2**30
CELLS_PER_THREAD = 2**23
# An operator that only moves jobs around costs about this many cells for each of them.
CELLS_PER_MOVE = 64
# The host stays one to two times this many full launches ahead of the device. So the device always
# has work, and a time limit finds little left in the queue.
QUEUED_LAUNCHES, PAUSE_SECONDS = 4, 0.001
SLOW_COMPILATION_SECONDS = 0.5
KEY_BYTES = 8  # A Key of kernels/common.cuh.


class _Caller(threading.local):
    """What each thread of the host is doing with a device."""

    is_active = False
    # What it should do before it next waits.
    chore: Callable[[], None] | None = None


class Gpu:
    """One card, with its kernels and its queue of launches."""

    def __init__(self, card: Card) -> None:
        self.card, self.setup_seconds = card, 0.0
        self._kernels: dict[tuple[str, Defines], Handle] = {}
        self.passed: set[str] = set()  # The self-checks.
        # For `evaluate`: a problem's table, and its words on the card, while that problem lives.
        self.tables: WeakKeyDictionary[Problem, tuple[ShopTable, Array]] = WeakKeyDictionary()
        self._announced = False
        self._queued = 0.0
        self._mark: Handle = None
        self.cupy = import_cupy(card)
        self._device = self.cupy.cuda.Device(card.number)
        self._streams, self._caller = Streams(self.cupy), _Caller()
        compiling = self.cupy.cuda.compiler.CompileException
        self._failures = RuntimeError, MemoryError, OSError, compiling

    def active(self) -> AbstractContextManager[None]:
        """Within this, CuPy works on this device and on our stream."""
        return nullcontext() if self._caller.is_active else self._activated()

    @contextmanager
    def _activated(self) -> Iterator[None]:
        self._caller.is_active = True
        try:
            with selecting(self.cupy, self.card.number), self._streams.ours():
                yield
        except BackendError:
            raise
        except self._failures as error:
            cause = f"{type(error).__name__}: {first_line(error)}"
            raise BackendError(
                f"CUDA device {self.card.number} failed ({cause}).{self._advice(error)}"
            ) from error
        finally:
            self._caller.is_active = False

    @contextmanager
    def meanwhile(self, chore: Callable[[], None]) -> Iterator[None]:
        """The host does the `chore` when it would first wait for the device, or else at the end."""
        self._caller.chore = chore
        try:
            yield
            self._do_chore()
        finally:
            self._caller.chore = None

    def _do_chore(self) -> None:
        chore, self._caller.chore = self._caller.chore, None
        if chore:
            chore()

    def _advice(self, error: BaseException) -> str:
        text = f"{type(error).__name__} {error}".lower()
        if "devicesunavailable" in text or "device_unavailable" in text:
            mode = "is in exclusive mode" if self.card.exclusive else "may be in exclusive mode"
            return f" It {mode}, and busy with another process; try another --device."
        if "insufficientdriver" in text or "nvrtc" in text:
            return f" {self.card.advice}"
        if isinstance(error, MemoryError):
            return " Try a smaller population or beam_megabytes."
        return ""

    def versions(self) -> str:
        """Of CuPy, NVRTC and the driver, in words."""
        with self.active():
            nvrtc = "{}.{}".format(*self.cupy.cuda.nvrtc.getVersion())
        return f"CuPy {self.cupy.__version__}, NVRTC {nvrtc}, driver {self.card.driver}"

    def free_bytes(self) -> int:
        """What CuPy's pool can still hand out, within any limit that it was given."""
        with self.active():
            pool = self.cupy.get_default_memory_pool()
            free, limit = self._device.mem_info[0] + pool.free_bytes(), pool.get_limit()
            return min(free, max(limit - pool.used_bytes(), 0)) if limit else free

    def empty(self, shape: tuple[int, ...], dtype: type) -> Array:
        """New memory on the card."""
        with self.active():
            return self.cupy.empty(shape, dtype)

    def full(self, shape: tuple[int, ...], value: int, dtype: type) -> Array:
        """The same, filled with `value`."""
        with self.active():
            return self.cupy.full(shape, value, dtype)

    def upload(self, array: np.ndarray, dtype: np.dtype | type | None = None) -> Array:
        """This waits for nothing. The copy is ours alone, since CuPy may read it later."""
        with self.active():
            return self.cupy.asarray(np.array(array, dtype, order="C"))

    def overwrite(self, target: Array, array: np.ndarray) -> None:
        """Copies a host array into one on the card."""
        with self.active():
            target.set(np.ascontiguousarray(array, target.dtype))

    def contiguous(self, array: Array) -> Array:
        """The array itself, or a copy with no strides, since kernels ignore those."""
        with self.active():
            return self.cupy.ascontiguousarray(array)

    def download(self, array: Array) -> np.ndarray:
        """Waits for the queue, and gives a host copy."""
        self._do_chore()
        self._queued = 0
        with self.active():
            return array.get()

    def _hold_back(self, poll: Callable[[], None]) -> None:
        """Marks the queue's end, and watches the clock until the device is past the last mark."""
        with self.active():
            earlier, self._mark, self._queued = self._mark, self.cupy.cuda.Stream.null.record(), 0
            self._do_chore()
            while earlier and not earlier.done:
                poll()
                time.sleep(PAUSE_SECONDS)

    def kernel(self, name: str, defines: Defines = (), file: str | None = None) -> Handle:
        """It is compiled at its first use, from the file of its name unless `file` is given."""
        if (name, defines) not in self._kernels:
            started = time.perf_counter()
            compilations.debug(name)
            with self.active():
                module = self.cupy.RawModule(code=source(file or name, defines), options=OPTIONS)
                self._kernels[name, defines] = module.get_function(name)
            seconds = time.perf_counter() - started
            self.setup_seconds += seconds
            if seconds > SLOW_COMPILATION_SECONDS and not self._announced:
                self._announced = True
                log.warning("Compiling for this GPU and machine count; no time limit counts it.")
        return self._kernels[name, defines]

    def launch(
        self,
        kernel: Handle,
        items: int,
        args: tuple[object, ...],
        *,
        cells: int = 1,
        shared_bytes: int = 0,
        lanes: int = 1,
        least_waves: int = 1,
        block: int = BLOCK_THREADS,
        most_items: int = 2**30,
        poll: Callable[[], None] = lambda: None,
    ) -> None:
        """Runs `kernel(first, last, *args)` over range(items).

        An item has `lanes` threads, and costs `cells` between them.
        CuPy checks no argument: a Python int is a 64-bit Index, and an `int` needs np.int32.
        """
        per_block, units = block // lanes, self.card.multiprocessors
        # Fewer blocks than multiprocessors would leave some idle, and end no sooner.
        waves = max(least_waves, CELLS_PER_MULTIPROCESSOR // (cells * per_block))
        piece = min(most_items, waves * units * per_block)
        for first in range(0, items, piece):
            last = min(first + piece, items)
            blocks = -(-(last - first) // per_block)
            if self._queued >= QUEUED_LAUNCHES:
                self._hold_back(poll)
                poll()
            with self.active():
                if shared_bytes > USUAL_SHARED_BYTES:
                    kernel.max_dynamic_shared_size_bytes = self.card.shared_bytes
                kernel((blocks,), (block,), (first, last, *args), shared_mem=shared_bytes)
            busy = -(-blocks // units) * min(per_block, items) * cells / CELLS_PER_MULTIPROCESSOR
            self._queued += max(busy, cells / lanes / CELLS_PER_THREAD)
        poll()


def pieces(first: int, last: int, cells: int, threads: int = 1) -> list[tuple[int, int]]:
    """Cuts rounds that each cost a thread `cells` into launches.

    They are short enough for each multiprocessor to hold so many `threads`.
    """
    at_once = max(1, min(CELLS_PER_THREAD, CELLS_PER_MULTIPROCESSOR // threads) // cells)
    return [(start, min(start + at_once, last)) for start in range(first, last, at_once)]
