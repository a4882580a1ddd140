"""`auto`: the GPU where it should be faster for the work in hand, and otherwise the CPU."""

import logging
import math
from collections.abc import Callable, Sequence

from .. import __version__
from ..backends import choose_backend, open_cpu
from ..backends.cache import recall, remember
from ..backends.cuda.annealer import mapping_for
from ..backends.cuda.backend import CudaBackend
from ..backends.protocol.colony import Backend
from ..backends.speed import Rate, Speeds, measure
from ..errors import BackendError
from .plan import Plan

log = logging.getLogger(__name__)

# The same request on any backend. A timed one takes the population that keeps it busy.
Request = Callable[[Backend], Plan]


def backend_for(
    requests: Sequence[Request], runs: int, name: str, threads: int | None, device: int | None
) -> Backend:
    """For a batch of `runs` seeds of each request."""
    backend = choose_backend(name, threads, device)
    if not isinstance(backend, CudaBackend):
        return backend
    if name != "auto" or device is not None:
        for request in requests:
            request(backend).check_kernels()
        return backend
    cpu = backend.host
    if not requests:  # Users' functions choose for themselves.
        return cpu
    on_cpu = [request(cpu) for request in requests]
    try:
        on_gpu = [request(backend) for request in requests]
        if any(plan.population > plan.capacity(beams=1) for plan in on_gpu):
            log.warning("Using the CPU. %s has too little free memory.", backend.gpu.card.name)
            return cpu
        gpu_cost = sum(_cost(plan, runs, _gpu_speeds(backend, plan, runs)) for plan in on_gpu)
        speeds = _speeds(f"{cpu.hardware}, {__version__}", lambda: measure(open_cpu(1)))
        cpu_cost = sum(_cost(plan, runs, speeds.on_threads(cpu.threads)) for plan in on_cpu)
        if gpu_cost < cpu_cost:
            for plan in on_gpu:
                plan.check_kernels()
            return backend
    except BackendError as error:
        log.warning("Using the CPU. %s", error)
        return cpu
    log.info(
        "Using the CPU, which should be %.1f times as fast as %s for this work.",
        gpu_cost / cpu_cost,
        backend.gpu.card.name,
    )
    return cpu


def _cost(plan: Plan, runs: int, speeds: Speeds) -> float:
    """Seconds for a generation, where four times the penguins count as twice the generations."""
    work = plan.search.work(plan.params, plan.problem)
    return speeds.seconds(work, _batch(plan, runs)) / math.sqrt(plan.population)


def _batch(plan: Plan, runs: int) -> int:
    return runs if plan.limits.time_limit is None else 1


def _gpu_speeds(backend: CudaBackend, plan: Plan, runs: int) -> Speeds:
    penguins = _batch(plan, runs) * plan.population
    mapping = mapping_for(penguins, plan.problem, backend.gpu.card.multiprocessors)
    with backend.mapped(mapping):
        return _speeds(f"{backend.identity}, by {mapping}", lambda: measure(backend))


def _speeds(hardware: str, measured: Callable[[], Speeds]) -> Speeds:
    if (stored := recall(key := f"speeds of {hardware}")) is None:
        remember(key, stored := measured())
    return Speeds(stored[0], *(Rate(*rate) for rate in stored[1:]))
