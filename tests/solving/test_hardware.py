"""`auto` takes the side that the measured speeds favour for the work in hand."""

import pytest

import gpu_gapseoa as gp
from gpu_gapseoa.backends import cache, open_cpu, speed
from gpu_gapseoa.backends.cuda import probe
from gpu_gapseoa.backends.cuda.colony import CudaColony
from gpu_gapseoa.backends.speed import Rate, Speeds
from gpu_gapseoa.search.stopping import Limits
from gpu_gapseoa.solving import hardware
from gpu_gapseoa.solving.plan import Plan

from helpers import rows_of

# Made up: one penguin is slower on the device, and a crowd is far faster.
CPU = Speeds(5e-6, Rate(5e-9, 1.5e-10), Rate(8e-9, 2.5e-10), Rate(1e-9, 3e-11))
GPU = Speeds(2e-5, Rate(1e-8, 8e-12), Rate(2e-8, 1e-12), Rate(2e-10, 2e-13))


@pytest.fixture
def measured(host_cuda, monkeypatch, tmp_path):
    """The backends that were measured, on a machine with a T4."""
    host_cuda(profile="T4")
    names = []

    def measure(backend):
        names.append(backend.name)
        return GPU if backend.name == "cuda" else CPU

    monkeypatch.setattr(hardware, "measure", measure)
    monkeypatch.setattr(cache, "cache_folder", lambda: tmp_path / "cache")
    monkeypatch.setattr("gpu_gapseoa.backends.cuda.backend.recall", lambda key: "passed")
    return names


def chosen(instance, algorithm, runs=1, threads=4, limits=None, **params):
    def request(backend):
        return Plan.of(
            gp.read(instance), algorithm, params, limits or Limits(generations=9), backend
        )

    return hardware.backend_for([request], runs, "auto", threads, None).name


def test_by_population_seeds_shop_and_cores(measured):
    assert chosen("ta051", "ga-pseoa") == chosen("ta051", "neh") == "cpu"
    assert chosen("ta051", "ga-pseoa", population=20_000) == "cuda"
    assert chosen("ta051", "ga-pseoa", runs=200) == "cuda"
    assert chosen("ta051", "ga-pseoa-plus") == "cpu"
    assert chosen("ta051", "ga-pseoa-plus", runs=64) == "cuda"
    assert chosen("ta051", "ga-pseoa-plus", runs=64, threads=64) == "cpu"
    assert chosen("ta111", "ga-pseoa-plus") == "cuda"  # Beams do most of the work there.


def test_a_timed_run_compares_each_side_at_its_own_population(measured):
    assert chosen("ta051", "ga-pseoa-plus", threads=1, limits=Limits(time_limit=1)) == "cuda"
    assert chosen("ta051", "ga-pseoa-plus", threads=64, limits=Limits(time_limit=1)) == "cpu"


def test_a_long_run_does_not_hold_its_large_population_against_the_card(measured):
    assert chosen("ta051", "ga-pseoa-plus", threads=4, limits=Limits(time_limit=60)) == "cuda"


def test_speeds_are_measured_once(measured):
    for _ in range(3):
        chosen("ta051", "ga")
    assert measured == ["cuda", "cpu"]


def test_a_sweep_chooses_too_and_the_answers_are_the_same(measured, tmp_path):
    options = {"algorithms": "ga", "generations": 1, "threads": 1, "population": 200}
    for name, seeds in ("one", 1), ("many", "1-30"):
        gp.sweep("ta001", out=tmp_path / name, seeds=seeds, **options)
    backends = [{run["backend"] for run in gp.load_runs(tmp_path / n)} for n in ("one", "many")]
    assert backends == [{"cpu"}, {"cuda"}]
    assert rows_of(tmp_path / "one") == rows_of(tmp_path / "many")[:1]


def test_a_sweep_of_users_functions_alone_needs_no_choice(measured, tmp_path):
    def in_order(shop, seed, budget):
        return range(shop.jobs)

    assert gp.sweep("ta001", algorithms=in_order, seeds=1, threads=1, out=tmp_path).finished == 1


def test_a_rate_is_the_time_of_a_call_over_its_work(monkeypatch):
    monkeypatch.setattr(speed, "_seconds", lambda call: [call(), 1.0][1])
    found = speed.measure(open_cpu(1))
    assert found.evaluate == Rate(1 / 16_000, 1 / 16_000 / 32)
    assert found.anneal.alone == 1 / (20 * (3 * 6 * 94 + 28 * 72))


def test_a_sweep_is_one_batch_on_a_card_of_16_gb(measured, monkeypatch, tmp_path):
    batches = []
    monkeypatch.setattr(Plan, "solve_batch", lambda plan, seeds: batches.append(seeds) or [])
    gp.sweep("ta051", out=tmp_path, seeds="1-30", generations=1000, threads=4)
    assert batches == [list(range(1, 31))]


def test_auto_prices_the_batch_that_will_run(measured, monkeypatch):
    """With room for the beams of three seeds, the card is no longer worth four cores."""
    long_runs = {"runs": 30, "limits": Limits(generations=1000)}
    assert chosen("ta051", "ga-pseoa-plus", **long_runs) == "cuda"
    monkeypatch.setattr(probe.probed(0).gpu, "free_bytes", lambda: 3 * 2**29)
    assert chosen("ta051", "ga-pseoa-plus", **long_runs) == "cpu"


def test_a_batch_that_outgrows_the_card_is_halved(measured, monkeypatch, tmp_path):
    advance, run = CudaColony.advance, {"algorithms": "beam", "seeds": "1-4", "generations": 1}

    def crowded(colony, *args):
        if colony.runs > 2:
            raise gp.BackendError("Out of memory.")
        return advance(colony, *args)

    monkeypatch.setattr(CudaColony, "advance", crowded)
    for backend in "cuda", "cpu":
        options = {"backend": backend, "threads": 1, "params": {"beam_effort": 0.1}}
        assert gp.sweep("ta011", out=tmp_path / backend, **options, **run).finished == 4
    assert rows_of(tmp_path / "cuda") == rows_of(tmp_path / "cpu")


def test_auto_counts_only_the_penguins_that_a_timed_run_starts_with():
    """Both of these are cut to the same size, so they do the same work."""

    def cost(population):
        given, limits = {"population": population}, Limits(time_limit=1)
        plan = Plan.of(gp.read("ta051"), "ga-pseoa-plus", given, limits, open_cpu(1))
        return hardware._cost_on_cores(CPU, plan, 1)

    assert cost(65_536) == cost(10**6)
