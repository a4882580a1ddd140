"""The choice of backend."""

from ..errors import unknown
from .protocol import Backend

BACKENDS = ("auto", "cpu")


def choose_backend(name: str, threads: int | None = None, device: int | None = None) -> Backend:
    if name not in BACKENDS:
        raise unknown("backend", name, BACKENDS)
    from .cpu.backend import CpuBackend

    return CpuBackend(threads)
