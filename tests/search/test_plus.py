"""`ga-pseoa-plus` and `beam`: their proofs are true, and they know nothing but the times."""

import tracemalloc
from statistics import median

import pytest

import gpu_gapseoa as gp
from gpu_gapseoa.backends import open_cpu
from gpu_gapseoa.backends.cpu.colony import CpuColony
from gpu_gapseoa.problem import catalog
from gpu_gapseoa.search import cycles, sharing
from gpu_gapseoa.search.plus import GaPseoaPlus
from gpu_gapseoa.search.tuning import kinds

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
    run = {"algorithm": algorithm, "params": {"proving": 0} if algorithm != "beam" else {}}
    result = gp.solve(gp.Instance(times), generations=9, seed=1, **run)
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
    result = gp.solve(gp.read("ta021"), generations=64, seed=1, params={"proving": 0.1})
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


def test_more_time_buys_more_groups_where_the_colony_does_the_work():
    def population(name, seconds):
        options = {"backend": "cpu", "threads": 1, "callback": lambda _: True}
        return gp.solve(gp.read(name), time_limit=seconds, **options).params["population"]

    assert [population("ta051", seconds) for seconds in (0.5, 6, 30)] == [32, 64, 320]
    assert population("ta111", 3000) == 32


def run_until(generation, name, **params):
    problem = gp.read(name).ticks.problem
    search = GaPseoaPlus(
        open_cpu().colony(problem, [1]), problem, GaPseoaPlus.settings(params, problem)
    )
    search.start(None)
    for step in range(1, generation + 1):
        search.read_best()
        search.step(step)
    return search


def test_the_colony_keeps_its_penguins_apart_and_closes_in_at_the_end():
    def nearest(generation, apart):
        search = run_until(
            generation, "ta051", apart=apart, dives=2, beam_effort=0, pace=[0] * 4 + [6]
        )
        orders = search.colony.read_orders(search.breeding.penguins)[0].tolist()
        return median(sorted(reference.distance(one, o) for o in orders)[1] for one in orders)

    assert nearest(50, 0) < 30 < 100 < nearest(50, 0.3)
    assert 0 < nearest(80, 0.3) < 30  # The last generation before the polish.


def test_a_cycle_beats_neh_by_far_and_heat_is_part_of_that():
    def mean_gap(**params):
        params |= {"beam_effort": 0, "proving": 0, "dives": 12, "pace": [0, 0, 0, 0, 3, 6]}
        shops = [gp.read(f"ta05{n}") for n in range(1, 5)]
        return sum(gp.solve(shop, generations=84, params=params, seed=1).gap for shop in shops) / 4

    assert mean_gap() < min(0.9, mean_gap(temperature=0))


def test_the_first_children_start_where_the_beams_ended(monkeypatch):
    cooled, anneal = [], CpuColony.anneal

    def spy(colony, children, records, plan, heat):
        cooled.extend([children.orders.tolist()] * int(heat.any()))
        anneal(colony, children, records, plan, heat)

    monkeypatch.setattr(CpuColony, "anneal", spy)
    search = run_until(24, "ta052", population=256, dives=2, pace=[0, 0, 0, 0, 1, 2])
    traces = search.beams.traces([True])[0].tolist()
    firsts, seconds = cooled[0][: 2 * len(traces) : 2], cooled[0][1 : 2 * len(traces) : 2]
    assert traces and firsts == seconds == traces


@pytest.mark.parametrize(("name", "beams_lead"), [("ta055", False), ("ta103", True)])
def test_the_work_goes_to_what_is_paying_off(name, beams_lead, monkeypatch):
    monkeypatch.setattr(kinds, "_share", lambda *_: 0)  # No hint from the shape.
    search = run_until(81, name, pace=[20], dives=3, proving=0)
    assert search.cycle.kind == cycles.MAIN
    (share,) = search.sharing.beam_shares(cycles.MAIN)
    assert share == pytest.approx(sharing.MOST if beams_lead else sharing.LEAST)


def test_neh_comes_first_and_a_slope_order_stands_in_until_then():
    shop = gp.Instance(random_times(1, 1500, 20))
    built, early = gp.solve(shop, algorithm="neh"), gp.solve(shop, generations=0)
    assert built.generations > 1
    assert gp.solve(shop, generations=built.generations + 1).makespan <= built.makespan
    halfway = (built.makespan + gp.Schedule(shop, range(1500)).makespan) / 2
    assert built.makespan < early.makespan < halfway


def test_a_timed_run_replays_from_its_json_by_command_and_by_sweep(gapseoa, tmp_path):
    fields = gapseoa("solve", "ta051", "--time-limit", 0.2, "--json").json
    flags = [
        word for name, value in fields["params"].items() for word in ("--param", f"{name}={value}")
    ]
    flags += ["--generations", fields["generations"]]
    assert (
        gapseoa("solve", "ta051", "--seed", fields["seed"], *flags, "--json").json["order"]
        == fields["order"]
    )
    gapseoa("sweep", "ta051", "--seeds", fields["seed"], *flags, "--threads", 1, "--out", tmp_path)
    assert [[job + 1 for job in run["order"]] for run in gp.load_runs(tmp_path)] == [
        fields["order"]
    ]
    assert "rising order" in gapseoa("solve", "ta051", "--param", "pace=5,3").err
