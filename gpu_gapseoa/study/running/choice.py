"""Picks the workers for a sweep."""

import logging
from functools import partial

from ...backends import check_choice
from ...backends.cuda import driver
from ...backends.host import IDLE_BYTES, core_count, memory_bytes
from ...errors import BackendError
from ...problem.objectives import Objective
from ...solving.hardware import Request, backend_for
from ...solving.plan import Plan
from .cells import Pairing
from .cluster import Cluster
from .workers import Processes, SweepWorkers

log = logging.getLogger(__name__)


def start_workers(
    cells: list[Pairing],
    objective: Objective,
    seeds: int,
    backend: str,
    threads: int | None,
    device: int | None,
    scheduler: str | None,
) -> SweepWorkers:
    """Refuses a population that none of them could hold."""
    check_choice(backend, threads, device)
    if scheduler is not None:
        return Cluster(scheduler, backend, device, cells)
    requests: list[Request] = [
        partial(Plan.of, shop, variant.chosen, variant.params, limits, objective=objective)
        for shop, variant, limits, *_ in cells
        if not variant.is_function
    ]
    # With no device in sight, this process need not load numba at all.
    if backend == "cuda" or device is not None or (backend == "auto" and _may_have_a_device()):
        chosen = backend_for(requests, seeds, backend, threads, device)
        if chosen.name == "cuda":
            plans = [request(chosen) for request in requests]
            for plan in plans:
                plan.check_memory()
            card_bytes = min((chosen.free_bytes(plan.problem) for plan in plans), default=0)
            # The provers of a whole batch work on the host, so it gets all the cores.
            return SweepWorkers("cuda", card_bytes, chosen.threads)
    memory, cores = memory_bytes(), min(threads or core_count(), core_count())
    room = memory // (IDLE_BYTES + max(cell.run_bytes(memory) for cell in cells))
    if (workers := max(1, min(cores, room))) < cores:
        log.warning("Using %s of %s cores, since memory holds no more runs.", workers, cores)
    return Processes(workers) if workers > 1 else SweepWorkers("cpu")


def _may_have_a_device() -> bool:
    try:
        return bool(driver.cards())
    except BackendError:  # Choosing a backend will say what is wrong with the driver.
        return True
