"""Skips, downtime and the largest tardiness, which anneal on the kernels of the makespan."""

import numpy as np
import pytest

import gpu_gapseoa as gp
from gpu_gapseoa.backends.heat_bath import NOISE, Heat
from gpu_gapseoa.backends.protocol.annealing import Annealing, Scan
from gpu_gapseoa.problem import dispatch
from gpu_gapseoa.problem.timetable import cost_of
from gpu_gapseoa.search.relaxation import relaxed

import reference
from helpers import random_times, small_steps
from reference_lines import ADDITIONS, Line, random_line, replayed


def shop_with(kind, jobs=14):
    if kind == "max-tardiness":
        due = np.random.default_rng(1).integers(-9, 12 * jobs, jobs).tolist()
        return gp.Instance(random_times(2, jobs, 4), due=[np.inf, *due[1:]], objective=kind)
    return random_line(5, kind.split("+"), jobs)


KINDS = "skip", "down", "down+skip", "max-tardiness"


@pytest.mark.parametrize(("window", "scale"), [(9, 1), (5, 10**5)])
def test_annealing_with_skips_equals_a_simulation(backend, window, scale):
    shop = random_line(4, ["skip"], 9, 5)
    if scale > 1:  # Past 16 bits, and too long to simulate tick by tick.
        shop = shop.changed(times=shop.times * scale + (shop.times > 0))
    problem, line = shop.ticks.problem, Line(shop, "makespan")
    if scale > 1:
        line.cost = lambda order: cost_of(problem, order)
    assert Scan.of(problem) is Scan.TAILS
    colony = backend.colony(problem, [7])
    colony.initialise(penguins := colony.population(3))
    (before,), records = colony.read_orders(penguins).tolist(), colony.population(3)
    plan = Annealing(1, window, np.array([[7, 1], [3, 2], [2, 3]], np.int32))
    colony.anneal(penguins, records, plan, np.array([heats := [Heat.at(2 * scale)]]))
    expected = [
        reference.anneal(line, order, None, 7, 1, at, plan, heats, NOISE.tolist())
        for at, order in enumerate(before)
    ]
    for batch, wanted in zip((penguins, records), zip(*expected, strict=True), strict=True):
        orders, costs = colony.read(batch)
        assert orders[0].tolist() == list(wanted)
        assert costs[0].tolist() == list(map(line.cost, wanted))


@pytest.mark.parametrize("additions", [("down",), ("down", "parallel")], ids="+".join)
@pytest.mark.slow
def test_many_stops_are_found_by_halving(backend, additions):
    stops = [(start, start + 1) for start in range(1, 150, 3)]
    shop = random_line(1, additions, 8, 3).changed(down={0: stops, 2: stops[::2]})
    colony = backend.colony(shop.ticks.problem, [7])
    colony.initialise(penguins := colony.population(40))
    colony.evaluate(penguins)
    (orders,), (costs,) = (array.tolist() for array in colony.read(penguins))
    assert costs == list(map(Line(shop, "makespan").cost, orders))


def test_the_mirrored_makespan_is_the_largest_lateness_plus_a_constant():
    random = np.random.default_rng(3)
    shop = gp.Instance(random_times(2, 8, 4, low=1), due=random.integers(1, 30, 8))
    mirror = relaxed(shop.ticks_for(shop.goal("max-tardiness")).problem)
    for order in (random.permutation(8) for _ in range(20)):
        latest = gp.Schedule(shop, order).lateness.max()
        assert cost_of(mirror, order[::-1]) == latest + shop.due.max()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.slow
def test_one_answer_alone_in_a_batch_and_from_a_checkpoint(kind, tmp_path):
    shop, params = shop_with(kind, 60), {"dives": 1, "beam_effort": 0.2, "proving": 0}
    run = {"generations": 18, "params": params, "objective": shop.objective}
    alone = [gp.solve(shop, seed=seed, **run).order for seed in (1, 2, 3)]
    gp.sweep(shop, seeds="1-3", out=tmp_path / "sweep", threads=1, **run)
    assert [list(one["order"]) for one in gp.load_runs(tmp_path / "sweep")] == list(
        map(list, alone)
    )
    gp.solve(shop, seed=1, checkpoint=tmp_path / "run.npz", **run | {"generations": 10})
    assert gp.solve(shop, checkpoint=tmp_path / "run.npz", **run).order == alone[0]


@pytest.mark.parametrize("kind", KINDS[2:])
@pytest.mark.slow
def test_both_backends_give_one_answer(cuda, kind):
    params = small_steps("ga-pseoa-plus", beam_effort=0.05, proving=0, window=5, population=4)
    run = {"generations": 5, "seed": 1, "params": params}
    one, other = (gp.solve(shop_with(kind, 9), backend=name, **run) for name in ("cpu", "cuda"))
    assert one.order == other.order


@pytest.mark.parametrize("setups", [0, 1, 2])
def test_the_compiled_timetable_equals_a_simulation(setups, monkeypatch):
    for name in "LEAST_COMPILED", "LEAST_WORTH_LOADING":
        monkeypatch.setattr(dispatch, name, 0)
    for seed in range(6):
        shop = random_line(seed, ADDITIONS, 9, 4, setups, release=True)
        schedule = gp.Schedule(shop, np.random.default_rng(seed).permutation(9))
        assert schedule.end.tolist() == replayed(shop, schedule).tolist()
