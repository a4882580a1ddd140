"""Puts together the source of each kernel, specialised for a shop."""

import hashlib
import re
from functools import cache
from typing import NamedTuple

import numpy as np

from ...problem.resources import packaged

# No kernel may fuse a multiplication with an addition: the CPU does not.
OPTIONS = ("--std=c++17", "--fmad=false")
# Every CUDA device gives a block this much without being asked, and still runs several blocks.
SHARED_BYTES = 48 * 1024
CHUNK_BYTES = 16

Defines = tuple[tuple[str, object], ...]


class Table(NamedTuple):
    """A shop's times as kernels/shop.cuh reads them."""

    words: np.ndarray
    machines: int
    time_bits: int
    tail_bits: int

    @classmethod
    def of(cls, times: np.ndarray, ceiling: int) -> "Table":
        dtype = np.min_scalar_type(times.max()) if ceiling < 2**31 - 1 else np.dtype(np.uint64)
        padding = -times.shape[1] % (CHUNK_BYTES // dtype.itemsize)
        packed = np.pad(times.astype(dtype, order="C"), ((0, 0), (0, padding)))
        tail_bits = 16 if ceiling < 2**16 else 32
        return cls(packed.view(np.uint32), times.shape[1], 8 * dtype.itemsize, tail_bits)

    def shared_bytes(self, beside: int = 0) -> int:
        """What a block stages: all of the table if it has room `beside` other bytes, or none."""
        return self.words.nbytes if self.words.nbytes + beside <= SHARED_BYTES else 0

    def defines(self, beside: int = 0) -> Defines:
        return (
            ("MACHINES", self.machines),
            ("TIME_BITS", self.time_bits),
            ("TAIL_BITS", self.tail_bits),
            ("TIMES_IN_SHARED", int(self.shared_bytes(beside) > 0)),
        )

    @property
    def row_length(self) -> int:
        """ROW of kernels/wavefront.cuh."""
        return self.machines + self.machines % 2


@cache
def text_of(name: str) -> str:
    return (packaged("kernels") / name).read_text("utf-8")


def kernel_files() -> list[str]:
    names = sorted(entry.name for entry in packaged("kernels").iterdir())
    return [name.removesuffix(".cu") for name in names if name.endswith(".cu")]


def source(file: str, defines: Defines = ()) -> str:
    """One text, because CuPy's cache would miss an edit to an included header."""
    names = ["common.cuh", *(["shop.cuh"] if defines else []), f"{file}.cu"]
    lines = [f"#define {name} {value}" for name, value in defines]
    return "\n".join(lines + [_with_includes(name) for name in names])


def _with_includes(name: str) -> str:
    lines = [f'#line 1 "{name}"']
    for number, line in enumerate(text_of(name).splitlines(), 2):
        included = re.fullmatch(r'#include "(.*)"', line)
        lines += [_with_includes(included[1]), f'#line {number} "{name}"'] if included else [line]
    return "\n".join(lines)


def digest() -> str:
    texts = [source(file, (("ANY", 1),)) for file in kernel_files()]
    return hashlib.sha256("".join(texts).encode()).hexdigest()[:16]
