"""Shared, small and locked-down machines: what goes wrong there is survived, or named."""

import ctypes
import importlib.util
import shutil

import numpy as np
import pytest

import gpu_gapseoa as gp
from gpu_gapseoa.backends import open_cpu
from gpu_gapseoa.backends.cuda import beam, driver, gpu, probe
from gpu_gapseoa.backends.cuda.annealer import MAPPINGS
from gpu_gapseoa.backends.heat_bath import Heat
from gpu_gapseoa.backends.parity import sample_turn
from gpu_gapseoa.backends.protocol.annealing import Annealing
from gpu_gapseoa.problem.problem import Problem

from helpers import need, python, random_times, self_check, small_steps
from hostcuda import host

SOLVE = "solve", "ta001", "--algorithm", "ga", "--generations", 2, "--json"
SHORT = {"params": small_steps("ga-pseoa-plus"), "population": 4, "seed": 1}


def test_little_free_memory_is_used_or_passed_over(host_cuda, caplog):
    host_cuda(profile="little memory")
    shop = gp.read("ta001")
    on_auto, on_cuda = (gp.solve(shop, generations=4, backend=b, **SHORT) for b in ("auto", "cuda"))
    assert (on_auto.backend, on_cuda.backend, on_auto.order) == ("cpu", "cuda", on_cuda.order)
    assert "too little free memory" in caplog.text
    timed = gp.solve(shop, time_limit=0.01, backend="cuda", **SHORT)
    assert 8 < timed.params["beam_megabytes"] < 64


def test_too_large_a_population_goes_to_the_cpu_or_is_refused_with_what_fits(host_cuda):
    stand_in = host_cuda(profile="little memory")
    stand_in.free_bytes = 32 * 2**20 + 1000 * 5 * 52 * 4 // 3 + 1
    shop, options = gp.read("ta001"), {"algorithm": "ga-pseoa", "generations": 1}
    with pytest.raises(gp.InputError, match="at most 1,000 would"):
        gp.solve(shop, population=1001, backend="cuda", **options)
    assert gp.solve(shop, population=1000, backend="cuda", **options).generations == 1
    assert gp.solve(shop, population=1001, **options).backend == "cpu"


@pytest.mark.parametrize("cuda", [pytest.param("device", marks=pytest.mark.gpu)], indirect=True)
def test_a_limit_of_cupys_pool_is_heeded_beforehand(cuda):
    pool, run = cuda.xp.get_default_memory_pool(), {"algorithm": "ga", "generations": 0}
    earlier, held = pool.get_limit(), pool.malloc(2**22)
    pool.set_limit(size=pool.used_bytes() + 34 * 2**20)
    try:
        assert cuda.gpu.free_bytes() == 34 * 2**20
        with pytest.raises(gp.InputError, match="at most 5,041 would"):
            gp.solve(gp.read("ta001"), population=10**6, backend="cuda", **run)
        assert gp.solve(gp.read("ta001"), population=5041, backend="cuda", **run).backend == "cuda"
    finally:
        pool.set_limit(size=earlier)
        del held


@pytest.mark.parametrize(
    ("profile", "warps"), [("P100", 2), ("T4", 3), ("RTX 4090", 3), ("H100", 8)]
)
def test_long_orders_ask_for_more_shared_memory(host_cuda, profile, warps):
    stand_in, problem = host_cuda(profile=profile), gp.read("ta111").ticks.problem
    colony, plan = probe.probed(0).colony(problem, [1]), Annealing(1, 500, np.array([[6, 1]]))
    stand_in.skipped_blocks = lambda name, blocks: blocks
    colony.anneal(penguins := colony.population(1056), penguins, plan, np.array([[Heat.at(2)]]))
    annealer = colony._annealer
    blocks = (stand_in.cards[0].shared_bytes + 1024) // (annealer._shared_bytes + 1024)
    assert blocks * annealer._block // 32 == warps


