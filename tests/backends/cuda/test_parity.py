"""Whole runs on CUDA equal the CPU bit for bit: on the host, sanitized, and on any real device."""

import numpy as np
import pytest

import gpu_gapseoa as gp
from gpu_gapseoa.backends import choose_backend
from gpu_gapseoa.backends.cuda import colony, gpu, probe, sources
from gpu_gapseoa.backends.parity import first_difference
from gpu_gapseoa.search import ALGORITHMS
from gpu_gapseoa.solving.diagnosis import same_run

from helpers import random_times, small_steps

# Each pair of machine count and time width is a compilation; the rest of the shape is random.
KINDS = [(1, 9), (5, 99), (5, 60_000), (9, 900_000), (20, 99), (67, 99)]


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize(("machines", "high"), KINDS)
def test_whole_runs(cuda, algorithm, machines, high):
    random = np.random.default_rng([machines, high, len(algorithm)])
    times = random_times(random, random.integers(2, 24), machines, high)
    seeds = random.integers(2**63, size=random.integers(1, 4)).tolist()
    population = int(random.integers(3, 90))
    params = small_steps(algorithm, population=population, groups=3, migration_interval=2)
    assert same_run((cuda, choose_backend("cpu")), algorithm, times, seeds, params, 5)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_short_launches_and_times_outside_shared_memory(cuda, algorithm, monkeypatch):
    monkeypatch.setattr(sources, "SHARED_BYTES", 64)
    monkeypatch.setattr(gpu, "CELLS_PER_LAUNCH", 1)
    cuda.gpu.card = cuda.gpu.card._replace(multiprocessors=1)
    monkeypatch.setattr(colony, "CELLS_PER_THREAD", 200)
    params = small_steps(algorithm, population=150)
    assert same_run(
        (cuda, choose_backend("cpu")), algorithm, random_times(1, 14, 5), [1, 2], params, 3
    )


def test_solve_gives_the_same_result(cuda):
    on_cuda, on_cpu = (
        gp.solve(gp.read("ta001"), algorithm="ga-pseoa", generations=20, seed=3, backend=name)
        for name in ("cuda", "cpu")
    )
    assert (on_cuda.backend, on_cuda.order) == ("cuda", on_cpu.order)


@pytest.mark.slow
def test_cooperating_threads_do_not_race(host_cuda):
    stand_in = host_cuda("thread")
    assert first_difference(probe.probed(0), choose_backend("cpu")) is None
    cooperative = {
        file
        for file in sources.kernel_files()
        if any(word in sources.text_of(f"{file}.cu") for word in ("__syncthreads", "stage("))
    }
    gp.makespans(gp.Instance(random_times(0, 3, 5)), [[0, 1, 2]], backend="cuda")
    assert cooperative <= set(stand_in.launches)
