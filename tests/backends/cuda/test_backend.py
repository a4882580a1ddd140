"""Choosing, refusing and losing a device, and what crosses the bus."""

import re
import sys

import numpy as np
import pytest

import gpu_gapseoa as gp
from gpu_gapseoa.backends import cache, choose_backend, speed
from gpu_gapseoa.backends.cuda import driver, probe, sources
from gpu_gapseoa.backends.cuda.annealer import MAPPINGS
from gpu_gapseoa.backends.cuda.backend import CudaBackend
from gpu_gapseoa.backends.heat_bath import NOISE
from gpu_gapseoa.solving import diagnosis

from helpers import random_times, small_steps

SOLVE = "solve", "ta001", "--algorithm", "ga", "--generations", 2, "--json"


@pytest.mark.slow
def test_without_a_device(gapseoa, monkeypatch):
    monkeypatch.setattr(driver, "cards", list)
    outcome = gapseoa(*SOLVE)
    assert outcome.json["backend"] == "cpu"
    assert "Using the CPU. No CUDA device or driver was found.\n" in outcome.err
    for insisting in ("--backend", "cuda"), ("--device", 0):
        refused = gapseoa(*SOLVE, *insisting)
        assert (refused.code, refused.out, "No CUDA device" in refused.err) == (2, "", True)
    assert gapseoa("doctor", "--json").json["devices"] == []


@pytest.mark.parametrize(
    ("capability", "version", "major"), [(80, 13000, 13), (70, 13000, 12), (80, 12040, 12)]
)
def test_device_without_cupy(gapseoa, monkeypatch, capability, version, major):
    probe.opened.cache_clear()
    monkeypatch.setattr(driver, "cards", lambda: [driver.Card(0, "Card", capability, version, 40)])
    monkeypatch.setitem(sys.modules, "cupy", None)
    outcome = gapseoa(*SOLVE)
    assert outcome.json["backend"] == "cpu"
    other = "nvidia-cuda-nvrtc nvidia-cuda-runtime" if major == 12 else "nvidia-cuda-nvrtc-cu12"
    assert f"pip uninstall -y cupy-cuda12x cupy-cuda13x {other}" in outcome.err
    assert f"pip install cupy-cuda{major}x" in outcome.err


def test_a_driver_for_cuda_11_needs_an_update(gapseoa, monkeypatch):
    monkeypatch.setattr(driver, "cards", lambda: [driver.Card(0, "Card", 75, 11080, 40)])
    monkeypatch.setitem(sys.modules, "cupy", None)
    advice = gapseoa(*SOLVE).err
    assert "for CUDA 11; update it" in advice and "pip" not in advice


def test_self_check_is_remembered_only_when_it_passes(host_cuda, monkeypatch, tmp_path, caplog):
    stand_in = host_cuda()
    monkeypatch.setattr(cache, "cache_folder", lambda: tmp_path)
    verdicts = ["dive", "dive", None, None]
    monkeypatch.setattr(CudaBackend, "by_each_mapping", lambda *_: verdicts.pop(0))
    assert choose_backend("auto").name == "cpu"
    assert "disagree on `dive`" in caplog.text
    with pytest.raises(gp.BackendError, match="disagree"):
        choose_backend("cuda")
    assert [choose_backend("auto").name for _ in range(3)] == ["cuda"] * 3
    assert verdicts == [None]
    stand_in.cards = [stand_in.cards[0]._replace(driver=13010)]
    choose_backend("auto")
    assert verdicts == []


def test_device_error_keeps_the_best_so_far(host_cuda, gapseoa):
    stand_in = host_cuda()
    choose_backend("cuda")
    stand_in.launches.clear()

    def fail_in_generation_4(name, args):
        if stand_in.launches.count("two_opt") == 3 and name == "two_opt":
            raise RuntimeError("cudaErrorIllegalAddress: an illegal memory access")

    stand_in.before_launch = fail_in_generation_4
    outcome = gapseoa(
        "solve", "ta001", "--algorithm", "ga-pseoa", "--seed", 1, "--device", 0, "--json"
    )
    expected = gp.solve(
        gp.read("ta001"), algorithm="ga-pseoa", seed=1, generations=3, backend="cpu"
    )
    fields = outcome._replace(code=0).json
    assert (outcome.code, fields["stopped_by"]) == (1, "device_error")
    assert fields["order"] == expected.to_dict()["order"]
    assert "cudaErrorIllegalAddress" in outcome.err


