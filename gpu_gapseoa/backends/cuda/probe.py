"""Opens a device only once it has launched a kernel and agreed with the CPU."""

import hashlib
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from ... import __version__
from ...errors import BackendError, NoDevice
from ..cache import cache_folder
from ..parity import first_difference
from ..protocol import Backend
from . import driver, sources
from .backend import CudaBackend


def open_device(number: int, open_reference: Callable[[], Backend]) -> CudaBackend:
    backend = probed(number)
    key = repr((backend.hardware, number, backend.gpu.versions(), __version__, sources.digest()))
    passed = cache_folder() / "cuda" / hashlib.sha256(key.encode()).hexdigest()[:24]
    if not passed.exists():
        if operator := first_difference(backend, open_reference()):
            raise BackendError(
                f"{backend.gpu.card.name} and the CPU disagree on `{operator}`; "
                "please report this with the output of `gapseoa doctor`."
            )
        with suppress(OSError):
            passed.parent.mkdir(parents=True, exist_ok=True)
            passed.write_text(key)
    return backend


def probed(number: int) -> CudaBackend:
    cards = driver.cards()
    if not cards:
        raise NoDevice("No CUDA device or driver was found.")
    if number >= len(cards):
        raise BackendError(f"There is no CUDA device {number}; the last is {len(cards) - 1}.")
    backend = CudaBackend(cards[number])
    colony = backend.colony(np.ones((1, 1), np.int64), [0])
    penguin = colony.population(1)
    colony.initialise(penguin)
    if colony.read_orders(penguin).item() != 0:
        raise BackendError(f"A probe kernel gave a wrong answer on {cards[number].name}.")
    return backend
