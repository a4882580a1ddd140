"""A batch of seeds, as it travels to a worker and back. A worker needs no file but its cache."""

import gc
import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, redirect_stdout
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from ... import __version__
from ...backends.host import processor_name
from ...dynamic import Unchecked
from ...errors import BackendError, InputError
from ...problem.instance import Instance
from ...problem.objectives import Objective
from ...problem.order import Solution
from ...problem.schedule import Schedule, solution_for
from ...scripts import described
from ...search.stopping import Limits
from ...solving.hardware import backend_for
from ...solving.plan import Plan
from ...solving.result import front_of
from ...solving.user_algorithm import RunBudget, UserAlgorithm
from ..design import Variant
from ..locking import sole_user_of
from ..rows import RunRow, foreign_row, front_column, row_of, versions

# Threads of one process share the interpreter lock and any device, so timed runs take turns.
_timed_run = threading.Lock()


@dataclass(frozen=True)
class Task:
    """Some seeds of one variant on one shop."""

    shop: Instance
    objective: Objective
    variant: Variant
    seeds: list[int]
    limits: Limits
    backend: str
    device: int | None
    threads: int = 1
    version: str = __version__


# For each seed, its row or the message of its failure.
Outcome = dict[int, RunRow | str]


def perform(task: Task) -> Outcome:
    """Runs a task. An error becomes the failure of the seeds that cause it."""
    try:
        if task.version != __version__:
            raise BackendError(f"A worker has version {__version__}, and the sweep {task.version}.")
        objective = task.objective
        if (users := task.variant.users) and users.is_function:
            return {seed: _run_users(users, task, objective, seed) for seed in task.seeds}
        return _run_ours(task, objective)
    except Exception as error:
        if len(task.seeds) == 1:
            return failure(task, error)
    # Halving finds a batch that fits, and keeps one bad run from taking the others with it.
    first, second = halves(task)
    return perform(first) | perform(second)


def halves(task: Task) -> list[Task]:
    """Of a task with several seeds."""
    middle = len(task.seeds) // 2
    return [replace(task, seeds=seeds) for seeds in (task.seeds[:middle], task.seeds[middle:])]


def failure(task: Task, error: BaseException) -> Outcome:
    """Of all the task's seeds."""
    return dict.fromkeys(task.seeds, f"{type(error).__name__}: {error}")


def _run_ours(task: Task, objective: Objective) -> Outcome:
    variant, runs = task.variant, len(task.seeds)
    request = partial(
        Plan.of, task.shop, variant.chosen, variant.params, task.limits, objective=objective
    )
    plan = request(backend_for([request], runs, task.backend, task.threads, task.device))
    if runs > 1 and plan.population * runs > plan.capacity(beams=1):
        raise MemoryError
    with (
        _undisturbed(task, plan.backend.device),
        redirect_stdout(sys.stderr) if variant.users else nullcontext(),
    ):
        started = time.thread_time() - plan.backend.setup_cpu_seconds
        results = plan.solve_batch(task.seeds)
        spent = max(0.0, time.thread_time() - plan.backend.setup_cpu_seconds - started)
    if any(result.stopped_by == "device_error" for result in results):
        # Beams that outgrew the card's memory fit once `perform` has halved the batch.
        raise BackendError("the device failed in the middle of the run.")
    share = spent / (sum(result.seconds for result in results) or 1)
    return {result.seed: row_of(result, share * result.seconds) for result in results}


def _run_users(users: UserAlgorithm, task: Task, objective: Objective, seed: int) -> RunRow | str:
    limits = {name: value for name, value in vars(task.limits).items() if name in RunBudget._fields}
    goal = objective if objective.is_own else objective.name
    function, budget = users.load(), RunBudget(**limits, objective=goal)
    # Standard output is for --json alone.
    with _undisturbed(task), redirect_stdout(sys.stderr):
        started, cpu_before = time.perf_counter(), _cpu_seconds()
        try:
            answer = function(task.shop, seed, budget)
        except (Exception, SystemExit) as error:
            return described(error)
        seconds, cpu_seconds = time.perf_counter() - started, _cpu_seconds() - cpu_before
    try:
        answers = _points_in(answer) if objective.is_several else [answer]
        found = [solution_for(task.shop, _decided_in(one), "Its order") for one in answers]
    except InputError as error:
        return str(error)
    front = front_of([Schedule(task.shop, one, objective) for one in found])
    row = foreign_row(task.shop, objective, front[0], seconds) | front_column(front)
    where = {"backend": "function", "hardware": processor_name(), "versions": versions()}
    return row | where | {"cpu_seconds": cpu_seconds}


def _points_in(answer: Unchecked) -> list[Unchecked]:
    """For a front, a function may also give a list of answers."""
    points: Unchecked = getattr(answer, "front", answer)
    is_a_list = isinstance(points, list | tuple | np.ndarray) and len(points)
    return list(points) if is_a_list and not np.isscalar(points[0]) else [answer]


def _decided_in(answer: Unchecked) -> Unchecked:
    """A function may give a result or a schedule, another object with an `order`, or that alone."""
    solution = getattr(answer, "solution", answer)
    return solution if isinstance(solution, Solution) else getattr(answer, "order", answer)


def _cpu_seconds() -> float:
    """With other threads and programs, to which a user's function may hand its work."""
    return time.process_time() + os.times().children_user + os.times().children_system


@contextmanager
def _undisturbed(task: Task, device: int | None = None) -> Iterator[None]:
    if task.limits.time_limit is None:
        yield
        return
    with _timed_run, nullcontext() if device is None else sole_user_of(device):
        _collect_after_imports()
        yield


@cache
def _collect_after_imports() -> None:
    """Or else a full collection of all that they made would fall inside the first limit."""
    gc.collect()