def test_no_free_memory_at_all(host_cuda, gapseoa):
    host_cuda().free_bytes = 0
    outcome = gapseoa(*SOLVE)
    assert (outcome.json["backend"], "Out of memory" in outcome.err) == ("cpu", True)


@pytest.mark.slow
@pytest.mark.parametrize("cache_works", [True, False])
def test_cupy_is_imported_where_the_home_cannot_be_written(tmp_path, cache_works):
    need(importlib.util.find_spec("cupy"), "CuPy is not installed")
    (tmp_path / "file").touch()  # Even root can make no folder below it.
    home = tmp_path / "file" / "home"
    assert "NotADirectoryError" in python("-c", "import cupy", HOME=home).stderr
    script = (
        "import os; from gpu_gapseoa.backends.cuda import driver, loading;"
        "loading.import_cupy(driver.Card(0, 'T4', 75, 13000, 40));"
        "print(os.environ.get('CUPY_CACHE_IN_MEMORY'))"
    )
    run = python("-c", script, HOME=home, GAPSEOA_CACHE=tmp_path if cache_works else home)
    assert (run.stdout.strip(), run.stderr) == ("None" if cache_works else "1", "")


def test_a_cache_that_cannot_be_written_only_costs_the_self_check(host_cuda, tmp_path, monkeypatch):
    host_cuda()
    (tmp_path / "file").touch()
    monkeypatch.setattr("gpu_gapseoa.backends.cache.cache_folder", lambda: tmp_path / "file" / "x")
    assert gp.solve(gp.read("ta001"), algorithm="neh", backend="cuda").makespan == 1286


def test_a_failure_to_write_inside_cupy_is_named(host_cuda, gapseoa):
    def refuse(name, args):
        raise PermissionError(13, "Permission denied", "kernel_cache")

    host_cuda().before_launch = refuse
    assert "Permission denied" in gapseoa(*SOLVE).err
    assert gapseoa(*SOLVE, "--backend", "cuda").code == 2


def test_only_the_chosen_device_gets_a_context(host_cuda, gapseoa):
    stand_in = host_cuda(profile="two devices")
    assert gapseoa(*SOLVE, "--device", 1).json["backend"] == "cuda"
    assert stand_in.contexts == {1}
    assert "the last is 1" in gapseoa(*SOLVE, "--device", 2).err


def test_a_device_that_the_caller_uses_is_selected_again(host_cuda, gapseoa):
    stand_in = host_cuda(profile="two devices")
    stand_in.empty((1,), np.uint8)
    gapseoa(*SOLVE, "--device", 1)
    assert (stand_in.current, stand_in.contexts) == (0, {0, 1})


@pytest.mark.parametrize(
    ("jobs", "machines", "window", "mapping"),
    [(800, 60, 800, "warp"), (10_000, 500, 10_000, "warp"), (800, 20, 800, "thread")],
)
def test_long_annealing_is_cut_into_short_launches(host_cuda, jobs, machines, window, mapping):
    """At 100 cycles for each machine and lane of a step, a T4 needs 60 ms for 10^6 of them."""
    stand_in, steps = host_cuda(profile="T4"), []
    backend = probe.probed(0)
    stand_in.skipped_blocks = lambda name, blocks: blocks
    stand_in.before_launch = lambda name, args: steps.append(range(*args[-2:]))
    with backend.mapped(mapping):
        colony = backend.colony(Problem(random_times(0, jobs, machines)), [1])
    penguins, plan = colony.population(32), Annealing(9, window, np.array([[32, 1]], np.int32))
    heat = np.array([[Heat.at(2)] * 9])
    stand_in.waits = 0
    colony.anneal(penguins, penguins, plan, heat)
    assert [step for launch in dict.fromkeys(steps) for step in launch] == list(
        range(9 * 2 * window)
    )
    assert max(map(len, steps)) * (machines + 32) < 10**6
    # The host holds back without ever letting the queue run dry.
    assert stand_in.waits == 0 and stand_in.queries < len(steps)
    assert stand_in.queries or jobs < 10_000


