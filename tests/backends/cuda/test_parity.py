"""Whole runs on CUDA equal the CPU bit for bit: on the host, sanitized, and on any real device."""

import re
from itertools import product

import numpy as np
import pytest

import gpu_gapseoa as gp
from gpu_gapseoa.backends import open_cpu
from gpu_gapseoa.backends.cuda import annealer, beam, gpu, probe, sources
from gpu_gapseoa.backends.cuda.annealer import MAPPINGS
from gpu_gapseoa.problem.objectives import OBJECTIVES
from gpu_gapseoa.problem.problem import Problem
from gpu_gapseoa.search import ALGORITHMS
from gpu_gapseoa.solving.diagnosis import same_run

from helpers import VARIANTS, random_times, random_variant, self_check, small_steps
from hostcuda import PROFILES
from hostcuda.host import kernels_in

# Branch and bound does on a device only what the default search does.
ON_DEVICE = [name for name in ALGORITHMS if name != "branch-and-bound"]
# Each pair of machine count and time width is a compilation; the rest of the shape is random.
KINDS = [(1, 9), (5, 99), (5, 60_000), (9, 900_000), (20, 99), (67, 99)]


@pytest.mark.parametrize("algorithm", ON_DEVICE)
@pytest.mark.parametrize(("machines", "high"), KINDS)
@pytest.mark.slow
def test_whole_runs(cuda, algorithm, machines, high):
    random = np.random.default_rng([machines, high, len(algorithm)])
    problem = Problem(random_times(random, random.integers(2, 24), machines, high))
    seeds = random.integers(2**63, size=random.integers(1, 4)).tolist()
    population = int(random.integers(3, 90))
    if algorithm == "ga-pseoa-plus" and machines > 32:
        population = 3 + population % 5  # Only warps can hold these, which is slow on the host.
    params = small_steps(algorithm, population=population, groups=3, migration_interval=2)
    assert same_run((cuda, open_cpu()), algorithm, problem, seeds, params, 5)


@pytest.mark.parametrize("case", [VARIANTS[at] for at in (0, 3, 4)], ids=str)
@pytest.mark.slow
def test_whole_runs_under_other_rules(cuda, case):
    problem = random_variant(case[0], *case)[0].ticks_for(OBJECTIVES[case[5]]).problem
    for algorithm in ON_DEVICE:
        params = small_steps(algorithm, population=6, beam_effort=0.1)
        assert same_run((cuda, open_cpu()), algorithm, problem, [1, 2], params, 6), algorithm


@pytest.mark.parametrize("algorithm", ON_DEVICE)
@pytest.mark.parametrize("mapping", MAPPINGS)
def test_short_launches_and_no_room_in_shared_memory(cuda, algorithm, mapping, monkeypatch):
    monkeypatch.setattr(sources, "MOST_STAGED_BYTES", 64)
    monkeypatch.setattr(annealer, "MOST_SHARED_BY_A_WARP", 64)
    monkeypatch.setattr(gpu, "CELLS_PER_MULTIPROCESSOR", 1)
    monkeypatch.setattr(gpu, "CELLS_PER_THREAD", 5000 if algorithm == "ga-pseoa-plus" else 100)
    monkeypatch.setattr(annealer, "MOST_WORKSPACE_BYTES", 5000)
    monkeypatch.setattr(beam, "EFFORT_PER_LAUNCH", 40_000)
    monkeypatch.setattr(beam, "WORTH_A_LAUNCH", 500)
    monkeypatch.setattr(cuda.gpu, "card", cuda.gpu.card._replace(multiprocessors=3))
    params = small_steps(algorithm, population=20 if algorithm == "ga-pseoa-plus" else 150)
    with cuda.mapped(mapping):
        assert same_run(
            (cuda, open_cpu()), algorithm, Problem(random_times(1, 14, 5)), [1, 2], params, 5
        )


@pytest.mark.parametrize("profile", [name for name in PROFILES if name != "small"])
@pytest.mark.parametrize("build", ["plain", "address"])
@pytest.mark.slow
def test_whole_runs_on_each_profile_and_mapping(host_cuda, build, profile):
    stand_in = host_cuda(build, profile)
    cuda, problem = probe.probed(len(stand_in.cards) - 1), Problem(random_times(2, 17, 5))
    for algorithm, mapping in product(ON_DEVICE, MAPPINGS):
        params = small_steps(algorithm, population=9, beam_effort=0.6)
        with cuda.mapped(mapping):
            assert same_run((cuda, open_cpu()), algorithm, problem, [1, 2], params, 8), algorithm


def test_solve_gives_the_same_result(cuda):
    on_cuda, on_cpu = (
        gp.solve(gp.read("ta001"), algorithm="ga-pseoa", generations=20, seed=3, backend=name)
        for name in ("cuda", "cpu")
    )
    assert (on_cuda.backend, on_cuda.order) == ("cuda", on_cpu.order)


@pytest.mark.slow
def test_cooperating_threads_do_not_race(host_cuda):
    stand_in = host_cuda("thread")
    assert self_check(probe.probed(0)) is None
    cooperative = {
        name
        for file in sources.kernel_files()
        if re.search(r"__sync|stage\(", text := sources.source(file))
        for name in kernels_in(text)
    }
    gp.makespans(gp.Instance(random_times(0, 3, 5)), [[0, 1, 2]], backend="cuda")
    for case in VARIANTS[3:5]:
        problem = random_variant(case[0], *case)[0].ticks_for(OBJECTIVES[case[5]]).problem
        for algorithm in "ga-pseoa-plus", "iterated-greedy":
            params = small_steps(algorithm, population=5, beam_effort=0.1)
            assert same_run((probe.probed(0), open_cpu()), algorithm, problem, [1], params, 6)
    shop, run = (
        gp.Instance(random_times(0, 12, 3)),
        {"backend": "cuda", "generations": 9, "seed": 1},
    )
    params = small_steps("ga-pseoa-plus", population=4, beam_effort=0, proving=0)
    gp.solve(shop.changed(factories=2), params=params, **run)
    gp.solve(shop, objective="makespan,flowtime", params=params, **run)
    assert {"anneal", "advance"} <= cooperative <= set(stand_in.launches)
