"""Compiles the kernels with NVRTC for any architecture. This needs no device."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from ...dynamic import Handle
from ...errors import BackendError, InputError
from ...problem.dividers import with_dividers
from ...problem.objectives import OBJECTIVES
from ...problem.problem import Problem
from ...problem.rules.buffers import NO_WAIT, UNLIMITED
from ...problem.rules.factories import Factories
from .annealer import MAPPINGS, AnnealLayout
from .driver import USUAL_SHARED_BYTES
from .sources import OPTIONS, Defines, ShopTable, kernel_files, source, text_of

# What CuPy adds to a RawModule's options.
CUPY_OPTIONS = ("-ftz=true", "--device-as-default-execution-space")
_USAGE = re.compile(
    r"Function properties for (\w+)\s.*?(\d+) bytes stack frame, (\d+) bytes spill stores, "
    r"(\d+) bytes spill loads.*?Used (\d+) registers",
    re.DOTALL,
)


class Usage(NamedTuple):
    """What the compiler reports of a kernel's registers and stack."""

    name: str
    registers: int
    spill_bytes: int
    stack_bytes: int


# The kernels that only a problem other than the plain makespan needs.
VARIANT_FILES = "anneal_front", "anneal_no_wait", "anneal_sums"


def compile_all(
    arch: str, machines: int = 20, jobs: int = 50, largest_time: int = 99
) -> Iterator[tuple[list[Usage], bytes]]:
    """For each kernel file: what its kernels use, and its cubin."""
    times = np.full((jobs, machines), largest_time)
    table = ShopTable.of(Problem(times))
    for file in kernel_files():
        if file == "anneal":
            layouts = {
                AnnealLayout.of(table, min(jobs, 100), one, USUAL_SHARED_BYTES) for one in MAPPINGS
            }
            for layout in sorted(layouts, key=lambda layout: -layout.lanes):
                (usage,), cubin = compile_file(file, layout.defines, arch)
                mapping = "warp" if layout.lanes > 1 else "thread"
                yield [usage._replace(name=f"anneal by {mapping}")], cubin
        elif file == "advance":
            yield compile_file(file, (("MACHINES", machines),), arch)
        elif file == "anneal_factories":
            divided = with_dividers(Problem(times, Factories({"factories": np.array(2)})), 1)
            yield compile_file(file, ShopTable.of(divided).defines(), arch)
        elif file in VARIANT_FILES:
            rule = NO_WAIT if file == "anneal_no_wait" else UNLIMITED
            summed = Problem(times, rule, objective=OBJECTIVES["flowtime"])
            summed = replace(summed, others=(Problem(times),) * (file == "anneal_front"))
            yield compile_file(file, ShopTable.of(summed).defines(), arch)
        else:
            reads_times = "const Chunk* table" in text_of(f"{file}.cu")
            defines = (*table.defines(), ("GIVEN_JOB", "long long")) if reads_times else ()
            yield compile_file(file, defines, arch)


@cache
def compile_file(file: str, defines: Defines, arch: str) -> tuple[list[Usage], bytes]:
    """With NVRTC alone: what each kernel uses, and the machine code."""
    nvrtc = _nvrtc()
    known = [f"sm_{number}" for number in nvrtc.nvrtcGetSupportedArchs()[1]]
    if arch not in known:
        raise InputError(f"This NVRTC cannot compile for {arch}. It knows {', '.join(known)}.")
    flags = (*OPTIONS, *CUPY_OPTIONS, f"-arch={arch}", "--ptxas-options=-v")
    _, program = nvrtc.nvrtcCreateProgram(source(file, defines).encode(), b"kernel.cu", 0, [], [])
    try:
        (status,) = nvrtc.nvrtcCompileProgram(program, len(flags), [f.encode() for f in flags])
        log = _fetch(program, nvrtc.nvrtcGetProgramLogSize, nvrtc.nvrtcGetProgramLog).decode()
        if status != nvrtc.nvrtcResult.NVRTC_SUCCESS:
            raise BackendError(f"NVRTC cannot compile {file}.cu for {arch}:\n{log}")
        cubin = _fetch(program, nvrtc.nvrtcGetCUBINSize, nvrtc.nvrtcGetCUBIN)
    finally:
        nvrtc.nvrtcDestroyProgram(program)
    usages = [
        Usage(name, int(registers), int(stores) + int(loads), int(stack))
        for name, stack, stores, loads, registers in _USAGE.findall(log)
    ]
    return usages, cubin


def _fetch(program: Handle, get_size: Handle, get_bytes: Handle) -> bytes:
    buffer = bytearray(get_size(program)[1])
    get_bytes(program, buffer)
    return bytes(buffer)


def _nvrtc() -> Handle:
    try:
        from cuda.bindings import nvrtc

        nvrtc.nvrtcVersion()
    except (ImportError, RuntimeError) as error:
        raise BackendError(
            "NVRTC is not installed. It comes with this package's cuda12 and cuda13 extras, or: "
            'pip install "cuda-bindings==13.*" "cuda-toolkit[nvrtc]==13.*"'
        ) from error
    return nvrtc