@pytest.mark.parametrize("mapping", MAPPINGS)
def test_annealing_may_be_cut_at_any_step(host_cuda, mapping, monkeypatch):
    stand_in = host_cuda()
    cuda = probe.probed(0)
    monkeypatch.setattr(gpu, "CELLS_PER_THREAD", 1)
    found = []
    with cuda.mapped(mapping):
        for backend in cuda, open_cpu():
            colony = backend.colony(Problem(random_times(0, 9, 5)), [1])
            penguins, records = map(colony.population, (2, 2))
            colony.initialise(penguins)
            plan = Annealing(2, 6, np.array([[3, 2]], np.int32))
            colony.anneal(penguins, records, plan, np.array([[Heat.at(9), Heat.at(4)]]))
            found.append([*colony.read(penguins), *colony.read(records)])
    assert stand_in.launches.count("anneal") == 24
    assert all(map(np.array_equal, *found))


@pytest.mark.parametrize("constraint", ["none", "blocking"])
def test_annealing_by_thread_fills_every_multiprocessor(host_cuda, constraint):
    stand_in, blocks = host_cuda(profile="H100"), []
    cuda, problem = probe.probed(0), gp.read("ta051", constraint=constraint).ticks.problem
    stand_in.skipped_blocks = lambda name, count: [blocks.append(count), count][1]
    plan, heat = Annealing(40, 50, np.array([[31, 1]] * 8, np.int32)), np.array([[Heat.at(2)] * 40])
    sizes = {132 * 64: 132, 10**5: 4 * 132}
    if constraint == "blocking":
        sizes[cuda.busy_penguins(problem)] = 2 * 132
    for size, wanted in sizes.items():
        colony = cuda.colony(problem, [1])
        colony.anneal(penguins := colony.population(size), penguins, plan, heat)
        assert blocks[0] >= wanted
        blocks.clear()


def test_a_huge_level_and_a_huge_dive_are_cut(host_cuda):
    stand_in, seen = host_cuda(profile="T4"), []
    times = random_times(0, 500, 20)
    colony = probe.probed(0).colony(Problem(times), [1])
    stand_in.skipped_blocks = lambda name, blocks: blocks
    stand_in.before_launch = lambda name, args: seen.append((name, args))
    penguins = colony.population(465_920)
    colony.dive(penguins, penguins, colony.population(1), 10)
    # Each job moves some 500 bytes, and a T4 manages 10 GB in 50 ms.
    assert max(args[1] - args[0] for _, args in seen) * 500 * 500 < 2 * 10**10
    turn = sample_turn(colony, times, 1_800_000, 1)
    turn.beam.count, turn.beam.has_nodes = 1_800_000, True
    forecast = beam.Forecast.of(turn, [], 1, 20)
    colony._beams._launch(stand_in.empty((1, 1), np.int64), [forecast], 1, lambda: None)
    blocks, _, most_effort = seen[-1][1][-3:]
    launches = stand_in.launches.count("advance")
    assert forecast.effort / launches < int(blocks) * most_effort < forecast.effort


@pytest.mark.parametrize("cuda", [pytest.param("device", marks=pytest.mark.gpu)], indirect=True)
def test_the_reserve_for_local_memory_is_what_the_kernel_asks(cuda):
    small, large = (gp.Instance(random_times(0, 9, m), constraint="blocking") for m in (5, 100))
    reserved = cuda.free_bytes(small.ticks.problem) - cuda.free_bytes(large.ticks.problem)
    # Annealing holds at least three fronts of 100 machines.
    assert reserved > 0.7 * cuda.gpu.card.multiprocessors * 2048 * 3 * 400


def test_a_card_with_no_dot_products_agrees_with_the_cpu(host_cuda):
    host_cuda(profile="P100")
    assert self_check(probe.probed(0)) is None


