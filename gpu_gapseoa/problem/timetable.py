"""The recurrence of a flow shop in plain NumPy, on a bare matrix."""

from collections import deque
from collections.abc import Iterator
from typing import Any

import numpy as np

# So many cells at a time stay in the cache.
CELLS_AT_ONCE = 2**16
# With this many machines, a NumPy call for each job costs less than reading by columns.
WIDE = 100


def end_ticks(counts: np.ndarray, order: Any) -> np.ndarray:
    """When each operation ends, positions x machines."""
    ends = np.array(list(_ends(counts, order)))
    return ends if counts.shape[1] >= WIDE else ends.T


def makespan_ticks(counts: np.ndarray, order: Any) -> int:
    return int(deque(_ends(counts, order), maxlen=1)[0][-1])


def _ends(counts: np.ndarray, order: Any) -> Iterator[np.ndarray]:
    """For each job of a wide shop, or else for each machine. The recurrence is the same."""
    if counts.shape[1] >= WIDE:
        parts = (counts[jobs] for jobs in np.array_split(order, counts.size // CELLS_AT_ONCE + 1))
    else:
        parts = (part for part in [np.ascontiguousarray(counts[order].T)])
    ends: Any = 0
    for times in parts:
        work = np.cumsum(times, axis=1)
        for done, before in zip(work, work - times, strict=True):
            # The idle time so far is the longest that any operation of the line has had to wait.
            ends = done + np.maximum.accumulate(ends - before)
            yield ends
