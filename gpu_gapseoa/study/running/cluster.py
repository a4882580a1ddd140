"""The workers of a Dask scheduler."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ...backends import choose_backend
from ...backends.cuda import driver
from ...backends.host import dask_share, memory_bytes
from ...errors import BackendError, InputError
from .cells import Cell
from .task import Task, perform
from .workers import Pool

log = logging.getLogger(__name__)

CONNECT_SECONDS = 15


class Cluster(Pool):
    def __init__(self, address: str, backend: str, device: int | None, cells: list[Cell]) -> None:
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
            memories = self._client.run(_memory_for_a_run, on_error="return").values()
            self.on_gpu = backend != "cpu" and self._all_have_cards(device, cells)
        self.on_gpu |= backend == "cuda"
        try:
            for cell in cells:
                cell.run_bytes(max((m for m in memories if isinstance(m, int)), default=2**62))
        except InputError:
            self.close()
            raise

    def _all_have_cards(self, device: int | None, cells: list[Cell]) -> bool:
        cards = list(self._client.run(_usable_card, device, on_error="return").values())
        for error in [card for card in cards if isinstance(card, Exception)][:1]:
            log.warning("A worker cannot use its CUDA device: %s", error)
        if not all(isinstance(card, str) for card in cards):
            return False
        if len(set(cards)) < len(cards) and any(cell.limits.time_limit for cell in cells):
            log.warning("Several workers share a card, so their timed runs take turns.")
        return True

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


def _usable_card(device: int | None) -> str | None:
    """A driver alone is not enough: CuPy must run a kernel on it."""
    if not driver.cards():
        return None
    return driver.identity_of(choose_backend("cuda", 1, device).device or 0)


def _memory_for_a_run(dask_worker: Any) -> int:
    return min([memory_bytes(), *dask_share(dask_worker)])
