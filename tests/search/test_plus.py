"""`ga-pseoa-plus` and `beam`: their proofs are true, and they know nothing but the times."""

import tracemalloc

import pytest

import gpu_gapseoa as gp
from gpu_gapseoa.problem import catalog

import reference
from helpers import random_times

both = pytest.mark.parametrize("algorithm", ["ga-pseoa-plus", "beam"])


@both
@pytest.mark.parametrize("seed", range(24))
def test_proofs_agree_with_brute_force(algorithm, seed):
    times = random_times(seed, 3 + seed % 6, 2 + seed % 7, [3, 99, 200_000][seed % 3])
    result = gp.solve(gp.Instance(times), algorithm=algorithm, generations=500, seed=seed)
    assert (result.makespan, result.optimal) == (reference.brute_force(times.tolist()), True)


@both
def test_rounded_beams_prove_nothing(algorithm):
    times = random_times(1, 7, 6, 20_000_000)
    result = gp.solve(gp.Instance(times), algorithm=algorithm, generations=9, seed=1)
    assert result.makespan == reference.brute_force(times.tolist())
    assert (result.optimal, result.stopped_by) == (False, "generations")


def check_against_the_catalog(shops, generations):
    """Returns how many runs proved their optimum."""
    proofs = 0
    for shop in shops:
        entry, result = shop.catalog_entry, gp.solve(shop, generations=generations, seed=1)
        assert result.lower_bound <= entry.best_known
        assert result.makespan >= entry.lower_bound
        assert not result.optimal or result.makespan == entry.best_known
        proofs += result.optimal
    return proofs


def test_proofs_agree_with_taillards_optima():
    numbers = [*range(1, 21), *range(31, 41), *range(61, 71)]
    assert check_against_the_catalog([gp.read(f"ta{number}") for number in numbers], 30) >= 30


def test_proofs_agree_with_other_optima(data_dir):
    small = [entry for entry in catalog.entries().values() if entry.jobs <= 14]
    small = [e for e in small if e.name.startswith("car") or e.name.endswith(("_1", "_2"))]
    shops = [gp.read(entry.name, data_dir=data_dir) for entry in small]
    assert check_against_the_catalog(shops, 300) == len(shops) == 16


def test_reaching_a_known_optimum_is_no_proof():
    result = gp.solve(gp.read("ta021"), generations=60, seed=1)
    assert (result.makespan, result.best_known, result.optimal) == (2297, 2297, False)


def test_beams_keep_to_their_memory_cap():
    shop, options = gp.read("ta021"), {"algorithm": "beam", "seed": 1, "backend": "cpu"}
    gp.solve(shop, generations=1, **options)

    def peak_megabytes(cap):
        tracemalloc.start()
        gp.solve(shop, generations=80, params={"beam_megabytes": cap}, **options)
        _, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return peak / 2**20

    assert peak_megabytes(1) < 1.3 < 2 < peak_megabytes(512)


def test_only_a_timed_run_fits_its_population_to_the_cores():
    shop = gp.read("ta001")
    assert gp.solve(shop, time_limit=5, threads=3, backend="cpu").params["population"] == 96
    assert gp.solve(shop, generations=1, threads=3).params["population"] == 32


def test_says_when_it_beats_the_best_known(gapseoa, monkeypatch):
    entries = {"ta001": catalog.entries()["ta001"]._replace(best_known=1280)}
    monkeypatch.setattr(catalog, "entries", lambda: entries)
    assert "beats the best-known value" in gapseoa("solve", "ta001", "--generations", 20).out
    assert gapseoa("solve", "ta001", "--generations", 20, "--json").json["beats_best_known"]
