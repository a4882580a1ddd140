"""What the processor offers."""

import math

import numba
import numpy as np
from numba.core.codegen import get_host_cpu_features

_FEATURES = (
    get_host_cpu_features() if numba.config.CPU_FEATURES is None else numba.config.CPU_FEATURES
).split(",")

VECTOR_BITS = 512 if "+avx512bw" in _FEATURES else 256 if "+avx2" in _FEATURES else 128
VECTOR_BYTES = VECTOR_BITS // 8
# Times are looked up in pieces of this size, which every target can shuffle in one instruction.
CHUNK_BYTES = 16
PAGE_BYTES = 4096


def lane_count(dtype: type) -> int:
    """How many such elements fit into a vector register."""
    return VECTOR_BYTES // np.dtype(dtype).itemsize


def own_array(*shape: int, dtype: type) -> np.ndarray:
    """Zeros, aligned for vector loads, on pages that no other thread's array shares.

    The processor prefetches within a page, so neighbours there would steal each other's lines.
    """
    size = math.prod(shape) * np.dtype(dtype).itemsize
    memory = np.zeros(size + 2 * PAGE_BYTES, np.uint8)
    start = PAGE_BYTES + -memory.ctypes.data % 64
    return memory[start : start + size].view(dtype).reshape(shape)


def lane_array(*shape: int, dtype: type) -> np.ndarray:
    """An `own_array` with a further axis for the lanes."""
    return own_array(*shape, lane_count(dtype), dtype=dtype)


def lookup_table(times: np.ndarray, dtype: type, columns: int = 0) -> np.ndarray:
    """`times` padded to whole chunks with machines that take no time, which change nothing."""
    jobs, machines = times.shape
    columns = max(columns, machines)
    table: np.ndarray = np.zeros(
        (jobs, columns + -columns % (CHUNK_BYTES // np.dtype(dtype).itemsize)), dtype
    )
    table[:, :machines] = times
    return table


def narrowest(ceiling: int) -> type:
    """The unsigned type with the most lanes whose largest value is above `ceiling`."""
    return np.uint16 if ceiling < 2**16 - 1 else np.uint32 if ceiling < 2**32 - 1 else np.uint64
