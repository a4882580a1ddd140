"""Puts together the source of each kernel, specialised for a shop."""

import hashlib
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
    defines: Defines
    shared_bytes: int
    tail_chunks: int

    @classmethod
    def of(cls, times: np.ndarray, ceiling: int) -> "Table":
        dtype = np.min_scalar_type(times.max()) if ceiling < 2**31 - 1 else np.dtype(np.uint64)
        padding = -times.shape[1] % (CHUNK_BYTES // dtype.itemsize)
        packed = np.pad(times.astype(dtype, order="C"), ((0, 1), (0, padding)))
        fits, tail_bits = packed.nbytes <= SHARED_BYTES, 16 if ceiling < 2**16 else 32
        defines = (
            ("MACHINES", times.shape[1]),
            ("TIME_BITS", 8 * dtype.itemsize),
            ("TAIL_BITS", tail_bits),
            ("TIMES_IN_SHARED", int(fits)),
        )
        tail_chunks = -(-times.shape[1] * tail_bits // (8 * CHUNK_BYTES))
        return cls(packed.view(np.uint32), defines, packed.nbytes if fits else 0, tail_chunks)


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
    return "\n".join(lines + [f'#line 1 "{name}"\n{text_of(name)}' for name in names])


def digest() -> str:
    texts = [source(file, (("ANY", 1),)) for file in kernel_files()]
    return hashlib.sha256("".join(texts).encode()).hexdigest()[:16]
