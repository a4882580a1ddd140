"""The instances that the quality benchmarks run on."""

import numpy as np

import gpu_gapseoa as gp

PANEL = "ta041 ta042 ta051 ta052 ta081 ta101 ta111 VFR100_60_1 VFR400_40_1 VFR800_60_1".split()


def structured(kind: str, jobs: int, machines: int, seed: int) -> gp.Instance:
    """Shops with the structure of real ones, which uniform random times lack."""
    random = np.random.default_rng(seed)
    noise = random.integers(1, 100, (jobs, machines))
    times = {
        "job-correlated": random.integers(5, 80, (jobs, 1)) + noise // 4,
        "machine-correlated": random.integers(5, 50, (1, machines)) + noise // 2,
        "bottleneck": noise + 12 * (np.arange(machines) == machines // 2),
        "wide times": np.rint(random.lognormal(8, 1, (jobs, machines))),
    }[kind]
    return gp.Instance(times, f"{kind} {jobs}x{machines} #{seed}")


STRUCTURES = "job-correlated", "machine-correlated", "bottleneck", "wide times"


def uniform(jobs: int, machines: int, seed: int) -> gp.Instance:
    times = np.random.default_rng([jobs, machines, seed]).integers(1, 100, (jobs, machines))
    return gp.Instance(times, f"uniform {jobs}x{machines} #{seed}")
