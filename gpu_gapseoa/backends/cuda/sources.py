"""Puts together the source of each kernel, specialised for a shop."""

import hashlib
import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...problem.fast_paths import TAILLARD
from ...problem.problem import Problem
from ...problem.resources import packaged
from ...problem.rules.base import NOTHING
from ..constants import CHUNK_BYTES, all_constants

# No kernel may fuse a multiplication with an addition: the CPU does not.
OPTIONS = ("--std=c++17", "--fmad=false")
# A larger table stays in global memory, since few blocks would fit on a multiprocessor beside it.
MOST_STAGED_BYTES = 48 * 1024
# Past this, fronts stay in local memory: slower, but any count compiles.
MACHINES_IN_REGISTERS = 64
# What a cell costs there.
LOCAL_CELL = 4

Defines = tuple[tuple[str, object], ...]


class ShopTable(NamedTuple):
    """A problem as kernels/shop.cuh reads it."""

    words: np.ndarray
    times_bytes: int
    jobs: int
    machines: int
    slots: int  # of the rule's state
    time_bits: int
    tail_bits: int
    taillard: bool
    has_releases: bool
    rules: Defines
    # Of a job on a machine, in cells of a plain makespan.
    cell_cost: int

    @classmethod
    def of(cls, problem: Problem) -> "ShopTable":
        """In the narrowest integers that hold its times."""
        free, fixed, problem = len(problem.times), problem.fixed, problem.whole
        (jobs, machines), setups = problem.shape, problem.setups
        largest = max(problem.times.max(), 0 if setups is None else setups.max())
        wide = problem.largest >= 2**31 - 1
        dtype = np.dtype(np.uint64) if wide else np.min_scalar_type(largest)
        in_a_chunk = CHUNK_BYTES // dtype.itemsize
        chunks = -(-machines // in_a_chunk)

        def packed(
            array: np.ndarray, shape: tuple[int, ...], kind: np.dtype | type = dtype
        ) -> np.ndarray:
            rows = np.zeros(shape, kind)
            rows[tuple(map(slice, array.shape))] = array
            return rows.view(np.uint32).ravel()

        parts = [packed(problem.times, (jobs, (chunks | 1) * in_a_chunk))]
        taillard, rule = TAILLARD.serves(problem) and not fixed, problem.rule
        time = np.int64 if wide else np.int32
        start = problem.start if problem.start.any() else NOTHING
        columns, places = (
            np.array(problem.columns, int).T.ravel(),
            fixed.table if fixed else NOTHING,
        )
        numbers = np.concatenate([start, columns, rule.table, places])
        rule_table = packed(numbers, (len(numbers) + -len(numbers) % 4,), time)
        if not taillard:
            parts += packed(np.column_stack(problem.terms), (jobs, 4), time), rule_table
        if setups is not None:
            parts.append(packed(setups, (*[jobs + 1] * (setups.ndim - 1), chunks * in_a_chunk)))
        rules = (
            ("RULE", f'"rules/{rule.file}.cuh"'),
            ("RULE_NUMBER", rule.number),
            ("RULE_CHUNKS", rule_table.nbytes // CHUNK_BYTES),
            ("RULE_STATE", len(problem.start)),
            ("RULE_START", len(start)),
            ("RULE_COLUMNS", len(problem.columns)),
            ("FIXED_JOBS", jobs - free),
            ("FIXED_TABLE", len(rule.table) if fixed else 0),
            ("JOB_BITS", problem.job_bits),
            ("ALL_MACHINES", problem.all_machines),
            ("CHARGE", problem.objective.charge),
            ("OTHERS", len(others := problem.others)),
            ("OTHER_CHARGES", sum(one.objective.charge * 4**at for at, one in enumerate(others))),
            ("SETUPS", 0 if setups is None else setups.ndim - 1),
        )
        bits = 8 * dtype.itemsize, 16 if problem.horizon < 2**16 else 32
        words, has_releases = np.concatenate(parts), problem.release is not None
        cost = LOCAL_CELL if machines > MACHINES_IN_REGISTERS or rule.holds_jobs else 1
        cost *= (
            problem.all_machines * (1 + rule.holds_jobs) + len(rule.data.get("down", ()))
        ) // machines
        shape = parts[0].nbytes, free, machines, len(problem.start)
        return cls(words, *shape, *bits, taillard, has_releases, rules, cost)

    @property
    def staged_bytes(self) -> int:
        """What a block copies into shared memory: all the times if they are few enough, or none."""
        return self.times_bytes if self.times_bytes <= MOST_STAGED_BYTES else 0

    def defines(self, staged: bool = True) -> Defines:
        """A kernel that is not `staged` reads the times from global memory, whatever their size."""
        return (
            ("MACHINES", self.machines),
            ("TIME_BITS", self.time_bits),
            ("TAIL_BITS", self.tail_bits),
            ("TIMES_IN_SHARED", int(staged and self.staged_bytes > 0)),
            ("FRONTS_IN_REGISTERS", int(self.slots <= MACHINES_IN_REGISTERS)),
            ("TAILLARD", int(self.taillard)),
            ("RELEASES", int(self.has_releases)),
            *self.rules,
        )

    @property
    def stored_time(self) -> type:
        """StoredTime of kernels/shop.cuh."""
        return np.uint16 if self.tail_bits == 16 else np.int32

    @property
    def row_length(self) -> int:
        """ROW of kernels/wavefront.cuh."""
        return self.machines + self.machines % 2


@cache
def text_of(name: str) -> str:
    """A file of kernels/."""
    return (packaged("kernels") / name).read_text("utf-8")


def kernel_files() -> list[str]:
    """The names of the .cu files, without the suffix."""
    names = sorted(entry.name for entry in packaged("kernels").iterdir())
    return [name.removesuffix(".cu") for name in names if name.endswith(".cu")]


def source(file: str, defines: Defines = ()) -> str:
    """One text, because CuPy's cache would miss an edit to an included header."""
    names = ["common.cuh", *(["shop.cuh"] if "RULE" in dict(defines) else []), f"{file}.cu"]
    lines = [f"#define {name} {value}" for name, value in defines]
    lines += (
        f"constexpr auto {name} = {_literal(value)};" for name, value in all_constants().items()
    )
    return "\n".join(lines + [_with_includes(name, dict(defines)) for name in names])


def _literal(value: int) -> str:
    """An int if that holds it, else an unsigned, else a long long."""
    return f"{value:#x}" + "LL" * (value >= 2**32)


def _with_includes(name: str, defines: dict[str, object]) -> str:
    lines = [f'#line 1 "{name}"']
    for number, line in enumerate(text_of(name).splitlines(), 2):
        if included := re.fullmatch(r"#include (.*)", line):
            text = _with_includes(str(defines.get(included[1], included[1])).strip('"'), defines)
            line = f'{text}\n#line {number} "{name}"'
        lines.append(line)
    return "\n".join(lines)


@cache
def digest() -> str:
    """Of all kernels and constants, so that an old self-check is never trusted."""
    texts = sorted(path.read_bytes() for path in Path(str(packaged("kernels"))).rglob("*.cu*"))
    return hashlib.sha256(repr((texts, all_constants())).encode()).hexdigest()[:16]