@pytest.fixture
def mock_driver(monkeypatch):
    """Loads a library with the driver's functions, whose cuInit returns the given status."""
    need(shutil.which("g++"), "needs g++")
    library = host.build(
        """#include <string.h>
        extern "C" {
        int status;
        int cuInit(unsigned) { return status; }
        int cuGetErrorName(int code, const char** name) {
            *name = code == 803 ? "CUDA_ERROR_SYSTEM_DRIVER_MISMATCH" : nullptr; return !*name; }
        int cuDeviceGetCount(int* count) { *count = 2; return 0; }
        int cuDriverGetVersion(int* version) { *version = 12040; return 0; }
        int cuDeviceGet(int* handle, int number) { *handle = number + 7; return 0; }
        int cuDeviceGetName(char* name, int, int) { strcpy(name, "Mock"); return 0; }
        int cuDeviceGetUuid_v2(char* uuid, int handle) { memset(uuid, handle, 16); return 0; }
        int cuDevicePrimaryCtxGetState(int handle, unsigned*, int* active) {
            *active = handle == 8; return 0; }
        int cuDeviceGetAttribute(int* value, int kind, int handle) {
            *value = kind == 75 ? handle : kind == 76 ? 5 : kind == 16 ? 40
                : kind == 97 ? 65536 : 3 * (handle == 8);
            return 0; }
        }""",
        ["-shared", "-fPIC"],
    )
    loaded = ctypes.CDLL(library)
    monkeypatch.setattr(driver, "_library", lambda: loaded)
    return lambda status: setattr(ctypes.c_int.in_dll(loaded, "status"), "value", status)


def test_driver_calls(mock_driver):
    mock_driver(0)
    assert driver.cards() == [
        (0, "Mock", 75, 12040, 40, False, 65_536),
        (1, "Mock", 85, 12040, 40, True, 65_536),
    ]
    assert (driver.has_context(0), driver.has_context(1)) == (False, True)
    assert (driver.identity_of(0), driver.identity_of(1)) == ("07" * 16, "08" * 16)
    mock_driver(100)
    assert driver.cards() == []


@pytest.mark.parametrize("cuda", [pytest.param("device", marks=pytest.mark.gpu)], indirect=True)
def test_a_timed_sweep_runs_on_a_card(cuda, tmp_path):
    run = {"algorithms": "ga", "time_limit": 0.05, "seeds": "1-2", "threads": 1}
    assert gp.sweep("ta001", backend="cuda", out=tmp_path, **run).finished == 2
    assert [row["backend"] for row in gp.load_runs(tmp_path)] == ["cuda", "cuda"]


@pytest.mark.parametrize(
    ("status", "cause"),
    [
        (803, "CUDA_ERROR_SYSTEM_DRIVER_MISMATCH. The driver's library"),
        (46, "busy"),
        (7, "error 7"),
    ],
)
def test_a_failing_driver_is_named(mock_driver, gapseoa, tmp_path, status, cause):
    mock_driver(status)
    on_auto, on_cuda, doctor = gapseoa(*SOLVE), gapseoa(*SOLVE, "--device", 0), gapseoa("doctor")
    assert (on_auto.json["backend"], on_cuda.code, doctor.code) == ("cpu", 2, 1)
    swept = gapseoa("sweep", "ta001", "--generations", 0, "--threads", 1, "--out", tmp_path)
    assert swept.code == 0
    assert all(cause in text for text in (on_auto.err, on_cuda.err, doctor.out, swept.err))


def test_a_busy_exclusive_device_is_named(host_cuda, gapseoa):
    stand_in = host_cuda(profile="two devices")
    stand_in.cards, stand_in.busy = [c._replace(exclusive=True) for c in stand_in.cards], {0}
    assert "is in exclusive mode, and busy with another process" in gapseoa(*SOLVE).err
    assert gapseoa(*SOLVE, "--device", 1).json["backend"] == "cuda"
