"""Opens a device only once it has launched a kernel and agreed with the CPU."""

from collections.abc import Callable

import numpy as np

from ... import __version__
from ...errors import BackendError, NoDevice
from ...problem.problem import Problem
from ..cache import recall, remember
from ..parity import first_difference
from ..protocol.colony import Backend
from . import driver, sources
from .annealer import MAPPINGS
from .backend import CudaBackend


def open_device(number: int, open_reference: Callable[[], Backend]) -> CudaBackend:
    backend = probed(number)
    if recall(check := f"self-check of {identity(backend)}") is None:
        if operator := first_difference_by_any_mapping(backend, open_reference()):
            raise BackendError(
                f"{backend.gpu.card.name} and the CPU disagree on `{operator}`; "
                "please report this with the output of `gapseoa doctor`."
            )
        remember(check, "passed")
    return backend


def identity(backend: CudaBackend) -> str:
    """All that a check or a measurement of the device depends on."""
    software = backend.gpu.versions(), __version__, sources.digest()
    return repr((backend.gpu.card, *software))


def first_difference_by_any_mapping(backend: CudaBackend, reference: Backend) -> str | None:
    for mapping in MAPPINGS:
        with backend.mapped(mapping):
            if operator := first_difference(backend, reference):
                return operator
    return None


def probed(number: int) -> CudaBackend:
    cards = driver.cards()
    if not cards:
        raise NoDevice("No CUDA device or driver was found.")
    if number >= len(cards):
        raise BackendError(f"There is no CUDA device {number}; the last is {len(cards) - 1}.")
    backend = CudaBackend(cards[number])
    colony = backend.colony(Problem(np.ones((1, 1), np.int64)), [0])
    penguin = colony.population(1)
    colony.initialise(penguin)
    if colony.read_orders(penguin).item() != 0:
        raise BackendError(f"A probe kernel gave a wrong answer on {cards[number].name}.")
    return backend
