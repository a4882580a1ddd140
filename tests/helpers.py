"""Small tools that several test files share."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import gpu_gapseoa as gp
from gpu_gapseoa.search import ALGORITHMS

ROOT = Path(__file__).parent.parent
PAPER_TABLE_1 = [[6, 2, 4], [3, 6, 2], [1, 3, 1], [2, 1, 5]]


def need(present, reason):
    """Skips a test for a missing prerequisite, except in the project's own CI run."""
    if not present:
        (pytest.fail if os.environ.get("GAPSEOA_NO_SKIPS") else pytest.skip)(reason)


def random_times(seed, jobs, machines, high=99, low=0):
    return np.random.default_rng(seed).integers(low, high + 1, (jobs, machines))


def python(*args, timeout=240, cwd=None, stdin=None, **environment):
    """Runs a fresh interpreter."""
    return subprocess.run(
        [sys.executable, *map(str, args)],
        capture_output=True,
        text=True,
        timeout=timeout,
        cwd=cwd,
        input=stdin,
        env={**os.environ, **{name: str(value) for name, value in environment.items()}},
    )


def small_steps(algorithm, **more):
    """Parameters that keep a generation short enough for kernels that run on the host."""
    wanted = {"two_opt_tries": 3, "dives": 1, "window": 12, "beam_effort": 0.5, **more}
    return {name: wanted[name] for name in wanted if name in ALGORITHMS[algorithm].PARAMETERS}


def rows_of(folder):
    """A sweep's runs, without what depends on the clock or the hardware."""
    fields = "instance algorithm variant seed makespan order generations lower_bound optimal params"
    return [
        [*(run[field] for field in fields.split()), [point[::2] for point in run["history"]]]
        for run in gp.load_runs(folder)
    ]
