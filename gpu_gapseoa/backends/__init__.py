"""The choice of backend."""

import logging

from ..errors import BackendError, InputError, NoDevice, unknown
from ..problem.checks import whole
from .cpu import open_cpu
from .protocol.colony import Backend

log = logging.getLogger(__name__)

BACKENDS = ("auto", "cpu", "cuda")
MAX_THREADS = 1024


def check_choice(name: str, threads: int | None, device: int | None) -> None:
    """Refuses a wrong name, count of threads or device, before anything is loaded."""
    if name not in BACKENDS:
        raise unknown("backend", name, BACKENDS)
    if threads is not None:
        whole("threads", threads, 1, MAX_THREADS)
    if device is not None:
        whole("device", device, 0)
        if name == "cpu":
            raise InputError("device picks a CUDA device, and the backend is cpu.")


def choose_backend(name: str, threads: int | None = None, device: int | None = None) -> Backend:
    """Only `auto` falls back to the CPU, and only if no device was named."""
    check_choice(name, threads, device)
    if name != "cpu":
        from .cuda.probe import open_device

        try:
            return open_device(device or 0, threads)
        except BackendError as error:
            if name == "cuda" or device is not None:
                raise
            # A device that lies idle is worth a warning; having none is normal.
            level = logging.INFO if isinstance(error, NoDevice) else logging.WARNING
            log.log(level, "Using the CPU. %s", error)
    return open_cpu(threads)
