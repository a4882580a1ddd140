"""The workers of a Dask scheduler."""

import logging
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager

import numpy as np
from typing_extensions import override

from ...backends import choose_backend
from ...backends.cuda import driver
from ...backends.host import dask_share, memory_bytes
from ...dynamic import Handle
from ...errors import BackendError, InputError
from ...problem.problem import Problem
from .cells import Pairing
from .task import Task, perform
from .workers import Pool

log = logging.getLogger(__name__)

CONNECT_SECONDS = 15


class Cluster(Pool):
    """The workers of a Dask scheduler."""

    def __init__(
        self, address: str, backend: str, device: int | None, cells: list[Pairing]
    ) -> None:
        super().__init__(backend)
        try:
            from distributed import Client
        except ImportError:
            raise BackendError(
                'A scheduler needs the `dask` extra: pip install "dask[distributed]"'
            ) from None
        self._address, self._had_workers = address, True
        try:
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, RuntimeError) as error:
            raise BackendError(f"Cannot reach a Dask scheduler at {address}: {error}") from None
        self._executor = self._client.get_executor(pure=False)
        with self._connected():
            if not self._client.nthreads():
                log.warning("Waiting for the first worker to join %s.", address)
                self._client.wait_for_workers(1)
            memories = self._client.run(_memory_for_a_run, on_error="return").values()
            if backend != "cpu":
                self.card_bytes = self._room_on_cards(device, cells)
        if backend == "cuda":
            self.card_bytes = self.card_bytes or 0
        try:
            for cell in cells:
                cell.run_bytes(max((m for m in memories if isinstance(m, int)), default=2**62))
        except InputError:
            self.close()
            raise

    def _room_on_cards(self, device: int | None, cells: list[Pairing]) -> int | None:
        """The least memory that any task will find, if all workers have a card."""
        found = self._client.run(_usable_card, device, on_error="return")
        for error in [card for card in found.values() if isinstance(card, Exception)][:1]:
            log.warning("A worker cannot use its CUDA device: %s", error)
        if not all(isinstance(card, tuple) for card in found.values()):
            return None
        tasks, threads = Counter[str](), self._client.nthreads()
        for worker, (identity, _) in found.items():
            tasks[identity] += threads.get(worker, 1)
        if len(tasks) < len(found) and any(cell.limits.time_limit for cell in cells):
            log.warning("Several workers share a card, so their timed runs take turns.")
        return min((free // tasks[identity] for identity, free in found.values()), default=0)

    @contextmanager
    def _connected(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            raise BackendError(
                f"Lost the Dask scheduler at {self._address}, or it restarted. "
                "Finished runs are stored; run the same command again to go on."
            ) from error

    @override
    def size(self) -> int:
        with self._connected():
            threads = sum(self._client.nthreads().values())
        if self._had_workers and not threads:
            log.warning(
                "No worker is left at %s. Waiting for one; finished runs are stored.", self._address
            )
        self._had_workers = bool(threads)
        return max(1, threads)

    @override
    def check_after(self, error: Exception) -> None:
        # A scheduler that restarts forgets its tasks, and its client then cancels them.
        if isinstance(error, CancelledError):
            with self._connected():
                raise error

    @override
    def tasks_at_once(self) -> int:
        # A backlog hides the round trips, and tells an adaptive cluster to grow.
        return 2 * self.size() + 16

    @override
    def submit(self, task: Task) -> Handle:
        with self._connected():
            return self._executor.submit(perform, task)

    @override
    def close(self) -> None:
        self._client.close(timeout=5)


def _usable_card(device: int | None) -> tuple[str, int] | None:
    """Its identity and its free bytes. A driver alone is not enough: CuPy must run a kernel."""
    if not driver.cards():
        return None
    backend = choose_backend("cuda", 1, device)
    return driver.identity_of(backend.device or 0), backend.free_bytes(
        Problem(np.ones((1, 1), int))
    )


def _memory_for_a_run(dask_worker: Handle) -> int:
    return min([memory_bytes(), *dask_share(dask_worker)])
