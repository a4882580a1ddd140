"""Taillard's instances, which need no file."""

import numpy as np


def taillard_times(seed: int, jobs: int, machines: int) -> np.ndarray:
    """Taillard's generator (EJOR 64(2), 1993), which fills the matrix machine by machine."""
    modulus = 2**31 - 1
    times = []
    for _ in range(jobs * machines):
        seed = 16807 * seed % modulus
        times.append(1 + 99 * seed // modulus)
    return np.array(times).reshape(machines, jobs).T
