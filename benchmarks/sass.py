"""Counts the instructions in the hot kernels' inner loops, and estimates what GPUs could do.

No GPU is involved. It needs the cuda13 extra and: pip install nvidia-cuda-nvdisasm
python benchmarks/sass.py
"""

import re
import subprocess
import tempfile
from collections import Counter
from importlib import metadata
from typing import NamedTuple

import numpy as np

from gpu_gapseoa.backends.cuda.gpu import BLOCK
from gpu_gapseoa.backends.cuda.offline import compile_file
from gpu_gapseoa.backends.cuda.sources import Table

from common import print_row

JOBS, MACHINES = 50, 20


class Card(NamedTuple):
    """From NVIDIA's data sheets, at boost clock. A multiprocessor issues 128 lanes a cycle."""

    arch: str
    multiprocessors: int
    gigahertz: float
    gigabytes_per_second: int
    resident_threads: int


CARDS = {
    "T4": Card("sm_75", 40, 1.59, 320, 1024),
    "RTX 4090": Card("sm_89", 128, 2.52, 1008, 1536),
    "H100 SXM": Card("sm_90", 132, 1.98, 3350, 2048),
}
# Half of the lanes can do integer and float maxima, comparisons and logic.
HALF_RATE = re.compile(r"V?I?(ADD)?MNMX|FMNMX|IADD|ISETP|LOP|SEL|SHF|LEA|PRMT")
# A warp's 16-byte shared load of 32 random rows: four phases, each with about 2.6-way conflicts.
CYCLES_PER_SHARED_CHUNK = 10.4


def loops(cubin):
    """The instructions of each innermost loop."""
    (program,) = (
        f.locate() for f in metadata.files("nvidia-cuda-nvdisasm") if f.stem == "nvdisasm"
    )
    with tempfile.NamedTemporaryFile() as file:
        file.write(cubin)
        file.flush()
        text = subprocess.run([program, "-c", file.name], capture_output=True, text=True).stdout
    code, labels, last_end = [], {}, 0
    for line in text.splitlines():
        if label := re.match(r"(\.L_\w+):", line):
            labels[label[1]] = len(code)
        elif found := re.search(r"\*/\s+(?:@!?\w+ )?([A-Z][\w.]*)(.*);", line):
            code.append(found[1])
            target = re.search(r"\.L_\w+", found[2])
            if found[1].startswith("BRA") and target and labels.get(target[0], -1) >= last_end:
                yield Counter(code[labels[target[0]] :])
                last_end = len(code)


def count(loop, pattern):
    return sum(number for name, number in loop.items() if re.match(pattern, name))


def global_bytes(loop):
    sizes = {"128": 16, "64": 8, "U16": 2, "U8": 1}
    return sum(
        number * next((size for mark, size in sizes.items() if mark in name.split(".")), 4)
        for name, number in loop.items()
        if name.startswith(("LDG", "STG"))
    )


def per_cell(kernel, cubin):
    """Instructions, half-rate instructions, global bytes and shared cycles, for each cell."""
    found = list(loops(cubin))
    if kernel == "expand":  # Each cell has two maxima, and reads a time that the cache holds.
        loop = max(found, key=lambda loop: count(loop, "FMNMX") * count(loop, "FMUL"))
        cells = count(loop, "FMNMX") / 2
        return (
            np.array([loop.total(), count(loop, HALF_RATE), 0, count(loop, "LD[SG]") * 2]) / cells
        )
    found.sort(key=lambda loop: count(loop, "IDP"), reverse=True)
    parts = [(found[0], count(found[0], "IDP"))]
    if kernel == "insertion_dive":  # A scan, and at worst all of the tails again.
        tails = next(loop for loop in found if count(loop, "STG") and count(loop, "IDP"))
        parts = [(found[0], MACHINES), (tails, count(tails, "IDP"))]
    return sum(
        np.array(
            [
                loop.total(),
                count(loop, HALF_RATE),
                global_bytes(loop),
                count(loop, "LDS") * CYCLES_PER_SHARED_CHUNK,
            ]
        )
        / cells
        for loop, cells in parts
    )


def main():
    table = Table.of(np.full((JOBS, MACHINES), 99), 99 * (JOBS + MACHINES))
    headings = (
        "registers",
        "occupancy",
        "instructions",
        "bytes",
        "estimated 10^9 cells/s",
        "bound by",
    )
    print_row("kernel", "GPU", *headings, rule=True)
    for kernel in "evaluate", "two_opt", "insertion_dive", "expand":
        for name, card in CARDS.items():
            (usage,), cubin = compile_file(
                kernel, () if kernel == "expand" else table.defines, card.arch
            )
            blocks = 65_536 // (-(-usage.registers // 8) * 8 * BLOCK)
            occupancy = min(1, blocks * BLOCK / card.resident_threads)
            instructions, half_rate, traffic, shared_cycles = per_cell(kernel, cubin)
            cycles = card.multiprocessors * card.gigahertz
            roofs = {
                "issue": cycles * 128 / instructions,
                "integer unit": cycles * 64 / half_rate,
                "on-chip loads": cycles * 32 / shared_cycles,
                "memory": card.gigabytes_per_second / max(traffic, 1e-9),
            }
            limit = min(roofs, key=roofs.get)
            numbers = (
                f"{occupancy:.0%}",
                f"{instructions:.1f}",
                f"{traffic:.1f}",
                f"{roofs[limit]:,.0f}",
            )
            print_row(f"`{kernel}`", name, usage.registers, *numbers, limit)


if __name__ == "__main__":
    main()