@pytest.mark.parametrize("algorithm", ["ga-pseoa-plus", "ga-pseoa", "ga", "pseoa"])
def test_traffic_does_not_grow_with_the_population(host_cuda, algorithm):
    stand_in, shop = host_cuda(), gp.Instance(random_times(4, 30, 12))

    def bytes_per_generation(population):
        totals = []
        gp.solve(
            shop,
            algorithm=algorithm,
            generations=4,
            population=population,
            params=small_steps(algorithm, beam_effort=0, proving=0, parents=4),
            seed=1,
            backend="cuda",
            callback=lambda _: totals.append(stand_in.uploaded + stand_in.downloaded),
        )
        return np.diff(totals)

    # The best order and its makespan, the heat, the least distance and the places that measure it;
    # a cycle's start or its polish moves three orders at most. The first generation also uploads
    # the noise and the trips, for its own rounds and for up to 12 before them, with their heat.
    limit = 8 + 2 * shop.jobs + (16 + 6 * shop.jobs + 16) * (algorithm == "ga-pseoa-plus")
    once = (2 * (NOISE.nbytes + 64) + 12 * 12) * (algorithm == "ga-pseoa-plus")
    for population in 64, 1024:
        first, *later = bytes_per_generation(population)
        assert 0 < max(first - once, *later) <= limit


@pytest.mark.parametrize("cuda", [pytest.param("device", marks=pytest.mark.gpu)], indirect=True)
def test_makespans_of_a_device_array_stay_there(cuda):
    cupy, shop = sys.modules["cupy"], gp.Instance(random_times(1, 9, 5) / 10)
    orders = np.random.default_rng(0).permuted(np.tile(np.arange(9), (300, 1)), axis=1)
    for backend in "auto", "cuda", "cpu":
        found = gp.makespans(shop, cupy.asarray(orders)[::2], backend=backend)
        assert isinstance(found, cupy.ndarray)
        assert np.array_equal(found.get(), gp.makespans(shop, orders[::2]))
    orders[7, 0] = 9
    with pytest.raises(gp.InputError, match="Row 7 of orders holds job 9"):
        gp.makespans(shop, cupy.asarray(orders))


def test_costs_download_only_a_verdict(host_cuda):
    stand_in = host_cuda()
    cuda, orders = choose_backend("cuda"), stand_in.asarray(np.tile(np.arange(20), (500, 1)))
    stand_in.uploaded = stand_in.downloaded = 0
    stand_in.module.ascontiguousarray = lambda array: array
    cuda.costs(gp.read("ta001").ticks.problem, orders)
    assert stand_in.downloaded < 16
    assert stand_in.uploaded < 500


def test_a_second_evaluation_neither_opens_the_device_nor_reads_a_source(host_cuda, monkeypatch):
    stand_in, evaluate = host_cuda(), lambda: gp.makespans(gp.read("ta001"), [range(20)], "cuda")
    evaluate()
    stand_in.launches.clear()
    for name in "text_of", "digest":
        monkeypatch.setattr(sources, name, None)
    assert (evaluate().tolist(), stand_in.launches) == ([1448], ["fill", "evaluate_checked"])


@pytest.mark.slow
def test_doctor_on_a_device(host_cuda, gapseoa, monkeypatch):
    stand_in = host_cuda()
    monkeypatch.setattr(diagnosis, "PARITY_SHOPS", [(6, 5, 1)])
    monkeypatch.setitem(diagnosis.PARITY_PARAMS, "population", 9)
    monkeypatch.setattr(speed, "SHOP", (9, 5))
    monkeypatch.setattr(speed, "MOST_PENGUINS", 32)
    outcome = gapseoa("doctor")
    assert (outcome.code, "every algorithm equals the CPU" in outcome.out) == (0, True)
    assert "makespans of 50 x 20 a second" in outcome.out
    timed = re.findall(r"anneal, (\w+) +[1-9][\d,]* steps a second for one", outcome.out)
    assert (timed, outcome.out[:8], outcome.out[-4:]) == (["cpu", *MAPPINGS], "```text\n", "```\n")
    monkeypatch.setitem(diagnosis.PARITY_PARAMS, "population", 200)
    stand_in.skipped_blocks = lambda name, blocks: blocks // 2
    outcome = gapseoa("doctor")
    assert (outcome.code, "`initialise` differs" in outcome.out) == (1, True)
