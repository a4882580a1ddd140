"""Puts together the source of each kernel, specialised for a shop."""

import hashlib
import re
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ...problem.problem import Problem
from ...problem.resources import packaged

# No kernel may fuse a multiplication with an addition: the CPU does not.
OPTIONS = ("--std=c++17", "--fmad=false")
# Every CUDA device gives a block this much without being asked, and still runs several blocks.
SHARED_BYTES = 48 * 1024
CHUNK_BYTES = 16

Defines = tuple[tuple[str, object], ...]


class Table(NamedTuple):
    """A problem as kernels/shop.cuh reads it."""

    words: np.ndarray
    times_bytes: int
    machines: int
    time_bits: int
    tail_bits: int
    # CONSTRAINT, CHARGE, SETUPS and RELEASES; all 0 for a plain problem.
    rules: tuple[int, int, int, int]

    @classmethod
    def of(cls, problem: Problem) -> "Table":
        (jobs, machines), setups = problem.shape, problem.setups
        largest = max(problem.times.max(), 0 if setups is None else setups.max())
        wide = max(problem.horizon, problem.terms.max()) >= 2**31 - 1
        dtype = np.dtype(np.uint64) if wide else np.min_scalar_type(largest)
        padded = machines + -machines % (CHUNK_BYTES // dtype.itemsize)

        def packed(array: np.ndarray, shape: tuple[int, ...], kind: Any = dtype) -> np.ndarray:
            rows = np.zeros(shape, kind)
            rows[tuple(map(slice, array.shape))] = array
            return rows.view(np.uint32).ravel()

        parts = [packed(problem.times, (jobs, padded))]
        if not problem.is_plain:
            parts.append(packed(problem.terms, (jobs, 4), np.int64 if wide else np.int32))
        if setups is not None:
            parts.append(packed(setups, (*[jobs + 1] * (setups.ndim - 1), padded)))
        kind_of_setups = 0 if setups is None else setups.ndim - 1
        rules = problem.constraint, problem.objective.charge, kind_of_setups
        bits = 8 * dtype.itemsize, 16 if problem.horizon < 2**16 else 32
        words = np.concatenate(parts) if parts[1:] else parts[0]
        return cls(
            words, parts[0].nbytes, machines, *bits, (*rules, int(problem.release is not None))
        )

    def shared_bytes(self, beside: int = 0) -> int:
        """What a block stages: all the times if it has room `beside` other bytes, or none."""
        return self.times_bytes if self.times_bytes + beside <= SHARED_BYTES else 0

    def defines(self, beside: int = 0) -> Defines:
        return (
            ("MACHINES", self.machines),
            ("TIME_BITS", self.time_bits),
            ("TAIL_BITS", self.tail_bits),
            ("TIMES_IN_SHARED", int(self.shared_bytes(beside) > 0)),
            *zip(("CONSTRAINT", "CHARGE", "SETUPS", "RELEASES"), self.rules, strict=True),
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
