"""Opens a device only once it has launched a kernel and agreed with the CPU."""

from functools import cache, partial

import numpy as np

from ...errors import BackendError, NoDevice
from ...problem.problem import Problem
from ..parity import first_difference
from . import driver
from .backend import CudaBackend
from .gpu import Gpu


def open_device(number: int, threads: int | None = None) -> CudaBackend:
    """A backend that has been checked against the CPU."""
    backend = probed(number, threads)
    backend.check_once("on sample shops", partial(first_difference, backend, backend.host))
    return backend


def probed(number: int, threads: int | None = None) -> CudaBackend:
    """The backend on this device, before that check."""
    cards = driver.cards()
    if not cards:
        raise NoDevice("No CUDA device or driver was found.")
    if number >= len(cards):
        raise BackendError(f"There is no CUDA device {number}; the last is {len(cards) - 1}.")
    return CudaBackend(opened(cards[number]), threads)


@cache
def opened(card: driver.Card) -> Gpu:
    """Kept with its kernels, so that a short call does not pay for them again."""
    colony = CudaBackend(gpu := Gpu(card)).colony(Problem(np.ones((1, 1), np.int64)), [0])
    penguin = colony.population(1)
    colony.initialise(penguin)
    if colony.read_orders(penguin).item() != 0:
        raise BackendError(f"A probe kernel gave a wrong answer on {card.name}.")
    return gpu
