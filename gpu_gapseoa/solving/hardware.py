"""`auto`: the GPU where it should be faster for the work in hand, and otherwise the CPU."""

import logging
from collections.abc import Callable, Sequence

from .. import __version__
from ..backends import choose_backend, open_cpu
from ..backends.cache import recall, remember
from ..backends.cuda.annealer import mapping_for
from ..backends.cuda.backend import CudaBackend
from ..backends.protocol.colony import Backend
from ..backends.speed import Rate, Speeds, measure
from ..errors import BackendError
from .demand import Demand
from .plan import Plan

log = logging.getLogger(__name__)

# Work that goes to more penguins is worth a little less: eight times as many count as six times.
WORTH_OF_PENGUINS = 0.85
# The same request on any backend. A timed one takes the population that keeps it busy.
Request = Callable[[Backend], Plan]


def backend_for(
    requests: Sequence[Request], runs: int, name: str, threads: int | None, device: int | None
) -> Backend:
    """For `runs` seeds of each request."""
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
        gpu_cost = sum(_cost_on_a_card(backend, plan, runs) for plan in on_gpu)
        speeds = _speeds(f"{cpu.hardware}, {__version__}", lambda: measure(open_cpu(1)))
        cpu_cost = sum(_cost_on_cores(speeds, plan, runs) for plan in on_cpu)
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


def _cost(plan: Plan, at_once: int, speeds: Speeds) -> float:
    """A run's seconds for a generation. Timed ones differ by backend, and are compared by work."""
    work = plan.search.work(plan.params, plan.problem)
    seconds = speeds.seconds(work, at_once) / at_once
    if plan.limits.time_limit is None:
        return seconds
    return seconds / (plan.params.get("dives", 1) * work.penguins**WORTH_OF_PENGUINS)


def _cost_on_cores(speeds: Speeds, plan: Plan, runs: int) -> float:
    at_once = runs if plan.limits.time_limit is None else 1
    return _cost(plan, at_once, speeds.on_threads(plan.backend.threads))


def _cost_on_a_card(backend: CudaBackend, plan: Plan, runs: int) -> float:
    """Of the batch that will run, which may hold fewer than all seeds."""
    demand = Demand.of(plan.search, plan.params, plan.problem, plan.limits)
    batch = min(runs, demand.seeds_on_a_card(backend.free_bytes(plan.problem)))
    mapping = mapping_for(batch * plan.population, plan.problem, backend.gpu.card.multiprocessors)
    with backend.mapped(mapping):
        speeds = _speeds(f"{backend.identity}, by {mapping}", lambda: measure(backend))
    return _cost(plan, batch, speeds)


def _speeds(hardware: str, measured: Callable[[], Speeds]) -> Speeds:
    if (stored := recall(key := f"speeds of {hardware}")) is None:
        remember(key, stored := measured())
    return Speeds(stored[0], *(Rate(*rate) for rate in stored[1:]))
