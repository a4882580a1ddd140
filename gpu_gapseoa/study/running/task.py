"""A batch of seeds, as it travels to a worker and back. A worker needs no file but its cache."""

import platform
import threading
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import cache, partial
from importlib import metadata
from typing import Any

from ... import __version__
from ...errors import BackendError
from ...problem.instance import Instance
from ...search import algorithm_named
from ...search.stopping import Limits
from ...solving.hardware import backend_for
from ...solving.plan import Plan
from ...solving.result import Result
from ..design import Variant

STORED_HISTORY = 64
# Threads of one process share the interpreter lock and any device, so timed runs take turns.
_timed_run = threading.Lock()


@dataclass(frozen=True)
class Task:
    shop: Instance
    variant: Variant
    seeds: list[int]
    limits: Limits
    backend: str
    device: int | None
    version: str = __version__


# For each seed, its row or the message of its failure.
Outcome = dict[int, dict[str, Any] | str]


def perform(task: Task) -> Outcome:
    try:
        if task.version != __version__:
            raise BackendError(f"A worker has version {__version__}, and the sweep {task.version}.")
        variant, runs = task.variant, len(task.seeds)
        request = partial(Plan.of, task.shop, variant.algorithm, variant.params, task.limits)
        with _timed_run if task.limits.time_limit is not None else nullcontext():
            plan = request(backend_for([request], runs, task.backend, 1, task.device))
            if runs > 1 and plan.population * runs > plan.capacity(beams=1):
                raise MemoryError
            return {result.seed: _row(result) for result in plan.solve_batch(task.seeds)}
    except Exception as error:
        if len(task.seeds) == 1:
            return failure(task, error)
    # Halving finds a batch that fits, and keeps one bad run from taking the others with it.
    middle = len(task.seeds) // 2
    first, second = (replace(task, seeds=s) for s in (task.seeds[:middle], task.seeds[middle:]))
    return perform(first) | perform(second)


def failure(task: Task, error: BaseException) -> Outcome:
    return dict.fromkeys(task.seeds, f"{type(error).__name__}: {error}")


def _row(result: Result) -> dict[str, Any] | str:
    if result.stopped_by == "device_error":
        return "BackendError: the device failed in the middle of the run."
    history = result.history
    kept = sorted({i * (len(history) - 1) // (STORED_HISTORY - 1) for i in range(STORED_HISTORY)})
    fields = "makespan lower_bound optimal generations seconds stopped_by params backend hardware"
    return {
        **{field: getattr(result, field) for field in fields.split()},
        "job_order": [job + 1 for job in result.order],
        "history": [tuple(history[index]) for index in kept],
        "versions": _versions(),
        "algorithm_version": algorithm_named(result.algorithm).VERSION,
    }


@cache
def _versions() -> str:
    libraries = ", ".join(f"{name} {metadata.version(name)}" for name in ("numpy", "numba"))
    return f"gpu-gapseoa {__version__}, Python {platform.python_version()}, {libraries}"
