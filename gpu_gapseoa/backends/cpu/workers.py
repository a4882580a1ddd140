"""Spreads a kernel's items over threads."""

import itertools
import os
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache, lru_cache

from ..host import core_count

# Costs are rough nanoseconds. They only cut work into pieces and never change a result.
WORTH_A_THREAD = 300_000
LONGEST_PIECE = 10_000_000
PIECES_PER_THREAD = 16


# Gives a worker, by number, the arguments that hold its own arrays: one, or none.
Scratch = Callable[[int], tuple[object, ...]]
Kernel = Callable[..., None]


def per_worker(make: Callable[[], object]) -> Scratch:
    """Each worker gets what `make` gives it once."""
    return cache(lambda worker: (make(),))


def no_scratch(worker: int) -> tuple[object, ...]:
    """For a kernel that needs no memory of its own."""
    return ()


class _Pools(threading.local):
    """Each calling thread has its own, so that no search waits in line behind another."""

    def __init__(self) -> None:
        # Kept between calls, since new threads start slowly; per process, since fork loses them.
        self.of = lru_cache(4)(lambda process, size: ThreadPoolExecutor(size, "gapseoa"))


_pools = _Pools()


class Workers:
    """The calling thread and `threads` - 1 others."""

    def __init__(self, threads: int | None) -> None:
        self.threads = threads or core_count()

    def run(
        self,
        kernel: Kernel,
        items: int,
        cost: float,
        poll: Callable[[], None],
        args: tuple[object, ...],
        scratch: Scratch = no_scratch,
    ) -> None:
        """Calls `kernel(first, last, *scratch, *args)` until it has covered range(items)."""
        total = items * cost
        threads = max(1, min(self.threads, items, int(total // WORTH_A_THREAD)))
        if threads == 1 and total <= LONGEST_PIECE:
            kernel(0, items, *scratch(0), *args)
            poll()
            return
        # Compiles on this thread, whose clock knows to leave that out.
        kernel(0, 0, *scratch(0), *args)
        share = max(WORTH_A_THREAD, min(LONGEST_PIECE, total / threads / PIECES_PER_THREAD))
        piece = max(1, int(share // cost))
        starts = itertools.count(0, piece)
        abandoned = False

        def work(worker: int) -> None:
            while not abandoned and (first := next(starts)) < items:
                kernel(first, min(first + piece, items), *scratch(worker), *args)
                if worker == 0:
                    poll()

        pool = _pools.of(os.getpid(), self.threads - 1 or 1)
        helpers = [pool.submit(work, worker) for worker in range(1, threads)]
        try:
            work(0)
        except BaseException:
            abandoned = True
            raise
        finally:
            wait(helpers)
        for helper in helpers:
            helper.result()
