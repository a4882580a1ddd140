"""The few CuPy calls that the launch code makes. It refuses what CuPy would silently get wrong.

It serves for what the real CuPy cannot show: sanitizers, planted faults, and counts of traffic.
All that computes with CuPy's arrays is tested by `pytest -m gpu`.
"""

import copy
import math
import struct
from types import SimpleNamespace

import numpy as np

from . import host as commands

MAX_GRID, MAX_BLOCK = 2**31 - 1, 1024
SPARSE_BYTES = 2**26


class Misuse(AssertionError):
    """Not a RuntimeError, so the backend cannot mistake it for a device fault."""


def require(condition, message):
    if not condition:
        raise Misuse(message)


class Array:
    def __init__(self, cupy, shape, dtype):
        self._cupy, self._owned = cupy, False
        self.shape, self.dtype = tuple(shape), np.dtype(dtype)
        self.ndim, self.nbytes = len(shape), math.prod(shape) * self.dtype.itemsize
        self.device = Device(cupy, cupy.current)
        cupy.open_context()
        if self.nbytes > cupy.free_bytes:
            raise MemoryError(f"Out of memory allocating {self.nbytes:,} bytes")
        sparse = self.nbytes >= SPARSE_BYTES
        cupy.host.send(commands.RESERVE if sparse else commands.ALLOCATE, self.nbytes)
        self.address, self._owned = cupy.host.word(), not sparse
        self.data = SimpleNamespace(ptr=self.address)
        cupy.free_bytes -= self.nbytes * self._owned

    def __del__(self):
        if self._owned:
            self._cupy.host.released.append(self.address)
            self._cupy.free_bytes += self.nbytes

    def __array__(self, dtype=None, copy=None):
        raise TypeError("Implicit conversion to a NumPy array is not allowed.")

    def get(self):
        self._cupy.downloaded += self.nbytes
        self._cupy.wait()
        return self.peek(0, math.prod(self.shape)).reshape(self.shape)

    def tolist(self):
        return self.get().tolist()

    def set(self, arr):
        require(isinstance(arr, np.ndarray) and arr.flags.c_contiguous, "set needs a host array")
        require((arr.shape, arr.dtype) == (self.shape, self.dtype), "set needs the same layout")
        self._cupy.uploaded += self.nbytes
        self._cupy.wait()
        self.poke(0, arr)

    def __getitem__(self, index):
        require((index.start, index.step) == (None, None), "only the first rows can be taken")
        view, rows = copy.copy(self), len(range(self.shape[0])[index])
        view.base, view._owned = self, False
        view.shape, view.nbytes = (rows, *self.shape[1:]), self.nbytes // self.shape[0] * rows
        return view

    def peek(self, start, count):
        """For tests: elements of the flat array, not counted as traffic."""
        host, size = self._cupy.host, self.dtype.itemsize
        host.send(commands.READ, self.address + start * size, count * size)
        return np.frombuffer(host.receive(count * size), self.dtype).copy()

    def poke(self, start, values):
        data = np.asarray(values, self.dtype).tobytes()
        address = self.address + start * self.dtype.itemsize
        self._cupy.host.send(commands.WRITE, address, len(data), data=data)


class Device:
    def __init__(self, cupy, device):
        self._cupy, self.id = cupy, device

    def use(self):
        """Since CUDA 12, selecting a device opens a context on it."""
        self._cupy.current = self.id
        self._cupy.open_context()

    def __enter__(self):
        self._earlier = Device(self._cupy, self._cupy.current)
        self.use()

    def __exit__(self, *error):
        self._earlier.use()

    @property
    def mem_info(self):
        return self._cupy.free_bytes, self._cupy.free_bytes


class Event:
    """It is done when it is asked for the second time."""

    def __init__(self, cupy, name):
        self._cupy, self.name, self._asked = cupy, name, 0

    @property
    def done(self):
        self._asked += 1
        self._cupy.queries += 1
        return self._asked > 1


class Stream:
    """It orders nothing, since the host has one queue, but notes what it is asked to order."""

    def __init__(self, cupy, name, ptr):
        self._cupy, self.name, self.ptr = cupy, name, ptr

    def __enter__(self):
        self._cupy.streams.append(self)

    def __exit__(self, *error):
        self._cupy.streams.pop()

    def record(self):
        return Event(self._cupy, self.name)

    def wait_event(self, recorded):
        self._cupy.ordering.append(f"{self.name} waits for {recorded.name}")


