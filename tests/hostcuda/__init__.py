"""Runs the CUDA backend on the host: real kernels and real launch code, with a strict fake CuPy."""

import sys

from gpu_gapseoa.backends.cuda import driver

from .host import Host
from .stand_in import StandIn

CARD = driver.Card(0, "Host stand-in", 80, 13000, 1)


def install(monkeypatch, build):
    stand_in = StandIn(Host(build))
    monkeypatch.setitem(sys.modules, "cupy", stand_in.module)
    monkeypatch.setattr(driver, "cards", lambda: [CARD, CARD._replace(number=1)])
    return stand_in
