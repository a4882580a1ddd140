"""The recurrence of a flow shop in plain NumPy, on a bare matrix."""

from typing import Any

import numpy as np


def end_ticks(counts: np.ndarray, order: Any) -> np.ndarray:
    """When each operation ends, positions x machines."""
    times = counts[order]
    ends = np.cumsum(times, axis=0)
    for machine in range(1, counts.shape[1]):
        # The machine's idle time so far is the longest it has had to wait for any job.
        waits = ends[:, machine - 1] - (ends[:, machine] - times[:, machine])
        ends[:, machine] += np.maximum.accumulate(waits)
    return ends
