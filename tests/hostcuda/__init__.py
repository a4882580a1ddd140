"""Runs the CUDA backend on the host: real kernels and real launch code, with a strict fake CuPy."""

import sys

from gpu_gapseoa.backends.cuda import driver, probe

from .host import Host
from .stand_in import StandIn

GIB = 2**30
# The most shared memory of a block, by compute capability.
SHARED_KIB = {60: 48, 75: 64, 80: 163, 89: 99, 90: 227}


def _machine(name, capability, multiprocessors, free_bytes, devices=1):
    traits = name, capability, 13000, multiprocessors, False, 1024 * SHARED_KIB[capability]
    return [driver.Card(number, *traits) for number in range(devices)], free_bytes


# The cards, and the free bytes on each. `small` fills up at once, which keeps tests short.
PROFILES = {
    "small": _machine("Host stand-in", 80, 2, 64 * GIB),
    "P100": _machine("Tesla P100", 60, 56, 15 * GIB),
    "T4": _machine("Tesla T4", 75, 40, 14 * GIB),
    "RTX 4090": _machine("GeForce RTX 4090", 89, 128, 23 * GIB),
    "H100": _machine("H100 SXM", 90, 132, 79 * GIB),
    "two devices": _machine("Tesla T4", 75, 40, 14 * GIB, devices=2),
    "little memory": _machine("Tesla T4", 75, 40, GIB // 8),
}


def install(monkeypatch, build, profile):
    stand_in = StandIn(Host(build), *PROFILES[profile])
    probe.opened.cache_clear()
    monkeypatch.setitem(sys.modules, "cupy", stand_in.module)
    monkeypatch.setattr(driver, "cards", lambda: stand_in.cards)
    monkeypatch.setattr(driver, "has_context", lambda number: number in stand_in.contexts)
    return stand_in
