"""Reads a kernel's SASS, and plays it through as one warp would issue it."""

import re
import subprocess
import tempfile
from importlib import metadata
from typing import NamedTuple

# Cycles until a result arrives, for instructions whose latency the compiler leaves to a
# scoreboard. They are round, high figures: bank conflicts are in them.
LATENCIES = {"LDS": 34, "SHFL": 26, "REDUX": 30, "LDC": 30}
OTHER_LATENCY, OPERAND_READ, TAKEN_BRANCH = 24, 8, 12


class Instruction(NamedTuple):
    name: str
    stall: int  # cycles before the next may issue, as the compiler encoded them
    writes: int  # the scoreboard that its result sets, or 7
    reads: int  # likewise for the reading of its operands
    waits: int  # a bit for each scoreboard that it waits for
    target: str | None


class Loop(NamedTuple):
    first: int
    last: int

    def holds(self, other):
        return self != other and self.first <= other.first and other.last <= self.last


def disassemble(cubin, kernel):
    """The kernel's instructions, and its loops."""
    files = metadata.files("nvidia-cuda-nvdisasm")
    (program,) = (file.locate() for file in files if file.stem == "nvdisasm")
    with tempfile.NamedTemporaryFile() as file:
        file.write(cubin)
        file.flush()
        text = subprocess.check_output([program, "-c", "-hex", file.name], text=True)
    text = text.partition(f"\n.text.{kernel}:")[2].partition("\t.section")[0]
    code, labels, ends = [], {}, {}
    pattern = r"(?m)^(\.L_\w+):|\*/\s+(?:@!?\w+ )?([A-Z][\w.]*)(.*);.*\n\s+/\* 0x(\w+)"
    for label, name, operands, high in re.findall(pattern, text):
        if label:
            labels[label] = len(code)
            continue
        control, jump = int(high, 16) >> 41, re.search(r"\.L_\w+", operands)
        target = jump[0] if jump and name.startswith("BRA") else None
        fields = control & 15, control >> 5 & 7, control >> 8 & 7, control >> 11 & 63
        code.append(Instruction(name, *fields, target))
    end = max(at for at, instruction in enumerate(code) if instruction.name == "EXIT")
    # What follows the last EXIT is for warps that have diverged, and only jumps back.
    for at, instruction in enumerate(code[:end]):
        if labels.get(instruction.target, len(code)) <= at:
            ends[labels[instruction.target]] = at
    return code, [Loop(*loop) for loop in ends.items()]


def count(code, pattern):
    return sum(bool(re.match(pattern, instruction.name)) for instruction in code)


def cycles(code, global_latency, repeats=1):
    """From the first issue to the last, for each of so many turns of `code` as a loop."""
    now, ready = 0, [0] * 8
    for instruction in code * repeats:
        now = max([now, *(ready[board] for board in range(6) if instruction.waits >> board & 1)])
        kind = instruction.name.partition(".")[0]
        latency = global_latency if kind in ("LDG", "LD") else LATENCIES.get(kind, OTHER_LATENCY)
        ready[instruction.writes] = max(ready[instruction.writes], now + latency)
        ready[instruction.reads] = max(ready[instruction.reads], now + OPERAND_READ)
        now += max(instruction.stall, 1) + TAKEN_BRANCH * (instruction.name == "BRA")
    return now / repeats
