"""A lower bound on the makespan that needs no search."""

import numpy as np


def lower_bound(counts: np.ndarray) -> int:
    """The larger of a machine bound (Taillard, 1993) and a job bound, in ticks."""
    done = np.cumsum(counts, axis=1)
    before, after = done - counts, done[:, -1:] - done
    by_machine = counts.sum(axis=0) + before.min(axis=0) + after.min(axis=0)
    # Every other job holds the first machine before this one, or the last machine after it.
    least = np.minimum(counts[:, 0], counts[:, -1])
    by_job = done[:, -1] + (least.sum() - least)
    return int(max(by_machine.max(), by_job.max()))