class Kernel:
    local_size_bytes, max_dynamic_shared_size_bytes = 0, 48 * 1024

    def __init__(self, cupy, code, name):
        self._cupy, self.name = cupy, name
        self._entry, self._parameters = cupy.host.load(code, name, cupy.cards[0].capability)

    def __call__(self, grid, block, args, *, shared_mem=0):
        cupy = self._cupy
        require(all(type(part) is tuple for part in (grid, block, args)), "needs tuples")
        require(len(grid) == 1 and 1 <= grid[0] <= MAX_GRID, f"grid {grid} is past CUDA's limits")
        require(len(block) == 1 and 1 <= block[0] <= MAX_BLOCK, f"block {block} is past the limits")
        allowed = (
            0 <= shared_mem <= self.max_dynamic_shared_size_bytes <= cupy.cards[0].shared_bytes
        )
        require(allowed, f"{shared_mem} shared bytes are past the limit")
        count = len(self._parameters)
        require(len(args) == count, f"{self.name} takes {count} arguments, not {len(args)}")
        slots = b"".join(self._slot(index, value) for index, value in enumerate(args))
        cupy.before_launch(self.name, args)
        cupy.launches.append(self.name)
        skipped = cupy.skipped_blocks(self.name, grid[0])
        sizes = *grid, *block, shared_mem, skipped, count
        cupy.host.send(commands.LAUNCH, self._entry, *sizes, data=slots)

    def _slot(self, index, value):
        where, wanted = f"argument {index} of {self.name}", self._parameters[index]
        require(not isinstance(value, np.ndarray), f"{where} is a host array")
        if isinstance(value, Array):
            require(value.device.id == self._cupy.current, f"{where} is on another device")
            given, slot = f"*{value.dtype.str[1:]}", struct.pack("Q", value.address)
        else:
            value = {int: np.int64, float: np.float64}.get(type(value), lambda same: same)(value)
            require(isinstance(value, np.number), f"{where} is a {type(value).__name__}")
            given, slot = f"={value.dtype.str[1:]}", value.tobytes().ljust(8, b"\0")
        require(given == wanted, f"{where} must be {wanted}, not {given}")
        return slot


class StandIn:
    """`module` takes the place of `cupy`; the other attributes are for tests to read and set."""

    def __init__(self, host, cards, free_bytes):
        self.host, self.cards, self.free_bytes = host, cards, free_bytes
        self.current, self.contexts, self.busy = 0, set(), set()
        self.uploaded, self.downloaded, self.waits, self.launches = 0, 0, 0, []
        self.finished_launches = self.queries = 0
        # The streams that were entered, and what was made to wait for what.
        self.streams, self.ordering = [Stream(self, "default", 0)], []
        self.pool = SimpleNamespace(free_bytes=lambda: 0, used_bytes=lambda: 0, get_limit=lambda: 0)
        self.before_launch = lambda name, args: None
        self.skipped_blocks = lambda name, blocks: 0
        self.module = SimpleNamespace(
            __version__="stand-in",
            ndarray=Array,
            empty=self.empty,
            full=self.full,
            asarray=self.asarray,
            RawModule=self.raw_module,
            get_default_memory_pool=lambda: self.pool,
            cuda=SimpleNamespace(
                Device=lambda device: Device(self, device),
                compiler=SimpleNamespace(CompileException=type("Compile", (Exception,), {})),
                Stream=SimpleNamespace(null=self.streams[0]),
                get_current_stream=lambda: self.streams[-1],
                runtime=SimpleNamespace(
                    getDevice=lambda: self.current,
                    deviceSynchronize=lambda: self.ordering.append("all wait"),
                ),
                nvrtc=SimpleNamespace(getVersion=lambda: (13, 0)),
            ),
        )

    def wait(self):
        self.waits, self.finished_launches = self.waits + 1, len(self.launches)

    def open_context(self):
        if self.current in self.busy:
            raise RuntimeError(
                "cudaErrorDevicesUnavailable: CUDA-capable device(s) is/are busy or unavailable"
            )
        self.contexts.add(self.current)

    def empty(self, shape, dtype):
        return Array(self, shape, dtype)

    def full(self, shape, fill_value, dtype):
        array = Array(self, shape, dtype)
        self.launches.append("fill")
        if array.nbytes < SPARSE_BYTES:
            array.poke(0, np.full(shape, fill_value, dtype))
        return array

    def asarray(self, a):
        """CuPy queues this copy, and does not wait for the device."""
        require(isinstance(a, np.ndarray), "asarray needs a host array")
        array = Array(self, a.shape, a.dtype)
        self.uploaded += array.nbytes
        array.poke(0, a)
        return array

    def raw_module(self, code, *, options):
        require(type(options) is tuple, "options must be a tuple")
        return SimpleNamespace(get_function=lambda name: Kernel(self, code, name))
