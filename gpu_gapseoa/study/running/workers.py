"""Who performs a sweep's tasks: this process, local worker processes, or a Dask cluster."""

import logging
import os
import signal
import threading
import time
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import contextmanager
from functools import partial
from typing import Any

from ...backends import check_choice
from ...backends.cuda import driver
from ...backends.host import core_count, memory_bytes
from ...errors import BackendError, InputError
from ...problem.objectives import Objective
from ...solving.hardware import Request, backend_for
from ...solving.plan import Plan
from .cells import Cell
from .task import Outcome, Task, failure, perform

log = logging.getLogger(__name__)

CONNECT_SECONDS = 15
IDLE_WORKER_BYTES = 250 * 2**20


class Workers:
    """This process alone."""

    def __init__(self, backend: str) -> None:
        self.backend, self.on_gpu = backend, backend == "cuda"

    def size(self) -> int:
        return 1

    def outcomes(self, tasks: Iterator[Task]) -> Iterator[tuple[Task, Outcome]]:
        return ((task, perform(task)) for task in tasks)

    def close(self) -> None:
        pass


class Pool(Workers):
    """Only a few tasks are out at a time, which keeps memory flat."""

    def submit(self, task: Task) -> Future[Outcome]:
        raise NotImplementedError

    def tasks_at_once(self) -> int:
        return self.size()

    def outcomes(self, tasks: Iterator[Task]) -> Iterator[tuple[Task, Outcome]]:
        out: dict[Future[Outcome], Task] = {}
        done: list[tuple[Task, Outcome]] = []
        while True:
            room = self.tasks_at_once()
            while len(out) < room and (task := next(tasks, None)):
                out[self.submit(task)] = task
            yield from done  # Stored while the workers are busy again.
            if not out:
                return
            finished = wait(out, timeout=2, return_when=FIRST_COMPLETED).done
            done = [_outcome(out.pop(future), future) for future in finished]


def _outcome(task: Task, future: Future[Outcome]) -> tuple[Task, Outcome]:
    try:
        return task, future.result()
    except Exception as error:  # The worker died.
        return task, failure(task, error)


class Processes(Pool):
    def __init__(self, workers: int) -> None:
        super().__init__("cpu")
        self._workers, self._executor = workers, None

    def size(self) -> int:
        return self._workers

    def tasks_at_once(self) -> int:
        return self._workers + 1  # So that none waits for this process to hand it the next.

    def submit(self, task: Task) -> Future[Outcome]:
        # loky needs no `__main__` guard in the user's script, and replaces a broken pool.
        from loky import get_reusable_executor

        executor = self._executor = get_reusable_executor(
            self._workers,
            timeout=30,
            initializer=_follow_parent,
            initargs=(os.getpid(),),
            env={"OPENBLAS_NUM_THREADS": "1", "GAPSEOA_CACHE": os.environ.get("GAPSEOA_CACHE", "")},
        )
        return executor.submit(perform, task)

    def outcomes(self, tasks: Iterator[Task]) -> Iterator[tuple[Task, Outcome]]:
        yield from super().outcomes(tasks)
        self._executor = None  # Idle workers may serve the next sweep.

    def close(self) -> None:
        if self._executor is not None:
            self._executor.shutdown(kill_workers=True)


def _follow_parent(parent: int) -> None:
    """Leaves signals to the parent, and exits when that is killed, so as not to hold a core."""
    for number in signal.SIGINT, signal.SIGTERM:
        signal.signal(number, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.3)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


class Cluster(Pool):
    def __init__(self, address: str, backend: str, cells: list[Cell]) -> None:
        super().__init__(backend)
        try:
            from distributed import Client
        except ImportError:
            raise BackendError(
                'A scheduler needs the `dask` extra: pip install "dask[distributed]"'
            ) from None
        self._address = address
        try:
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, RuntimeError) as error:
            raise BackendError(f"Cannot reach a Dask scheduler at {address}: {error}") from None
        self._executor = self._client.get_executor(pure=False)
        with self._connected():
            if not self._client.nthreads():
                log.warning("Waiting for the first worker to join %s.", address)
                self._client.wait_for_workers(1)
            cards = self._client.run(driver.cards, on_error="return").values()
            memories = self._client.run(memory_bytes, on_error="return").values()
        self.on_gpu = backend != "cpu" and all(isinstance(c, list) and c for c in cards)
        try:
            for cell in cells:
                cell.run_bytes(max((m for m in memories if isinstance(m, int)), default=2**62))
        except InputError:
            self.close()
            raise

    @contextmanager
    def _connected(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            raise BackendError(
                f"Lost the Dask scheduler at {self._address}. Finished runs are stored; "
                "run the same command again to go on."
            ) from error

    def size(self) -> int:
        with self._connected():
            return max(1, sum(self._client.nthreads().values()))

    def tasks_at_once(self) -> int:
        # A backlog hides the round trips, and tells an adaptive cluster to grow.
        return 2 * self.size() + 16

    def submit(self, task: Task) -> Any:
        with self._connected():
            return self._executor.submit(perform, task)

    def close(self) -> None:
        self._client.close(timeout=5)


def start_workers(
    cells: list[Cell],
    objective: Objective,
    seeds: int,
    backend: str,
    threads: int | None,
    device: int | None,
    scheduler: str | None,
) -> Workers:
    """Refuses a population that none of them could hold."""
    check_choice(backend, threads, device)
    if scheduler is not None:
        return Cluster(scheduler, backend, cells)
    requests: list[Request] = [
        partial(Plan.of, shop, variant.chosen, variant.params, limits, objective=objective)
        for shop, variant, limits, *_ in cells
        if not variant.is_function
    ]
    # With no device in sight, this process need not load numba at all.
    if backend == "cuda" or device is not None or (backend == "auto" and _may_have_a_device()):
        chosen = backend_for(requests, seeds, backend, threads, device)
        if chosen.name == "cuda":
            for request in requests:
                request(chosen).check_memory()
            return Workers("cuda")
    memory, cores = memory_bytes(), min(threads or core_count(), core_count())
    room = memory // (IDLE_WORKER_BYTES + max(cell.run_bytes(memory) for cell in cells))
    if (workers := max(1, min(cores, room))) < cores:
        log.warning("Using %s of %s cores, since memory holds no more runs.", workers, cores)
    return Processes(workers) if workers > 1 else Workers("cpu")


def _may_have_a_device() -> bool:
    try:
        return bool(driver.cards())
    except BackendError:  # Choosing a backend will say what is wrong with the driver.
        return True
